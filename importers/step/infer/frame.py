"""Which link stands still, and what to do where the frame is in pieces or absent."""

import math
import re
from collections.abc import Collection
from statistics import median

import numpy as np

from cadlink.importers.step.features.pivots import FULL, RoundFace, parallel, square
from cadlink.importers.step.features.solids import Cylinder
from cadlink.importers.step.infer import weights
from cadlink.importers.step.infer.candidates import JointCandidate
from cadlink.importers.step.infer.hardware import TOUCHING, attach_loose_parts, nearest_part
from cadlink.importers.step.infer.linkage import WORLD, Linkage
from cadlink.importers.step.infer.mobility import in_loops, islands
from cadlink.importers.step.infer.rigid import tidy
from cadlink.solver.arrays import Array
from cadlink.solver.wording import listing

__all__ = [
    "choose_frame",
    "fixed_pivot",
    "free_bores",
    "guess_frame",
    "hold_the_rest",
    "skirt",
]

TOUCHES = "each is the base of a group of links that has no joint with the rest, and touches it"

_FRAME_WORDS = re.compile(
    r"(?<![^\W\d_])(base|baseplate|frame|ground|chassis|housing|stand|bed|fixed|crankcase|pedestal"
    r"|gestell|rahmen|grundplatte|gehäuse|sockel|b[âa]ti|socle|bastidor|bancada|chasis|telaio"
    r"|станина|основание|рама|корпус)(?![^\W\d_])|机架|底座|機架",
    re.IGNORECASE,
)
#: A part that is called after the frame, such as "housing inner ring", need not be the frame.
_OTHER_WORDS = re.compile(
    r"(?<![^\W\d_])(ring|gear|wheel|arm|link|lever|rotor|shaft|pin|servo|motor|bearing|slider"
    r"|moving|rotating|finger|gripper|jaw)(?![^\W\d_])",
    re.IGNORECASE,
)
#: A face to stand on counts in full when it is this share of the assembly's size across.
FOOT = 0.25
#: A piston's skirt is this many times as wide as its pin.
SKIRT = 1.8
#: A free bore is meant for a pivot if it is within this factor of the link's other one.
LIKE_BORES = 2.5
#: Confidence in a fixed pivot that only a free bore suggests.
SUPPLIED = 0.5


def guess_frame(linkage: Linkage) -> None:
    """Take the likeliest link, or fixed pivots if no part seems to be a frame."""
    if any(WORLD in ends for ends in linkage.graph().values()):
        linkage.warnings.append(
            "No part holds the gears, so their axes are assumed to be fixed; if a link is the "
            'frame, put ground = ["NAME"] under [import].'
        )
        return
    if supply_frame(linkage):
        return
    links = [link for island in islands(linkage.graph()) for link in island if link != WORLD]
    signs = _signs(linkage, links or linkage.links())
    totals = {link: round(sum(own.values()), 6) for link, own in signs.items()}
    best, *others = sorted(totals, key=lambda link: -totals[link])
    for other in others[:1]:
        odds = weights.FRAME.odds * min(totals[other] - totals[best], -1e-6)
        if linkage.claims.holds(weights.FRAME.at(odds), linkage.main_part(other)):
            best = other
    linkage.frame = best
    reasons = sorted(signs[best], key=lambda sign: -signs[best][sign])[:2]
    linkage.assumptions.append(
        f"{linkage.name(best)} is assumed to be the frame, because of "
        f"{' and '.join(sign for sign in reasons if signs[best][sign] > 0)}; name another with "
        '--ground=NAME, or ground = ["NAME"] under [import].'
    )


def choose_frame(linkage: Linkage, among: Collection[int]) -> int:
    """The likeliest of these links."""
    signs = _signs(linkage, among)
    return max(signs, key=lambda link: round(sum(signs[link].values()), 6))


def _signs(linkage: Linkage, among: Collection[int]) -> dict[int, dict[str, float]]:
    """For each link, what speaks for it as the frame."""
    joints, spare = linkage.joints(), linkage.spare_holes()
    graph, looped = linkage.graph(), in_loops(linkage.graph())
    links = sorted(among)
    hull = _extreme_points(linkage)
    sites = {link: len({pair.pivot or pair for pair in joints[link]}) for link in links}
    sizes = _shares({link: linkage.size_of(linkage.parts(link)) for link in links})
    masses = _shares({link: math.sqrt(linkage.volume(link)) for link in links})
    depths = _shares({link: _depth(linkage.vertices(link)) for link in links})
    busy = {link: min(max(sites[link] - 2, 0) / 2, 1) for link in links}
    feet = {link: min(_footing(linkage, link, hull) / (FOOT * linkage.size), 1) for link in links}
    first = min(links, key=lambda link: min(linkage.pieces[p].order for p in linkage.parts(link)))

    gears = set(map(linkage.link, linkage.gears))
    toothed = {part for two in linkage.interlocked for part in two} - linkage.followers
    rings = set(map(linkage.link, toothed - linkage.gears))

    def signs(link: int) -> dict[str, float]:
        main = linkage.pieces[linkage.main_part(link)]
        slides = any(
            p.type == "prismatic"
            and graph[p][1] == link
            and masses[link] < masses.get(graph[p][0], math.inf)
            for p in joints[link]
        )
        slides |= any(
            p.pivot is not None and p in looped and link in linkage.stack(p.pivot).sliders
            for p in joints[link]
            if p.type == "cylindrical" and sum(set(k) == set(graph[p]) for k in graph.values()) > 1
        )
        end = sites[link] == 1 and not looped
        guides = any(p.type in ("prismatic", "cylindrical") and p in looped for p in joints[link])
        slides = slides or skirt(linkage, link, joints[link]) is not None
        return {
            "its name": weights.NAMED * _is_named(linkage, link),
            "its size": weights.LARGEST * sizes[link]
            + weights.HEAVIEST * masses[link]
            + weights.DEEPEST * depths[link],
            "its many joints": weights.BUSIEST * busy[link],
            "its flat base": weights.FOOTING * feet[link],
            "its position at the end of the chain": weights.CHAIN_END * end,
            "its teeth": weights.RING
            if link in rings
            else weights.GEAR * (link in gears and sites[link] < 2),
            "its journals": weights.ROTOR * (link in map(linkage.link, linkage.borne)),
            "its mounting holes": weights.MOUNTING_HOLES * (len(spare[link]) > 2),
            "its position in the assembly": weights.AT_ORIGIN
            * np.allclose(main.instance.placement, np.eye(4))
            + weights.FIRST * (link == first),
            "the guide that it carries": weights.SLIDER if slides else weights.GUIDE * guides,
        }

    return {link: signs(link) for link in links}


def _is_named(linkage: Linkage, link: int) -> bool:
    """Whether its largest part is called a frame, by its own name or by its product's."""
    piece = linkage.pieces[linkage.main_part(link)]
    texts = (
        (piece.name, *piece.instance.path[-2:]) if piece.name.startswith("part") else (piece.name,)
    )
    words = [re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text) for text in texts]
    return any(_FRAME_WORDS.search(text) and not _OTHER_WORDS.search(text) for text in words)


def _shares(values: dict[int, float]) -> dict[int, float]:
    most = max(values.values()) or 1.0
    return {link: value / most for link, value in values.items()}


def _depth(points: Array) -> float:
    """The extent across their flattest direction."""
    return float(np.ptp(points @ np.linalg.eigh(np.cov(points.T))[1][:, 0]))


def _extreme_points(linkage: Linkage) -> Array:
    """Enough of the vertices to tell whether anything stands proud of a plane."""
    parts = (
        part
        for link in linkage.links()
        if not linkage.is_hardware(link)
        for part in linkage.parts(link)
    )
    solids = [linkage.solids[part] for part in parts if part not in linkage.hardware]
    return np.vstack(
        [s.vertices[:: max(1, len(s.vertices) // 30)] for s in solids or linkage.solids]
    )


def _footing(linkage: Linkage, link: int, points: Array) -> float:
    """The root of the area of its largest face that has the whole assembly behind it."""
    flats = [flat for part in linkage.parts(link) for flat in linkage.solids[part].flats]
    sample = points[:: max(1, len(points) // 3000)]
    for flat in sorted(flats, key=lambda flat: -flat.area)[:8]:
        if (sample @ flat.normal).max() < flat.offset + 2e-3 * linkage.size:
            return math.sqrt(flat.area)
    return 0.0


def skirt(linkage: Linkage, link: int, joints: list[JointCandidate]) -> Cylinder | None:
    """Return a piston's widest cylinder, which its one hinge axis crosses; None for other links."""
    hinges = [pair for pair in joints if pair.type == "revolute"]
    if len(hinges) != 1:
        return None
    pin, at = hinges[0].axes[0], hinges[0].points[0]
    solid = linkage.solids[linkage.main_part(link)]
    round_faces = (c for c in solid.cylinders if not c.hollow and c.wrap > FULL)
    widest = max(round_faces, key=lambda c: c.radius, default=None)
    if widest is None or not square(widest.axis, pin):
        return None
    crossing = abs((at - widest.centre) @ np.cross(widest.axis, pin)) < 0.2 * widest.radius
    wide = 2 * widest.radius > max(SKIRT * (hinges[0].diameter or 0), 0.4 * solid.size)
    # The round foot of a turret has more beside it than a piston has.
    whole = solid.radii(widest.centre, widest.axis).max() < 1.1 * widest.radius
    return widest if crossing and wide and whole and len(joints) < 3 else None


def free_bores(linkage: Linkage) -> dict[int, RoundFace]:
    """Find for each link with only one hinge its one unused bore or pin, if that is parallel."""
    spare = linkage.spare_holes()
    found: dict[int, RoundFace] = {}
    pinned = {
        seat.part: seat
        for pivot in linkage.pivots
        if len(linkage.links_on(pivot)) == 1
        for seat in pivot.seats
        if seat.part not in linkage.hardware
    }
    for link, joints in linkage.joints().items():
        if link != WORLD and all(pair.type == "slot" for pair in joints):
            found.update((link, hub) for hub in _hub(linkage, link, spare[link], joints[0].axes[0]))
        pivot = joints[0].pivot
        if link == WORLD or pivot is None or any(pair.pivot is not pivot for pair in joints):
            continue
        bores = spare[link] + [pinned[part] for part in linkage.parts(link) if part in pinned]
        bores = [s for s in bores if pivot.distance(s.cylinder.centre) > s.cylinder.radius]
        if len(bores) == 1 and parallel(bores[0].cylinder.axis, pivot.axis):
            ratio = 2 * bores[0].cylinder.radius / (joints[0].diameter or 1)
            found.update({link: bores[0]} if 1 / LIKE_BORES < ratio < LIKE_BORES else {})
    return found


def _hub(linkage: Linkage, link: int, bores: list[RoundFace], axis: Array) -> list[RoundFace]:
    """The bore in the middle of a wheel, or the only one of a lever."""
    bores = [seat for seat in bores if parallel(seat.cylinder.axis, axis)]
    solid = linkage.solids[linkage.main_part(link)]
    off = [np.linalg.norm(np.cross(s.cylinder.centre - solid.centroid, axis)) for s in bores]
    return (
        bores
        if len(bores) == 1
        else [s for s, o in zip(bores, off, strict=True) if o < 0.03 * solid.size][:1]
    )


def fixed_pivot(seat: RoundFace, evidence: str, confidence: float) -> JointCandidate:
    """Make a hinge between the frame and the part that has this bore."""
    bore = seat.cylinder
    return JointCandidate(
        "revolute",
        (WORLD, seat.part),
        (bore.centre, bore.centre),
        (bore.axis, bore.axis),
        evidence,
        confidence,
        diameter=2 * bore.radius,
        length=bore.length,
    )


def supply_frame(linkage: Linkage) -> bool:
    """Close an open chain of bars whose ends have free bores and which has no frame of its own."""
    graph, bores = linkage.graph(), free_bores(linkage)
    links = [link for island in islands(graph) for link in island]
    if len(bores) < 2 or any(_is_named(linkage, link) for link in links):
        return False
    volumes = [linkage.volume(link) for link in links]
    if in_loops(graph) and max(volumes) > 3 * median(volumes):
        return False
    evidence = "an empty hole at the end of a chain that has no frame"
    pairs = {fixed_pivot(seat, evidence, SUPPLIED): (WORLD, link) for link, seat in bores.items()}
    if linkage.mechanics.freezes(graph, graph | pairs) or not in_loops(graph | pairs) >= set(pairs):
        return False
    if not linkage.claims.holds(weights.NO_FRAME, min(seat.part for seat in bores.values())):
        return False
    linkage.extras += pairs
    linkage.changed()
    linkage.warnings.append(
        f"No part is a frame, so the empty holes of {listing([linkage.name(b) for b in bores])} "
        'are assumed to be fixed pivots; if a link is the frame, put ground = ["NAME"] under '
        "[import]."
    )
    return True


def hold_the_rest(linkage: Linkage) -> None:
    """Leave no part that has no path to the frame."""
    # A curved slot alone holds nothing.
    held = in_loops(linkage.graph())
    linkage.extras = [pair for pair in linkage.extras if pair.type != "cam" or pair in held]
    linkage.changed()
    floating = attach_loose_parts(linkage)
    grounded = _ground_islands(linkage)
    if grounded:
        names = [linkage.pieces[part].name for part in grounded]
        linkage.warnings.append(
            f"Nothing joins {listing(names)} to the frame: a guide, a servo or a piece of the "
            "frame is missing. Each is assumed to be fixed, and the links on it can move. If one "
            f'belongs to a moving link, put merge = [["{names[0]}", "LINK"]] under [import]; if '
            f'it has a joint, put separate = ["{names[0]}"] there and add the joint under '
            "[joints]."
        )
    fixed = [link for link in floating if linkage.separate.isdisjoint(linkage.parts(link))]
    if fixed:
        names = [linkage.name(link) for link in fixed]
        linkage.unheld += map(linkage.main_part, fixed)
        linkage.frame = fixed[0] if linkage.frame is None else linkage.frame
        linkage.groups.join(linkage.frame, *fixed)
        linkage.changed()
        linkage.assumptions.append(
            f"Nothing holds {listing(names)}, assumed to be part of the frame; to fix one to a "
            f'link, put merge = [["{names[0]}", "LINK"]] under [import].'
        )
    _ground_pieces(linkage)


def _ground_pieces(linkage: Linkage) -> None:
    """Fix the far end of an open chain where it is a piece of frame, and that makes a mechanism."""
    ground, spare = linkage.ground, linkage.spare_holes()
    ends = [
        link
        for link, joints in linkage.joints().items()
        if link not in (ground, WORLD) and len({pair.pivot or pair for pair in joints}) == 1
    ]
    for link in ends if ground is not None else ():
        graph, joints = linkage.graph(), linkage.joints()[link]
        others = {other for pair in joints for other in graph[pair]} - {link}
        if not others or linkage.ground in others:
            continue
        # The last bar of an arm is like the one before it. A bracket is stubbier or heavier.
        sizes = [linkage.size_of(linkage.parts(each)) for each in (link, min(others))]
        thickness = [_depth(linkage.vertices(each)) for each in (link, min(others))]
        bracket = len(spare[link]) > 1 or thickness[0] > 1.5 * thickness[1]
        like = abs(linkage.volume(link) / linkage.volume(linkage.owner(WORLD)) - 1) < 0.3
        piece = like or _is_named(linkage, link) or (bracket and sizes[0] < 3 * sizes[1])
        if piece and linkage.can_fix(link, linkage.owner(WORLD)):
            linkage.weld(link, linkage.owner(WORLD), weights.PIECE)
    tidy(linkage)


def _ground_islands(linkage: Linkage) -> list[int]:
    """Fix each group of links that has no joint with the frame, and return the parts so fixed."""
    grounded = []
    while len(found := islands(linkage.graph(), linkage.owner(WORLD))) > 1:
        main = set(found[0]) - {WORLD}
        bases = [choose_frame(linkage, island) for island in found[1:]]
        free = [base for base in bases if linkage.separate.isdisjoint(linkage.parts(base))]
        if not free:
            break
        for base in free:
            nearest = nearest_part(linkage, base, main)
            linkage.islands.append(linkage.main_part(base))
            if nearest and nearest[0] < TOUCHING and linkage.join(base, nearest[1], TOUCHES):
                continue
            grounded.append(linkage.main_part(base))
            linkage.frame = base if linkage.frame is None else linkage.frame
            linkage.groups.join(base, linkage.frame)
            linkage.changed()
        tidy(linkage)
    return grounded
