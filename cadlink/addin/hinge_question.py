"""Asks whether an assembly's cylindrical and ball joints are real, where that decides the result.

FreeCAD's solver objects to redundant constraints, so users state such a joint where the machine
has a plain hinge. That hides the very over-constraint that the check looks for.
"""

from dataclasses import replace

from cadlink.addin.corrected_model import CorrectedModel
from cadlink.api.check import check
from cadlink.exporters.model_file import tables_text
from cadlink.solver.check import Check
from cadlink.solver.errors import CadlinkError
from cadlink.solver.model import Answer, Question
from cadlink.solver.motion import analyse_motion
from cadlink.solver.wording import listing

__all__ = ["with_hinge_question"]


def with_hinge_question(model: CorrectedModel, checked: Check) -> Check:
    """The check of the model, with the question if hinges would fail or bind; else with a note."""
    names = model.doubtful_joints
    if not names or checked.verdict == "fail":
        return checked
    said = (
        f"The assembly states a freer joint than the hinge that the faces show at {listing(names)}."
    )
    try:
        mechanism = model.with_hinges()
        hinged = check(mechanism, motion=analyse_motion(mechanism))
    except CadlinkError:
        # With hinges it cannot make its motion, so the designer does mean these joints.
        return checked
    known = {question.text for question in checked.questions}
    binds = any(q.about == "manufacture" and q.text not in known for q in hinged.questions)
    if hinged.verdict == "pass" and not binds:
        note = f"{said} It passes with hinges too."
        return replace(checked, assumptions=(note, *checked.assumptions))

    def answer(text: str, types: dict[str, str]) -> Answer:
        tables = {"joints": {name: {"type": kind} for name, kind in types.items()}}
        return Answer(text, tuple(tables_text(tables).strip().splitlines()))

    answers = (
        answer("Those of the assembly.", {n: model.mechanism.joints[n].type for n in names}),
        answer("Plain hinges.", dict.fromkeys(names, "revolute")),
    )
    outcome = "binds" if hinged.verdict == "pass" else "fails"
    text = f"{said} With hinges it {outcome}. Which joints does the real machine have?"
    question = Question("reading", text, tuple(names), answers)
    return replace(checked, questions=(question, *checked.questions))
