"""The assumptions about bearings and rails, as sentences."""

from collections.abc import Iterator

from cadlink.solver.statics.network import Network
from cadlink.solver.wording import listing

__all__ = ["bearing_notes"]


def bearing_notes(network: Network) -> Iterator[str]:
    seatings = network.seatings.values()
    several = [item for item in seatings if len(item.bearings) > 1]
    sentences = {
        "Nothing shows which bearing locates the shaft at {}, so the first along the axis is taken "
        "to; put `locates = true` in one of the joint's `bearings`.": [
            item
            for item in several
            if item.joint.type == "revolute" and not any(b.locates for b in item.joint.bearings)
        ],
        "To keep a mechanism of this size quick, the two bearings of {} bear only at their outer "
        "edges, and cannot fight each other; state a deviation of one `bearing` to have a joint "
        "checked in full.": [item for item in several if not item.spread],
        "The only bearing of {} must hold the axis, so it is taken as plain; for a joint that "
        'swivels, use the type "spherical".': [
            item
            for item in seatings
            if len(item.bearings) == 1
            and (item.bearings[0].stated.bearing_kind or item.joint.bearing_kind) == "self-aligning"
        ],
        "The rails of {} are steel beams, built in at their supports; restate a joint's `rail` to "
        "change its section or its supports.": [
            item for item in seatings if item.track and item.track.rail.supports
        ],
    }
    for sentence, found in sentences.items():
        if found:
            yield sentence.format(listing(item.joint.name for item in found))
