"""The doubts of a reading, as questions whose answers are lines for the model file."""

import json
import re
from collections.abc import Iterator, Mapping
from itertools import islice

from cadlink.importers.hints import Hints
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.cost import Flaw
from cadlink.importers.step.infer.frame import free_bores
from cadlink.importers.step.infer.hinges import SURE
from cadlink.importers.step.infer.linkage import WORLD, Linkage
from cadlink.importers.step.infer.notes import joint_line
from cadlink.importers.step.infer.screws import usual_leads
from cadlink.importers.step.infer.search import Alternative, RankedReadings, Reading
from cadlink.importers.step.infer.weights import FRAME
from cadlink.solver.model import GROUND, Answer, Joint, Question
from cadlink.solver.wording import counted, listing

__all__ = ["guide_question", "lead_questions", "questions", "unused_rulings"]

#: Of each kind, only the closest are asked; answering them brings up the next.
MOST = 3

_ACCEPTS = re.compile(" (ends an open chain|does not drive|is locked|swings free)")
_MEND = Answer("None of these: correct the CAD file, or add the missing joints under [joints].")


def questions(outcome: RankedReadings) -> list[Question]:
    """Ask about each close alternative reading, and each flaw that no reading could remove."""
    best = outcome.best
    asked = [_between(best, alternative) for alternative in outcome.alternatives[:MOST]]
    settled = best.linkage.claims.rulings
    flaws = (q for flaw in best.flaws if (q := _about(best.linkage, flaw, settled)))
    return [*asked, *islice(flaws, MOST)]


def lead_questions(joints: Mapping[JointCandidate, Joint]) -> Iterator[Question]:
    """A screw that is drawn plain or with rings does not show how far it drives in a turn."""
    guessed = {
        pair: joint for pair, joint in joints.items() if pair.type == "screw" and pair.doubtful
    }
    for diameter in sorted({round(pair.diameter or 0, 1) for pair in guessed}):
        own = [joint for pair, joint in guessed.items() if round(pair.diameter or 0, 1) == diameter]
        answers = tuple(
            Answer(
                f"{lead:g} mm per turn, right-handed.",
                (
                    "[joints]",
                    *(f"{_quoted(joint.name)}.pitch = {_quoted(f'{lead:g} mm')}" for joint in own),
                ),
            )
            for lead in usual_leads(diameter)
        )
        names = listing([joint.name for joint in own])
        text = f"What is the lead of the screw at {names}? The CAD model does not show it."
        parts = tuple(dict.fromkeys(body for joint in own for body in joint.bodies))
        yield Question("reading", text, parts, answers)


def guide_question(name: str, line: str) -> Question:
    """Ask whether a link that looks like a slider slides. `line` is the joint to add if it does."""
    answers = (
        Answer("No: it swings freely.", _ruling(f"{name} swings free", True)),
        Answer("Yes: it slides in the frame.", ("[joints]", line)),
    )
    return Question(
        "reading", f"Does {name} slide? The CAD model has no guide for it.", (name,), answers
    )


def unused_rulings(linkage: Linkage, hints: Hints) -> list[str]:
    """The claims in the model file that no rule made. Those that accept a flaw need none."""
    unmade = (words for words, _ in hints.reading if words not in linkage.claims.made)
    return [words for words in unmade if not _ACCEPTS.search(words)]


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _hint(key: str, value: object) -> tuple[str, str]:
    return "[import]", f"{key} = {_quoted(value)}"


def _ruling(words: str, held: bool) -> tuple[str, str]:
    return _hint(f"reading.{_quoted(words)}", held)


def _between(best: Reading, alternative: Alternative) -> Question:
    linkage = best.linkage
    claim = (
        linkage.claims.made.get(alternative.words)
        or alternative.reading.linkage.claims.made[alternative.words]
    )
    readings = best, alternative.reading
    frames = [own.linkage.name(k) for own in readings if (k := own.linkage.ground) is not None]
    if claim.rule.claim == FRAME.claim and len(set(frames)) == 2:
        answers = tuple(Answer(f"{name} is fixed.", _hint("ground", [name])) for name in frames)
        return Question("reading", f"Is the frame {' or '.join(frames)}?", tuple(frames), answers)
    answers = tuple(
        Answer(
            f"{'Yes' if held else 'No'}: {_summary(own.linkage)}.", _ruling(alternative.words, held)
        )
        for own, held in zip(readings, (claim.held, not claim.held), strict=True)
    )
    parts = tuple(linkage.pieces[part].name for part in claim.parts)
    return Question("reading", f"Is it right that {alternative.words}?", parts, answers)


def _summary(linkage: Linkage) -> str:
    graph = linkage.graph()
    links = {link for ends in graph.values() for link in ends} - {linkage.owner(WORLD)}
    return f"there are {counted(len(links), 'moving link')} and {counted(len(graph), 'joint')}"


def _about(linkage: Linkage, flaw: Flaw, settled: Mapping[str, bool]) -> Question | None:
    names = tuple(linkage.pieces[part].name for part in flaw.parts)
    if flaw.kind in ("swallowed", "island"):
        return _about_holder(linkage, flaw.parts[0], flaw.kind == "island")
    if flaw.kind == "open":
        words = f"{names[0]} ends an open chain"
        text = (
            f"Is {names[0]} really the last link of an open chain? It has only one hinge, and an "
            "empty hole or an unused pin, so a part may be missing."
        )
        others = [*_fixed_pivot(linkage, flaw.parts[0]), _MEND]
    elif flaw.kind in ("mesh", "belt"):
        words = f"{names[0]} does not drive {names[1]}"
        how = "share a belt" if flaw.kind == "belt" else "mesh with each other"
        text = (
            f"{listing(names)} {how}, but no joint couples them: cadlink cannot model equal "
            "pulleys, worms, ratchets or the dwell of a Geneva drive. Should they move "
            "independently?"
        )
        others = [_MEND]
    elif flaw.kind == "locked" and linkage.locked:
        names = tuple(linkage.pieces[part].name for part in linkage.locked)
        words = f"{names[0]} is locked to the frame"
        text = f"The joints of {listing(names)} lock them to the frame. Is that intended?"
        others = [Answer(f"No: keep {names[0]} as a link.", _hint("separate", names[:1])), _MEND]
    elif flaw.kind == "locked":
        frozen = linkage.mechanics.frozen(linkage.graph())
        # Pins in holes that allow no motion are a finding about the design, not about its reading.
        if len(frozen) == len(linkage.graph()) and all(pair.confidence >= SURE for pair in frozen):
            return None
        words = f"{names[0]} is locked"
        text = f"The joints that were found for {listing(names)} allow no motion. Is that intended?"
        others = [_MEND]
    else:
        return None
    if words in settled:
        return None
    return Question("reading", text, names, (Answer("Yes.", _ruling(words, True)), *others))


def _fixed_pivot(linkage: Linkage, part: int) -> Iterator[Answer]:
    link = linkage.link(part)
    bore, name = free_bores(linkage)[link].cylinder, linkage.name(link)
    line = joint_line(_quoted(f"{name}-pivot"), "revolute", (GROUND, name), bore.centre, bore.axis)
    yield Answer("No: that hole is a fixed pivot.", ("[joints]", line))


def _about_holder(linkage: Linkage, part: int, island: bool) -> Question | None:
    name, own = linkage.pieces[part].name, linkage.link(part)

    def holder(link: int) -> str:
        rest = [other for other in linkage.parts(link) if other != part]
        if link == linkage.ground or not rest:
            return GROUND if link == linkage.ground else ""
        return linkage.pieces[max(rest, key=lambda other: linkage.solids[other].volume)].name

    near = [own, *map(linkage.owner, linkage.contacts.neighbours[part])]
    holders = list(filter(None, dict.fromkeys(map(holder, near))))[:MOST]
    answers = [
        Answer(f"It is fixed to {other}.", _hint("merge", [[name, other]])) for other in holders
    ]
    if not island and len(linkage.pieces) > 2:
        answers.append(Answer("It is not part of the mechanism.", _hint("ignore", [name])))
    what = " and the links on it" if island else ""
    text = f"What holds {name}{what}? No joint, fastener or flat contact was found."
    return Question("reading", text, (name,), (*answers, _MEND))
