"""Gather line ends and holes into nodes, closing the gaps that are within given limits."""

from collections.abc import Sequence
from dataclasses import dataclass

from cadlink.importers.dxf.features.marks import Mark
from cadlink.importers.dxf.features.nearby import cluster, near_points
from cadlink.importers.dxf.features.plates import CONCENTRIC
from cadlink.importers.dxf.features.strokes import EXACT, ROUGH
from cadlink.importers.dxf.plane import mean
from cadlink.solver.grouping import grouped

__all__ = ["GAP_LIMITS", "Endpoint", "GapLimits", "gather_nodes", "node_position"]


@dataclass(frozen=True)
class GapLimits:
    """How far, in shares of the typical link, ends may be from what they are meant to meet."""

    #: For any end, and for one that meets nothing else.
    any_end: float
    lone_end: float
    #: What it costs a reading to suppose it.
    cost: float = 0.0


GAP_LIMITS = (
    GapLimits(EXACT, EXACT),
    GapLimits(ROUGH / 10, ROUGH / 10),
    GapLimits(ROUGH / 10, ROUGH, 0.6),
    GapLimits(ROUGH, ROUGH, 0.6),
    GapLimits(ROUGH, 2 * ROUGH, 0.9),
)


@dataclass(frozen=True)
class Endpoint:
    """The end of a line, or a hole."""

    at: complex
    piece: int
    #: The other end of its line; None for a hole.
    far: complex | None = None
    radius: float = 0.0


def gather_nodes(
    spots: Sequence[Endpoint], size: float, gap_limits: GapLimits
) -> list[list[Endpoint]]:
    """The spots of each node. Two spots of one piece never share a node."""
    leaders = cluster([spot.at for spot in spots], EXACT * size)
    groups = list(grouped(zip(leaders, spots, strict=True)).values())
    places = [group[0].at for group in groups]
    limits = [min(_limit(spot, size) for spot in group) for group in groups]
    shares = [gap_limits.lone_end if len(g) == 1 else gap_limits.any_end for g in groups]
    reaches = [
        max(share * size if any(spot.far is not None for spot in group) else 0, _slack(group))
        for share, group in zip(shares, groups, strict=True)
    ]
    gaps = sorted(
        (abs(places[i] - places[j]), i, j) for i, j in near_points(places, reaches, places)
    )
    for gap, i, j in gaps:
        first, second = groups[i], groups[j]
        apart = {spot.piece for spot in first}.isdisjoint(spot.piece for spot in second)
        if apart and gap <= min(limits[i], limits[j]):
            both = first + second
            groups = [both if group is first or group is second else group for group in groups]
    return list({id(group): group for group in groups}.values())


def _limit(spot: Endpoint, size: float) -> float:
    return size if spot.far is None else 0.3 * abs(spot.far - spot.at)


def _slack(group: list[Endpoint]) -> float:
    return CONCENTRIC * min(spot.radius for spot in group)


def node_position(
    spots: Sequence[Endpoint], marks: Sequence[Mark], size: float
) -> tuple[complex, float]:
    """Return a node's position and its uncertainty: where most ends agree, or else their mean."""
    exact = EXACT * size
    drawn = [mark.at for mark in marks if not mark.hint]
    hinted = [mark.at for mark in marks if mark.hint]
    places = [spot.at for spot in spots]
    if max(abs(place - places[0]) for place in places) <= exact and len(places) > 1:
        return mean(places), max(abs(place - places[0]) for place in places)

    def votes(place: complex) -> float:
        ends = sum(abs(other - place) <= exact for other in places)
        circled = any(abs(other - place) <= exact for other in drawn)
        # A hint is typed to few digits: it picks among drawn places but is not one itself.
        return ends + 1.1 * circled + 9 * any(abs(other - place) <= exact for other in hinted)

    best = max(places + drawn, key=votes)
    agreed = votes(best) > 1
    at = best if agreed else mean(places)
    return at, 0.0 if votes(best) >= 2 else max(abs(place - at) for place in places)
