"""From a rough sketch and its `[[dimensions]]` to the exact mechanism nearest to the sketch."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from cadlink.solver.arrays import Vector, vector
from cadlink.solver.assembly.closure import LoopClosure
from cadlink.solver.assembly.groups import find_groups, solve_groups
from cadlink.solver.assembly.plane import Seats, extent, plane_of
from cadlink.solver.assembly.redraw import Placements, holders_of, posed
from cadlink.solver.assembly.resize import Resizing, resizing_of
from cadlink.solver.errors import InputError
from cadlink.solver.model import GROUND, Body, BodyLoad, Joint, Mechanism
from cadlink.solver.wording import listing

__all__ = ["meet_dimensions"]

#: How many partial assemblies are carried from one group to the next.
CANDIDATES = 256
#: A joint that moves by this share of the size suggests a mistyped dimension.
FAR = 0.5


def meet_dimensions(mechanism: Mechanism) -> Mechanism:
    """Return the mechanism re-assembled to its `dimensions`, with the drivers held as drawn.

    Raises InputError, which names the links that cannot close.
    """
    if not mechanism.dimensions:
        return mechanism
    bodies = dict.fromkeys(item.body for item in mechanism.dimensions)
    stretches = {body: resizing_of(mechanism, body) for body in bodies}
    stretches = {body: stretch for body, stretch in stretches.items() if stretch.moves.any()}
    if not stretches:
        return replace(mechanism, dimensions=())
    seats = {
        (body, joint.name): np.array(_stretched(stretches, body, joint.at))
        for joint in mechanism.joints.values()
        for body in joint.bodies
    }
    loose = _with_stretched_bodies(mechanism, stretches)
    placements = _assembled(loose, seats)
    holders = holders_of(mechanism)
    joints = {
        name: _moved_to(joint, _stretched(stretches, holders[name], joint.at))
        for name, joint in mechanism.joints.items()
    }
    exact = posed(replace(loose, joints=joints), placements, holders)
    # The exact pose is the drawn pose from now on: springs and formulas count from it.
    loads = {n: exact.loads[n] if isinstance(x, BodyLoad) else x for n, x in loose.loads.items()}
    return _explained(mechanism, replace(exact, loads=loads, dimensions=()), stretches)


def _moved_to(joint: Joint, at: Vector) -> Joint:
    """Its bearings go with it. A rail would no longer meet its supports, so it lapses."""
    step = np.subtract(at, joint.at)
    bearings = tuple(replace(item, at=vector(step + item.at)) for item in joint.bearings)
    return replace(joint, at=at, bearings=bearings, rail=None if step.any() else joint.rail)


def _stretched(stretches: Mapping[str, Resizing], body: str, at: Vector) -> Vector:
    return vector(stretches[body](at)) if body in stretches else at


def _with_stretched_bodies(mechanism: Mechanism, stretches: Mapping[str, Resizing]) -> Mechanism:
    """Everything but the joints, which now have one seat on each of their bodies."""

    def body(item: Body) -> Body:
        def moved(at: Vector) -> Vector:
            return _stretched(stretches, item.name, at)

        members = tuple(replace(m, start=moved(m.start), end=moved(m.end)) for m in item.members)
        centre = item.centre_of_mass and moved(item.centre_of_mass)
        return replace(item, centre_of_mass=centre, members=members)

    return replace(
        mechanism,
        bodies={name: body(item) for name, item in mechanism.bodies.items()},
        points={
            name: replace(point, at=_stretched(stretches, point.body, point.at))
            for name, point in mechanism.points.items()
        },
        loads={
            name: replace(load, at=_stretched(stretches, load.body, load.at))
            if isinstance(load, BodyLoad)
            else load
            for name, load in mechanism.loads.items()
        },
    )


def _assembled(mechanism: Mechanism, seats: Seats) -> Placements:
    fit, names = LoopClosure(mechanism, seats), list(mechanism.bodies)
    plane = plane_of(mechanism, seats)
    groups = plane and find_groups([*map(plane.hold, mechanism.drivers.values()), *plane.joints()])
    if plane and groups:
        roots = solve_groups(groups, plane.drawn[None], CANDIDATES)
        if roots.failed and roots.certain and not roots.cut:
            raise _open(mechanism, seats, [names[n] for n in roots.failed.bodies], "cannot close")
        if not roots.failed:
            options = dict(zip(names, plane.placements(roots.states).swapaxes(0, 1), strict=True))
            best = np.linalg.norm(fit.movement(options), axis=1).argmin()
            nearest = {name: placements[best] for name, placements in options.items()}
            if fit.closes(nearest):
                return nearest
    placements, gaping = fit.nearest()
    if gaping:
        links = (body for name in gaping for body in mechanism.joints[name].bodies)
        raise _open(mechanism, seats, links, "cannot close anywhere near the drawn pose")
    return placements


def _open(mechanism: Mechanism, seats: Seats, bodies: Iterable[str], verdict: str) -> InputError:
    links = [body for body in dict.fromkeys(bodies) if body != GROUND]
    cause = f"{listing(links)} {verdict} with these dimensions"
    if mechanism.drivers:
        cause += f" and {listing(list(mechanism.drivers))} held as drawn"
        if not LoopClosure(replace(mechanism, drivers={}), seats).nearest()[1]:
            cause += "; check the lengths, or draw the drivers where the links can reach"
    return InputError(cause, place="dimensions")


def _explained(rough: Mechanism, exact: Mechanism, stretches: Mapping[str, Resizing]) -> Mechanism:
    moves = {
        name: float(np.linalg.norm(np.subtract(exact.joints[name].at, joint.at)))
        for name, joint in rough.joints.items()
    }
    furthest = max(moves, key=lambda name: moves[name])
    held = "the drivers held as drawn" if rough.drivers else "the smallest movement"
    assumption = (
        f"The sketch was re-assembled to its dimensions with {held}; joint {furthest} moved most, "
        f"by {moves[furthest]:.4g} mm. Other sizes stay as close to the drawing as possible, and "
        "points are scaled with their link; add [[dimensions]] to fix more."
    )
    warnings = []
    if moves[furthest] > FAR * extent(rough)[1]:
        warnings.append(
            f"The dimensions move joint {furthest} by {moves[furthest]:.4g} mm, which is far from "
            "the sketch: check them and their units."
        )
    if solid := [n for n in stretches if rough.bodies[n].parts or rough.bodies[n].outlines]:
        warnings.append(
            f"The dimensions move the joints of {listing(solid)} but not the CAD geometry, so "
            "masses and exported shapes are those of the sketch."
        )
    return exact.noting([assumption], warnings)
