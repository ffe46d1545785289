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
    yield from study.timeline.assumptions
    yield from study.limits.assumptions
    yield from stiffness_notes(study.mechanism, study.links)
    if study.variation.zones.size and (study.network.redundancy or study.mechanism.points):
        yield (
            "In random builds, errors are independent and normal, with each limit at three "
            "standard deviations; the worst case does not rest on that."
        )
    beams = (link for link in study.links.values() if link.elastic and not link.is_solid)
    if any(beams) and (study.network.redundancy or study.working):
        yield (
            "The stresses of beams are nominal, without the notch effect of holes and fillets; "
            "allow for it with `safety_factor` under [manufacture], or advice aims at "
            f"{USUAL_SAFETY:g}."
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
            f"For the extra effort only, every joint has a friction of {usual:g}{rolling}; set "
            "`friction` under [joints.NAME] or [manufacture]."
        )
    elif sliding:
        yield (
            f"Other joints state a friction and {listing(sliding)} none, so no drag is counted "
            "there; set `friction` under [manufacture] for them all."
        )


def study_warnings(study: StressStudy, time: Array, regularity: Array) -> Iterator[str]:
    """`regularity` is (N,), at these times."""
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
            f"It is near a singular pose {spans_text(time, doubtful)}. Small errors have large "
            f"effects there, so the figures do not hold, and a real build may jam.{left_out}"
        )
