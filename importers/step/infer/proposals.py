"""One reading: the rules in the order in which they speak, from proof to guess."""

from cadlink.importers.hints import Hints
from cadlink.importers.step.infer import (
    belts,
    cams,
    frame,
    gears,
    hardware,
    motors,
    rails,
    rigid,
    screws,
    shafts,
    slots,
    user_hints,
    weak_joints,
)
from cadlink.importers.step.infer.face_contacts import classify_face_contacts
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.triangles import merge_triangles

__all__ = ["make_reading"]


def make_reading(linkage: Linkage, hints: Hints, scale: float) -> None:
    """Leave the linkage with its frame chosen, and no hardware but on pivots that join links."""
    for_frame = user_hints.apply_names(linkage, hints)
    _read_axes(linkage)
    engaged = gears.find_interlocks(linkage)
    lobes = cams.find_cams(linkage)
    classify_face_contacts(linkage)
    hardware.seat_idle_pins(linkage)
    screws.add_screws(linkage)
    meshes = gears.find_meshes(linkage, engaged)
    rotors = hardware.mount_spare(linkage)
    rails.mark_sliding(linkage)

    user_hints.set_frame(linkage, hints, scale, for_frame)
    hardware.settle_rotors(linkage, rotors)
    user_hints.add_sliders(linkage, hints.sliders, scale)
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
    rigid.merge_ball_studs(linkage)
    weak_joints.add_distant_joints(linkage)
    weak_joints.merge_twin_plates(linkage)
    merge_triangles(linkage, bars=2)
    weak_joints.free_locked(linkage)


def _settle_freedoms(linkage: Linkage) -> None:
    shafts.key_gears(linkage)
    rails.mark_open_slides(linkage)
    rails.stop_needless_sliding(linkage)
    weak_joints.merge_needless_joints(linkage)
    shafts.key_cranks(linkage)
    weak_joints.free_locked(linkage)
    weak_joints.ground_immobile_links(linkage)
    merge_triangles(linkage, bars=0)
