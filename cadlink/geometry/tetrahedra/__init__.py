"""Solids and drawn plates as tetrahedra, made in a process that can be stopped, and cached."""

from dataclasses import replace

from cadlink.solver.model import Mechanism

__all__ = ["with_mesher"]


def with_mesher(mechanism: Mechanism) -> Mechanism:
    """Able to mesh its shapes when an analysis asks. Nothing is meshed here."""
    shaped = any(body.parts or body.outlines for body in mechanism.bodies.values())
    if mechanism.mesher or not shaped:
        return mechanism
    from cadlink.geometry.tetrahedra.mesher import NetgenMesher

    return replace(mechanism, mesher=NetgenMesher())
