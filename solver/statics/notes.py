"""The assumptions about bearings and rails, as sentences."""

from collections.abc import Iterator

from cadlink.solver.statics.network import Network
from cadlink.solver.wording import listing

__all__ = ["bearing_notes"]


def bearing_notes(network: Network) -> Iterator[str]:
    """Yield the assumptions about the network's bearings and rails."""
    sharings = network.sharings.values()
    several = [item for item in sharings if len(item.bearings) > 1]
    sentences = {
        "The first bearing along the axis is assumed to locate the shaft at {}; to choose, put "
        "`locates = true` in one of the joint's `bearings`.": [
            item
            for item in several
            if item.joint.type == "revolute" and not any(b.locates for b in item.joint.bearings)
        ],
        "To save time on this large mechanism, the two bearings of {} are assumed to touch only "
        "at their outer edges, and never to bind; give a deviation for one `bearing` to check a "
        "joint in full.": [item for item in several if not item.spread],
        "The only bearing of {} must hold the axis, so it is assumed to be a plain bearing; for "
        'a joint that swivels, use the type "spherical".': [
            item
            for item in sharings
            if len(item.bearings) == 1
            and (item.bearings[0].stated.bearing_kind or item.joint.bearing_kind) == "self-aligning"
        ],
        "The rails of {} are assumed to be steel beams, clamped at their supports; give a "
        "joint's `rail` to change its section or its supports.": [
            item for item in sharings if item.track and item.track.rail.supports
        ],
    }
    for sentence, found in sentences.items():
        if found:
            yield sentence.format(listing(item.joint.name for item in found))
