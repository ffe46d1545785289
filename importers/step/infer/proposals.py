"""One reading: the rules in the order in which they speak, from proof to guess."""

from cadlink.importers.hints import Hints
from cadlink.importers.step.infer import (
    belts,
    cams,
    doubts,
    frame,
    gears,
    hinted,
    motors,
    rails,
    riders,
    rigid,
    screws,
    shafts,
    slots,
)
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.touching import settle_contacts
from cadlink.importers.step.infer.triangles import fix_triangles

__all__ = ["assemble"]


def assemble(linkage: Linkage, hints: Hints, scale: float) -> None:
    """Leave the linkage with its frame chosen, and no riders but on pivots that join links."""
    for_frame = hinted.apply_names(linkage, hints)
    _read_axes(linkage)
    engaged = gears.find_interlocks(linkage)
    lobes = cams.find_cams(linkage)
    settle_contacts(linkage)
    riders.seat_idle_pins(linkage)
    screws.add_screws(linkage)
    meshes = gears.find_meshes(linkage, engaged)
    rotors = riders.mount_spare(linkage)
    rails.mark_sliding(linkage)

    hinted.set_frame(linkage, hints, scale, for_frame)
    riders.settle_rotors(linkage, rotors)
    hinted.add_sliders(linkage, hints.sliders, scale)
    frame.hold_the_rest(linkage)

    gears.add_meshes(linkage, meshes)
    _settle_freedoms(linkage)
    belts.add_belts(linkage)
    cams.add_cams(linkage, lobes)


def _read_axes(linkage: Linkage) -> None:
    slots.free_slot_ends(linkage)
    rigid.prepare(linkage)
    motors.free_horns(linkage)
    motors.mount_motors(linkage)
    rigid.tidy(linkage)
    rails.join_rails(linkage)
    rigid.tidy(linkage)
    rails.mark_sliding(linkage)
    rigid.fix_ball_studs(linkage)
    doubts.reach_further(linkage)
    doubts.fix_twins(linkage)
    fix_triangles(linkage, bars=2)
    doubts.free_locked(linkage)


def _settle_freedoms(linkage: Linkage) -> None:
    shafts.key_gears(linkage)
    rails.mark_open_slides(linkage)
    rails.stop_needless_sliding(linkage)
    doubts.fix_needless(linkage)
    shafts.key_cranks(linkage)
    doubts.free_locked(linkage)
    doubts.ground_frozen(linkage)
    fix_triangles(linkage, bars=0)
