"""The model's masses, made fit for readers that refuse what no real body could have."""

from dataclasses import replace

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.links import MassProperties, mass_properties
from cadlink.solver.model import GROUND, Mechanism
from cadlink.solver.wording import listing

__all__ = ["LEAST_INERTIA", "LEAST_MASS", "Inertias", "principal_axes"]

#: kg and kg·m². MuJoCo refuses a moving body with less than 1e-15 of either.
LEAST_MASS, LEAST_INERTIA = 1e-12, 1e-14
#: A flat plate's moments just meet the triangle inequality; this keeps rounding from breaking it.
MARGIN = 1e-9
#: A moment that is raised by less than this share of the largest is not worth a note.
UNNOTICED = 1e-4


class Inertias:
    """`bodies` leaves out a ground that has no mass."""

    def __init__(self, mechanism: Mechanism) -> None:
        masses = mass_properties(mechanism)
        self.bodies: dict[str, MassProperties] = {}
        raised = []
        for name, given in masses.bodies.items():
            if given is not None:
                self.bodies[name] = fit = _possible(given)
                change = np.abs(fit.inertia - given.inertia).max()
                if fit.mass > given.mass or change > UNNOTICED * np.abs(fit.inertia).max():
                    raised.append(name)
        self.moving = {name: item for name, item in self.bodies.items() if name != GROUND}
        self.assumptions = list(masses.assumptions)
        if raised:
            self.assumptions.append(
                f"The mass or inertia of {listing(raised)} is raised to the least that simulators "
                "accept; set `mass` and `inertia` under [bodies.NAME]."
            )


def principal_axes(inertia: Array) -> tuple[Array, Array]:
    """The three moments, the least first, and the rotation whose columns are their axes."""
    moments, axes = np.linalg.eigh(inertia)
    return moments, axes * (1, 1, np.sign(np.linalg.det(axes)))


def _possible(given: MassProperties) -> MassProperties:
    moments, axes = principal_axes(given.inertia)
    moments = np.maximum(moments, LEAST_INERTIA)
    moments[:2] += max(moments[2] * (1 + MARGIN) - moments[:2].sum(), 0) / 2
    return replace(given, mass=max(given.mass, LEAST_MASS), inertia=axes * moments @ axes.T)
