"""The assumptions and warnings of a study."""

from collections.abc import Iterator

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.links import stiffness_notes, stiffness_warnings
from cadlink.solver.standards.rolling import ROLLING_FRICTION
from cadlink.solver.statics.notes import bearing_notes
from cadlink.solver.statics.timeline import spans_text
from cadlink.solver.stress.advice import USUAL_SAFETY
from cadlink.solver.stress.drag import usual_friction
from cadlink.solver.stress.local_notes import fatigue_notes, solids_warnings
from cadlink.solver.stress.study import StressStudy
from cadlink.solver.stress.worst_case import TOO_NEAR
from cadlink.solver.wording import listing

__all__ = ["study_notes", "study_warnings"]

#: Small-error theory holds while the regularity, as a share of its best, is above this many
#: times the root of error over length: the error then moves the pose by a quarter of the way to
#: the singular one.
MARGIN = 2.0


def study_notes(study: StressStudy) -> Iterator[str]:
    """Yield all the assumptions of a study."""
    yield from study.timeline.assumptions
    yield from study.limits.assumptions
    yield from stiffness_notes(study.mechanism, study.links)
    if study.variation.zones.size and (study.network.redundancy or study.mechanism.points):
        yield (
            "In random builds (Monte Carlo), errors are independent and normally distributed, "
            "and each limit is three standard deviations. The worst case does not depend on this."
        )
    beams = (link for link in study.links.values() if link.elastic and not link.is_solid)
    if any(beams) and (study.network.redundancy or study.working):
        yield (
            "Beam stresses are nominal: they leave out the notch effect of holes and fillets. "
            f"The advice aims at a safety factor of {USUAL_SAFETY:g}; set `safety_factor` under "
            "[manufacture]."
        )
    if study.timeline.moves and (study.network.redundancy or study.working):
        yield from fatigue_notes(study)
    if study.network.redundancy and study.timeline.moves:
        yield from _friction_notes(study)
    yield from bearing_notes(study.network)


def _friction_notes(study: StressStudy) -> Iterator[str]:
    sizes = [item.size for item in study.network.bearings if item.size.joint.type != "fixed"]
    silent = [item for item in sizes if not item.joint.friction and item.stated.friction is None]
    sliding = dict.fromkeys(item.joint.name for item in silent if item.kind != "rolling")
    if usual := usual_friction(study.network):
        rolling = f" (rolling bearings, {ROLLING_FRICTION:g})" * any(
            i.kind == "rolling" for i in sizes
        )
        yield (
            f"A friction coefficient of {usual:g}{rolling} is assumed at every joint, only to "
            "calculate the drag; set `friction` under [joints.NAME] or [manufacture]."
        )
    elif sliding:
        yield (
            f"No drag is counted at {listing(sliding)}, because only other joints have a "
            "`friction`; set `friction` under [manufacture] for all joints."
        )


def study_warnings(study: StressStudy, time: Array, regularity: Array) -> Iterator[str]:
    """Yield all the warnings of a study. `regularity` is (N,), at these times."""
    yield from study.timeline.warnings
    yield from study.limits.warnings
    yield from stiffness_warnings(study.links)
    yield from solids_warnings(study)
    share = regularity / regularity.max()
    doubtful = share < max(
        MARGIN * np.sqrt(study.variation.largest / study.timeline.chain.size), TOO_NEAR
    )
    if doubtful.any() and study.timeline.moves:
        left_out = " The nearest poses are left out of the verdict." * bool(share.min() < TOO_NEAR)
        yield (
            f"The mechanism is near a singular pose {spans_text(time, doubtful)}. Small errors "
            "have large effects there, so the results are not reliable, and the real mechanism "
            f"may jam.{left_out}"
        )
