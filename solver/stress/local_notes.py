"""The assumptions, warnings and questions about solid elements, notches and fatigue."""

import math
from collections.abc import Iterator, Mapping

from cadlink.solver.grouping import grouped
from cadlink.solver.model import GROUND, Answer, Question
from cadlink.solver.names import toml_key
from cadlink.solver.solids.mesh import OverBudgetError
from cadlink.solver.solids.notches import AGREEMENT
from cadlink.solver.solids.ties import GAP
from cadlink.solver.standards.fatigue import endurance_of
from cadlink.solver.stress.local import LocalStress
from cadlink.solver.stress.records import Peaks
from cadlink.solver.stress.study import StressStudy
from cadlink.solver.wording import figure, listing, point_text

__all__ = ["fatigue_notes", "local_questions", "local_warnings", "solids_warnings"]

#: A hole or a fillet seldom raises the stress by more than this factor.
NOTCH_FACTOR = 3.0
#: A notch with no confirmed peak decides the verdict if it may use this share of the strength.
SEEN = 0.8


def solids_warnings(study: StressStudy) -> Iterator[str]:
    """Warn about links that lack the solid elements they need, and gaps between bonded parts."""
    causes = grouped(
        (link.solids.failure.cause, name)
        for name, link in study.links.items()
        if link.solids and link.solids.failure
    )
    for cause, names in causes.items():
        rigid = [name for name in names if not study.links[name].elastic]
        instead = "Beam elements are used instead"
        if rigid:
            instead = f"{listing(rigid)} {'is' if len(rigid) == 1 else 'are'} assumed to be rigid"
            instead = f"So {instead}, which overestimates the loads"
        yield f"Solid elements are not used for {listing(names)}, because {cause}. {instead}."
    bodies = study.mechanism.bodies
    shapeless = [
        name
        for name, link in study.links.items()
        if link.elastic and not (link.solids or bodies[name].elements)
    ]
    if shapeless and study.mechanism.manufacture.elements == "solids":
        yield (
            f"Beam elements are used for {listing(shapeless)}: solid elements need solids, or "
            "outlines and a `thickness`, and no `section`."
        )
    for name, solved in study.network.elastic.items():
        if solved.solid and (gap := solved.solid.link.coarse.bridged):
            yield (
                f"Some parts of {name} are {figure(max(gap, GAP), 2)} mm apart. They are assumed "
                "to be rigidly joined at their nearest points, so its stiffness is approximate."
            )


def local_warnings(peaks: Peaks, local: Mapping[str, LocalStress]) -> Iterator[str]:
    """Warn about sharp corners, and about notch stresses that did not converge."""
    corners = [
        f"{name} at {point_text(own.corner)}"
        for name, own in local.items()
        if own.corner is not None and _margin(peaks, name) < 2 * NOTCH_FACTOR
    ]
    if corners:
        yield (
            f"There is a sharp inner corner in highly stressed material: {listing(corners)}. Such "
            "a corner is a stress singularity, so it is not checked, but a crack would start "
            "there. Draw a fillet to have it checked."
        )
    for name, own in local.items():
        if own.notch and not own.notch.stress and own.suspected > 1 / NOTCH_FACTOR:
            tried = listing(figure(value) for value in own.notch.history)
            why = "the mesh could not be refined there"
            if len(own.notch.history) > 1:
                why = f"finer meshes gave {tried} MPa, which differ by more than {AGREEMENT:.0%}"
            yield f"No notch stress is given for {name} {own.notch_place}: {why}."


def fatigue_notes(study: StressStudy) -> Iterator[str]:
    """The assumptions of the fatigue figures."""
    cycles = study.mechanism.manufacture.cycles
    cycling = [criterion.name for criterion in study.body_criteria if criterion.kind == "yield"]
    found = {name: endurance_of(study.stressed[name].link.material, cycles) for name in cycling}
    if any(found.values()):
        life = f"{cycles:,.0f} cycles" if cycles else "infinite life"
        yield (
            f"Fatigue is checked with the modified Goodman line for {life}, with machined "
            "surfaces, no welds and 99% reliability; set `cycles` under [manufacture], or "
            "`endurance` in a `material`."
        )
    if guessed := [name for name, own in found.items() if own and own.estimated]:
        yield (
            f"The tensile strength of {listing(guessed)} is estimated from the yield strength; set "
            "`tensile` in the `material`."
        )
    if unknown := [name for name, own in found.items() if own is None]:
        yield (
            f"Fatigue is not checked for {listing(unknown)}: only steel has a default endurance "
            "limit. Set `endurance` in the `material`."
        )


def local_questions(
    study: StressStudy, peaks: Peaks, local: Mapping[str, LocalStress], *, fails: bool, binds: bool
) -> Iterator[Question]:
    """Yield one question if the verdict depends on beams where solid elements were wanted."""
    lacking = {
        name: link.solids.failure
        for name, link in study.links.items()
        if link.solids and link.solids.failure
    }
    if fails or binds:
        # Solids could only help: a body that is taken as rigid would give.
        rigid = [name for name in lacking if not study.links[name].elastic]
        weakest = [peaks.body] if peaks.body in lacking and (peaks.safety or math.inf) < 1 else []
        deciding = [*weakest, *(n for n in rigid if n == GROUND or peaks.binding)]
        if (peaks.perfect_safety or math.inf) < 1:
            deciding = []
    else:
        deciding = [name for name in lacking if _margin(peaks, name) < NOTCH_FACTOR]
    if not fails:
        deciding += [name for name, own in local.items() if own.suspected > SEEN]
    bodies = study.mechanism.bodies
    if not (names := [name for name in dict.fromkeys(deciding) if name in bodies]):
        return

    def answer(text: str, elements: str) -> Answer:
        return Answer(
            text, ("[bodies]", *(f'{toml_key(n)}.elements = "{elements}"' for n in names))
        )

    answers = [answer("Yes: beam elements, or a rigid body, are accurate enough.", "beams")]
    unasked = all(bodies[name].elements != "solids" for name in names)
    if unasked and any(
        name in local or isinstance(lacking[name], OverBudgetError) for name in names
    ):
        answers.append(answer("No: use solid elements, which take longer.", "solids"))
    answers.append(Answer("No: simplify the parts in CAD, without threads, teeth or lettering."))
    yield Question(
        "manufacture",
        f"Are approximate results acceptable for {listing(names)}? The verdict depends on them, "
        "and solid elements gave no result there.",
        tuple(names),
        tuple(answers),
    )


def _margin(peaks: Peaks, name: str) -> float:
    """A link's least safety factor against yield and fatigue."""
    own = peaks.bodies[name]
    return min(own.yield_safety or math.inf, (own.fatigue and own.fatigue.safety) or math.inf)
