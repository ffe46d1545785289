"""Says which solids and joints of a document are not in the check, or are in it by a guess."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from cadlink.addin.request import Json
from cadlink.importers.answers import hint_answer
from cadlink.solver.model import GROUND, Answer, Mechanism, Question
from cadlink.solver.wording import counted, listing

__all__ = ["frame_question", "recompute_question", "with_part_notes", "with_scope_notes"]


def with_scope_notes(mechanism: Mechanism, assembly: Json) -> Mechanism:
    """With a sentence on each thing that the workbench left out, or took though it is hidden."""
    warnings, assumptions = [], []
    if outside := assembly["outside"]:
        warnings.append(
            f"Left out: {counted(len(outside), 'visible solid')} outside {assembly['label']} "
            f"({listing(outside)})."
        )
    if suppressed := assembly["suppressed"]:
        warnings.append(f"Suppressed, and so not used: {listing(suppressed, len(suppressed))}.")
    for name, labels in assembly["rigid"].items():
        warnings.append(
            f"{name} is a rigid sub-assembly, so its joints were not used: "
            f"{listing(labels, len(labels))}. Insert it as a flexible one, or check it alone."
        )
    if hidden := assembly["hidden"]:
        assumptions.append(f"Hidden, but checked because a joint holds it: {listing(hidden)}.")
    return mechanism.noting(assumptions, warnings)


def with_part_notes(found: Mechanism, names: Mapping[str, str], held: Collection[str]) -> Mechanism:
    """With the import's notes replaced by notes on the solids that no joint of FreeCAD's holds.

    `names` has the name of each solid by its key, and `held` the names of those that joints hold.
    """
    stated = set(held)
    assumptions: list[str] = []
    warnings: list[str] = []
    guessed = set()
    for body in found.bodies.values():
        added = [part for part in body.parts if part.product not in stated]
        if added and (len(added) < len(body.parts) or body.name == GROUND):
            guessed |= {part.name for part in added if not part.hardware}
            # A loose pin goes with a neighbour as expected, but a larger part may be a link.
            notes = assumptions if all(part.hardware for part in added) else warnings
            notes.append(
                f"No joint of the assembly holds {listing([part.name for part in added])}; "
                f"taken as fixed to the link {body.name}. Add a joint in FreeCAD if that is wrong."
            )
    used = {part.product for body in found.bodies.values() for part in body.parts}
    unused = [name for name in names.values() if name not in used]
    warnings += [f"In no link, and so left out: {listing(unused)}."] * bool(unused)
    questions = tuple(question for question in found.questions if guessed & set(question.parts))
    return replace(
        found, assumptions=tuple(assumptions), warnings=tuple(warnings), questions=questions
    )


def recompute_question(labels: list[str]) -> Question:
    """For features whose edits have not reached their shapes."""
    answers = (
        Answer("Yes: check the shapes as they are shown.", ("# Checked with no recompute.",)),
        Answer("No: recompute the document, and check again."),
    )
    text = f"Edited, but not recomputed: {listing(labels)}. Are the shapes up to date?"
    return Question("reading", text, (), answers)


def frame_question(found: Mechanism) -> Question:
    """For an assembly with no grounded part."""
    parts = [part.name for part in found.bodies[GROUND].parts[:1]]
    others = [body.parts[0].name for body in found.moving_bodies if body.parts][:2]
    answers = (hint_answer(f"{name} stands still.", ground=[name]) for name in (*parts, *others))
    text = "No part of the assembly is grounded. Which is the frame?"
    return Question("reading", text, tuple(parts), tuple(answers))
