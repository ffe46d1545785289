"""Each link of solid elements, coloured by its stress."""

import base64
import io
from itertools import product

import numpy as np
from PIL import ImageColor

from cadlink.exporters.picture.raster import Camera, render_field, shows
from cadlink.exporters.report.markup import Html, section, tag, typeset, with_unit
from cadlink.exporters.report.view_3d import RAMP
from cadlink.solver.arrays import Array, cross, unit
from cadlink.solver.stress.records import BodyPeak, Peaks, StressPicture
from cadlink.solver.wording import point_text

__all__ = ["stressed_section"]

MAX_PICTURES = 4
#: Pixels along the longer side.
SIZE = 560
#: Towards the viewer, along the link's shortest, middle and longest axes.
VIEWS = ((0.8, 0.5, 0.33), (0.5, 0.8, 0.33), (0.55, 0.45, 0.7))
_TOP = "#d6301f"


def stressed_section(peaks: Peaks | None) -> Html:
    """Return the stress pictures of the links with solid elements, the weakest first."""
    shown = [(name, own) for name, own in (peaks.bodies if peaks else {}).items() if own.picture]
    shown.sort(key=lambda item: item[1].yield_safety or 0.0)
    pictures = [_figure(name, own) for name, own in shown[:MAX_PICTURES]]
    return section("Stress in the solids", tag("div.stressed", pictures) if pictures else None)


def _figure(name: str, peak: BodyPeak) -> Html:
    assert peak.picture is not None
    picture, top = peak.picture, max(peak.stress, peak.local_stress or 0.0)
    colours = np.array([ImageColor.getrgb(code) for code in (*RAMP, _TOP)]) / 255
    camera = _camera(picture, top)
    image = render_field(camera, picture.points, picture.triangles, picture.stress / top, colours)
    image.save(data := io.BytesIO(), "PNG", optimize=True)
    said = f"{with_unit(peak.stress, 'MPa')} nominal."
    if peak.local_stress:
        said = f"{with_unit(peak.local_stress, 'MPa')} {peak.local_place}; {said}"
    if peak.sharp_corner:
        said += (
            f" The sharp corner at {point_text(peak.sharp_corner)} is a stress singularity, and "
            "is not checked."
        )
    ramp = tag("i.ramp", style=f"background:linear-gradient(90deg,{','.join((*RAMP, _TOP))})")
    return tag(
        "figure",
        tag(
            "img",
            src=f"data:image/png;base64,{base64.b64encode(data.getvalue()).decode()}",
            alt=f"{name}, coloured by its largest von Mises stress over the motion",
        ),
        tag(
            "figcaption",
            tag("b", name),
            f": {said} ",
            tag("span", "0 ", ramp, f" {typeset(top)} MPa"),
        ),
    )


def _camera(picture: StressPicture, top: float) -> Camera:
    """From a corner, with the link lying across the picture and its peak in view."""
    points = picture.points
    principal = np.linalg.eigh(np.cov(points.T))[1].T
    peak = points[np.abs(picture.stress - top).argmin()]

    def looking(towards: Array, size: int) -> Camera:
        up = unit(cross(towards, principal[2]))
        axes = np.array([cross(up, towards), up, towards])
        seen = points @ axes.T
        return Camera.framing(axes, np.array([seen.min(axis=0), seen.max(axis=0)]), size)

    signs = [*product((1, -1), repeat=3)]
    views = [unit(np.multiply(view, sign)) @ principal for view in VIEWS for sign in signs]
    clear = (v for v in views if shows(looking(v, SIZE // 2), points, picture.triangles, peak))
    return looking(next(clear, views[0]), SIZE)
