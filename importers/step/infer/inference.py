"""The order in which the evidence is weighed: from what the shapes prove to what is guessed."""

from cadlink.importers.hints import Hints
from cadlink.importers.step.infer import doubts, frame, gears, hinted, rails, riders, rigid, shafts
from cadlink.importers.step.infer.advice import advise_on_islands
from cadlink.importers.step.infer.linkage import Linkage
from cadlink.importers.step.infer.mechanics import islands
from cadlink.importers.step.infer.touching import settle_contacts
from cadlink.importers.step.infer.triangles import fix_triangles

__all__ = ["infer"]


def infer(linkage: Linkage, hints: Hints, scale: float) -> None:
    """Leave the linkage with its frame chosen, and no riders but on pivots that join links."""
    for_frame = hinted.apply_names(linkage, hints)
    rigid.prepare(linkage)
    rails.mark_sliding(linkage)
    rigid.fix_ball_studs(linkage)
    doubts.reach_further(linkage)
    doubts.fix_twins(linkage)
    fix_triangles(linkage, bars=2)
    doubts.free_locked(linkage)
    settle_contacts(linkage)
    meshes = gears.find_meshes(linkage)
    promoted = riders.mount_spare(linkage)
    rails.mark_sliding(linkage)

    _set_frame(linkage, hints, scale, for_frame)
    riders.demote(linkage, promoted)
    hinted.add_sliders(linkage, hints.sliders, scale)
    floating = riders.attach_loose_parts(linkage)
    advise_on_islands(linkage, frame.ground_islands(linkage), floating)

    frame.ground_pieces(linkage)

    gears.add_meshes(linkage, meshes)
    shafts.key_gears(linkage)
    rails.mark_open_slides(linkage)
    rails.stop_needless_sliding(linkage)
    doubts.fix_needless(linkage)
    shafts.key_cranks(linkage)
    doubts.free_locked(linkage)
    doubts.ground_frozen(linkage)
    fix_triangles(linkage, bars=0)


def _set_frame(linkage: Linkage, hints: Hints, scale: float, for_frame: list[int]) -> None:
    places = [place for place in hints.ground if not isinstance(place, str)]
    if places:
        hinted.ground_pivots(linkage, places, scale)
    elif linkage.frame is None and not frame.supply_frame(linkage):
        links = [link for island in islands(linkage.graph()) for link in island]
        linkage.frame, reasons = frame.choose_frame(linkage, links or linkage.links())
        linkage.assumptions.append(
            f"{linkage.name(linkage.frame)} is taken as the frame, for {reasons}; name another "
            'with --ground=NAME, or ground = ["NAME"] under [import].'
        )
    for part in for_frame:
        linkage.frame = part if linkage.frame is None else linkage.frame
        linkage.groups.join(part, linkage.frame)
    linkage.changed()
    rigid.tidy(linkage)
