"""SVG pictures of the assembly modes, and of a workspace with its singular curves."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from html import escape
from itertools import combinations, groupby

import numpy as np

from cadlink.geometry.palette import JOINT_COLOUR, hex_colour, link_colours
from cadlink.solver.arrays import Array, square_to
from cadlink.solver.assembly import Assembly, Solution, Workspace
from cadlink.solver.assembly.plane import plane_normal
from cadlink.solver.model import GROUND, Mechanism

__all__ = ["modes_svg", "workspace_svg"]

MAX_PANELS = 64
#: In pixels.
PANEL, PAGE, BORDER, LINE = 280, 720, 28, 20
_INK = hex_colour(JOINT_COLOUR)
_REACHED, _BOUNDARY, _SINGULAR = "#2f7fc1", "#1c3f94", "#d6336c"
#: A view from above and to one side, for a mechanism that is not planar.
_OBLIQUE = np.array([[0.8, 0.6, 0.0], [-0.3, 0.4, 0.866]])


@dataclass(frozen=True, eq=False)
class _Projection:
    #: (2, 3): pixels to the right and downwards for a millimetre.
    matrix: Array
    offset: Array

    @classmethod
    def fitted(cls, axes: Array, places: Array, side: float) -> "_Projection":
        flipped = axes * [[1], [-1]]
        flat = places.reshape(-1, 3) @ flipped.T
        scale = (side - 2 * BORDER) / (np.ptp(flat, axis=0).max() or 1.0)
        return cls(flipped * scale, side / 2 - scale * (flat.min(axis=0) + flat.max(axis=0)) / 2)

    def __call__(self, places: Array) -> Array:
        return np.asarray(places @ self.matrix.T + self.offset)

    def path(self, lines: Iterable[Array]) -> str:
        return "".join(
            "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in self(line).tolist()) for line in lines
        )


def modes_svg(result: Assembly) -> str:
    """Draw each solution in a panel of one SVG picture, all at one scale."""
    shown, mechanism = result.solutions[:MAX_PANELS], result.mechanism
    normal = plane_normal(mechanism)
    places = np.array([at for s in shown for at in (*s.centres.values(), *s.points.values())])
    view = _Projection.fitted(
        _OBLIQUE if normal is None else np.array(square_to(normal)), places, PANEL
    )
    columns = min(len(shown), max(3, math.ceil(math.sqrt(len(shown)))))
    parts = []
    for index, solution in enumerate(shown):
        row, column = divmod(index, columns)
        title = f"{'Pose' if result.reach else 'Mode'} {index + 1}"
        title += f", circuit {solution.circuit}" * (solution.circuit is not None)
        parts += [
            f'<g transform="translate({column * PANEL} {row * PANEL})">',
            f'<rect width="{PANEL}" height="{PANEL}" fill="none" stroke="#dde1e6"/>',
            _text(8, 17, title + " (as drawn)" * solution.as_drawn),
            *_skeleton(mechanism, solution, view),
            "</g>",
        ]
    return _document(columns * PANEL, math.ceil(len(shown) / columns) * PANEL, parts)


def workspace_svg(result: Assembly, workspace: Workspace) -> str:
    """Shaded by the number of poses, with the first solution drawn on top."""
    view = _Projection.fitted(workspace.axes, workspace.grid, PAGE)
    counts = [int(count) for count in np.unique(workspace.poses) if count]
    shades = {count: 0.08 + 0.25 * count / counts[-1] for count in counts}
    parts = [
        f'<path d="{view.path(_strips(workspace, n))}" fill="{_REACHED}" opacity="{shade:.2f}"/>'
        for n, shade in shades.items()
    ]
    parts += [
        _stroke(view.path(workspace.boundaries), _BOUNDARY, 1.5),
        _stroke(view.path(workspace.singular_curves), _SINGULAR, 1.5),
        *(part for s in result.solutions[:1] for part in _skeleton(result.mechanism, s, view)),
        _text(
            BORDER,
            20,
            f"Workspace of {workspace.point}: {float(f'{workspace.area:.3g}'):,.10g} mm²",
        ),
    ]
    keys = [(_REACHED, shade, 12, f"reached in {count} poses") for count, shade in shades.items()]
    keys += [
        (_BOUNDARY, 1, 2, "boundary: an arm is stretched, folded or at a stop"),
        (_SINGULAR, 1, 2, "singular: in some pose the point can move with the drivers held"),
    ]
    for index, (colour, shade, width, label) in enumerate(keys):
        y = PAGE + index * LINE
        sample = _stroke(f"M{BORDER} {y}h24", colour, width, "butt")
        parts += [f'<g opacity="{shade:.2f}">{sample}</g>', _text(BORDER + 32, y + 4, label)]
    pixels = float(np.linalg.norm(view.matrix[0]))
    bar = 10 ** math.floor(math.log10(PAGE / 4 / pixels))
    parts += [
        _stroke(f"M{PAGE - BORDER} {PAGE}h{-bar * pixels:.1f}", _INK, 2, "butt"),
        _text(PAGE - BORDER, PAGE + LINE, f"{bar:g} mm", "end"),
    ]
    return _document(PAGE, PAGE + (len(keys) + 1) * LINE, parts)


def _strips(workspace: Workspace, count: int) -> Iterator[Array]:
    """The corners of each run of cells with this many poses."""
    along, up = workspace.axes * workspace.spacing / 2
    for places, poses in zip(workspace.grid, workspace.poses, strict=True):
        column = 0
        for value, run in groupby(poses.tolist()):
            length = len(list(run))
            if value == count:
                start, end = places[column] - along, places[column + length - 1] + along
                yield np.array([start - up, end - up, end + up, start + up])
            column += length


def _skeleton(mechanism: Mechanism, solution: Solution, view: _Projection) -> Iterator[str]:
    for body, colour in link_colours(mechanism).items():
        corners = [solution.centres[joint.name] for joint in mechanism.joints_of(body)]
        corners += [solution.points[n] for n, p in mechanism.points.items() if p.body == body]
        if body == GROUND:
            for x, y in view(np.reshape(corners, (-1, 3))).tolist():
                yield f'<path d="M{x:.1f} {y:.1f}l8 14h-16z" fill="{hex_colour(colour)}"/>'
        else:
            bars = map(np.array, combinations(corners * (1 + (len(corners) == 1)), 2))
            yield _stroke(view.path(bars), hex_colour(colour), 4)
    for x, y in view(np.array(list(solution.centres.values()))).tolist():
        yield f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3.5" fill="white" stroke="{_INK}"/>'
    for name, at in solution.points.items():
        x, y = view(at).tolist()
        yield f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5" fill="{_INK}"/>'
        yield _text(x + 7, y - 5, name)


def _stroke(path: str, colour: str, width: float, cap: str = "round") -> str:
    style = f'fill="none" stroke="{colour}" stroke-width="{width}" stroke-linecap="{cap}"'
    return f'<path d="{path}" {style}/>'


def _text(x: float, y: float, text: str, anchor: str = "start") -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(printable)}</text>'


def _document(width: int, height: int, parts: Iterable[str]) -> str:
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13" fill="{_INK}">'
    )
    return "\n".join([head, '<rect width="100%" height="100%" fill="white"/>', *parts, "</svg>\n"])
