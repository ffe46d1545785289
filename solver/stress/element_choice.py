"""Which links get solid elements. Beams screen them all, and a budget bounds the rest."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.links import Link, Masses
from cadlink.solver.links.layout import seats_of
from cadlink.solver.model import GROUND, Mechanism
from cadlink.solver.solids.link import Budget, LinkParts, shaped_parts
from cadlink.solver.statics.timeline import Timeline
from cadlink.solver.stress.search import SearchEffort, worst_builds
from cadlink.solver.stress.study import MIN_BUILDS, StressStudy
from cadlink.solver.stress.worst_case import TOO_NEAR

__all__ = ["screened_study", "with_same_solids"]

#: Poses at which the beams are asked for locked-in loads.
POSES = 13
#: A link carries locked-in load above this many newtons, and this share of the largest.
LEAST_FORCE, LEAST_SHARE = 1.0, 0.02
#: A beam decides the verdict if it is the weakest, if it has this share of the strain energy, or
#: if it uses this share of its yield strength, which a notch and fatigue could make all of it.
ENERGY_SHARE, USAGE = 0.05, 0.2


def screened_study(
    timeline: Timeline, links: Mapping[str, Link], masses: Masses | None = None
) -> StressStudy:
    """Build a study that uses solid elements where they matter, or where the model asks.

    `links` are all made of beams. If `masses` is given, the study includes the working loads.
    """
    study = StressStudy(timeline, links, masses)
    mechanism = study.mechanism
    wishes = {name: _wish(mechanism, name) for name in links}
    wanted = [name for name, wish in wishes.items() if wish == "solids"]
    if "auto" in wishes.values() and study.network.redundancy:
        wanted += [name for name in _ranked(study) if wishes[name] == "auto"]
    budget, chosen = Budget(), {}
    for name in wanted:
        solids = _solids(mechanism, name, None if wishes[name] == "solids" else budget)
        chosen[name] = replace(links[name], rigid=False, solids=solids)
    if not chosen:
        return study
    # A network solves its links in their order, and the budget must go to the first wanted.
    solved = StressStudy(timeline, {**links, **chosen}, masses, first=wanted)
    failed = {n: link for n, link in chosen.items() if link.solids and link.solids.failure}
    if all(links[name].rigid == link.rigid for name, link in failed.items()):
        return solved
    kept = {name: replace(link, rigid=links[name].rigid) for name, link in failed.items()}
    return StressStudy(timeline, {**links, **chosen, **kept}, masses)


def with_same_solids(links: Mapping[str, Link], before: Mapping[str, Link]) -> dict[str, Link]:
    """Reuse the solved solid elements of each link whose bearings a redesign has not changed."""

    def seats(link: Link) -> list[object]:
        return [
            (j.type, j.bearing_kind, [(b.at, b.length, b.bearing_kind) for b in j.bearings])
            for j in link.joints
        ]

    return {
        name: replace(link, rigid=False, solids=old.solids)
        if (old := before.get(name)) and old.is_solid and seats(old) == seats(link)
        else link
        for name, link in links.items()
    }


def _wish(mechanism: Mechanism, name: str) -> str:
    """ "beams", "solids" or "auto". What a body says of its own stiffness comes first."""
    body = mechanism.bodies[name]
    if not (mechanism.mesher and shaped_parts(body) and mechanism.joints_of(name)):
        return "beams"
    if body.rigid or (body.section and body.elements != "solids"):
        return "beams"
    # A drawing seldom shows the whole of its frame.
    if name == GROUND and not body.parts and body.rigid is None and not body.elements:
        return "beams"
    return body.elements or mechanism.manufacture.elements or "auto"


def _solids(mechanism: Mechanism, name: str, budget: Budget | None) -> LinkParts:
    assert mechanism.mesher is not None
    joints = mechanism.joints_of(name)
    rails = {joint.rail.part for joint in joints if joint.rail and joint.rail.supports}
    # A rolling bearing has a stiffness of its own, so the mesh ends at the last part that seats it.
    rings = {
        part
        for joint in joints
        for item in joint.bearings
        if item.outside_diameter
        for part in item.parts[joint.bodies.index(name)][:-1]
    }
    seats = [*seats_of(mechanism, name).values()] or [np.array(joint.at) for joint in joints]
    parts = shaped_parts(mechanism.bodies[name], float(np.mean(seats, axis=0)[2]))
    kept = [p for p in parts if p.name not in rails and not (p.hardware and p.name in rings)]
    return LinkParts(mechanism.mesher, kept, budget)


def _ranked(study: StressStudy) -> list[str]:
    """The links that carry locked-in load and decide the verdict or are no beam, by rank."""
    ports, network = _locked_in(study), study.network
    scale = np.repeat([1.0, 1 / study.timeline.chain.size], 3)
    forces, energies, usages = {}, {}, {}
    for name, solved in network.elastic.items():
        own = ports[:, network.spans[name]]
        forces[name] = float(np.abs(own.reshape(-1, 6) * scale).max(initial=0.0))
        energies[name] = float(((own @ solved.flexibility) * own).sum())
        usages[name] = solved.stress(own).max(initial=0.0) / solved.link.material.yield_strength
    least = max(LEAST_FORCE, LEAST_SHARE * max(forces.values()))
    loaded = [name for name in forces if forces[name] > least]
    beams = sorted((name for name in loaded if usages[name]), key=lambda name: -usages[name])
    others = [name for name in loaded if not _is_beam(study.links[name])]
    others.sort(key=lambda name: (name != GROUND, -forces[name]))
    total = sum(energies.values())
    telling = [n for n in beams if usages[n] > USAGE or energies[n] > ENERGY_SHARE * total]
    return list(dict.fromkeys([*beams[:1], *others, *telling]))


def _is_beam(link: Link) -> bool:
    return link.elastic and link.basis == "measured" and not link.stubby


def _locked_in(study: StressStudy) -> Array:
    """(cases, port size): the wrenches of some bad builds, once the clearances are taken up."""
    if not study.probed.any():
        return np.zeros((1, study.network.port_size))
    grid = study.grid
    times = grid[np.unique(np.linspace(0, len(grid) - 1, POSES).round().astype(int))]
    ports, regularity = [], []
    for response in study.responses(study.timeline.at(times), loaded=False):
        worst = worst_builds(response, study.criteria, SearchEffort(MIN_BUILDS, 1))
        kinds = np.array([criterion.kind for criterion in study.criteria])
        usage = worst.readings / [criterion.limit for criterion in study.criteria]
        aims = [usage.argmax(axis=1)]
        aims += [
            (worst.readings * (kinds == kind)).argmax(axis=1) for kind in ("force", "pressure")
        ]
        errors = worst.errors[np.arange(len(response))[:, None], np.column_stack(aims)]
        ports.append(response.ports(response.amounts(errors)))
        regularity.append(response.balance.regularity)
    regular = np.concatenate(regularity)
    judged = np.concatenate(ports)[regular >= TOO_NEAR * regular.max()]
    cases: Array = np.nan_to_num(judged.reshape(-1, study.network.port_size))
    return cases
