"""The report on a design from the workbench, with the standing and the questions of its panel."""

from pathlib import Path

from cadlink.addin.corrected_model import CorrectedModel
from cadlink.addin.hinge_question import with_hinge_question
from cadlink.addin.request import CheckRequest
from cadlink.api.check import check
from cadlink.api.run import Run, run

__all__ = ["write_report"]


def write_report(path: Path) -> Run:
    """Write it into the folder `report`, beside the request at this path."""
    model = CorrectedModel(CheckRequest.read(path), path.parent)
    mechanism = model.mechanism
    if model.doubtful_joints:
        checked = check(mechanism)
        asked = with_hinge_question(model, checked).questions
        mechanism = mechanism.asking(*(item for item in asked if item not in checked.questions))
    return run(mechanism, path.resolve().parent / "report", only="report")
