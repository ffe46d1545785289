"""A looping GIF of the motion, for a README or a message."""

import io

from PIL import Image, ImageDraw

from cadlink.exporters.picture.raster import Camera, render
from cadlink.geometry.palette import hex_colour, path_colour
from cadlink.geometry.scene import Scene
from cadlink.solver.results import Progress

__all__ = ["gif_bytes"]

#: Pixels along the longer side.
SIZE = 640
#: One pass of the motion, whatever its true speed.
PASS_MILLISECONDS = 3000
#: Browsers slow down a picture that is shown for less.
MIN_MILLISECONDS = 20


def gif_bytes(scene: Scene, progress: Progress | None = None) -> bytes:
    """A motion that does not end where it began is played there and back."""
    camera = Camera.framing(scene.view, scene.extent(scene.view), SIZE)
    paths = _paths(scene, camera)
    count = len(scene.time) - scene.cyclic
    # One palette for all, or the colours flicker.
    palette = _palette([_picture(scene, camera, paths, n * count // 4) for n in range(4)])
    pictures = []
    for sample in range(count):
        picture = _picture(scene, camera, paths, sample)
        pictures.append(picture.quantize(palette=palette, dither=Image.Dither.NONE))
        if progress:
            progress(sample + 1, count)
    if not scene.cyclic:
        pictures += pictures[-2:0:-1]
    stream = io.BytesIO()
    shown = max(MIN_MILLISECONDS, round(PASS_MILLISECONDS / count, -1))
    pictures[0].save(
        stream, "GIF", save_all=True, append_images=pictures[1:], duration=shown, loop=0
    )
    return stream.getvalue()


def _picture(scene: Scene, camera: Camera, paths: Image.Image, sample: int) -> Image.Image:
    pieces = scene.solids.pieces
    picture = render(
        camera, [(p.mesh.placed(scene.placements[p.body][sample]), p.colour) for p in pieces]
    )
    picture.paste(paths, mask=paths)
    return picture


def _paths(scene: Scene, camera: Camera) -> Image.Image:
    layer = Image.new("RGBA", (3 * camera.size[0], 3 * camera.size[1]))
    for index, path in enumerate(scene.paths.values()):
        points = (3 * camera.pixels(path)[:, :2]).ravel().tolist()
        ImageDraw.Draw(layer).line(points, hex_colour(path_colour(index)), 4, "curve")
    return layer.reduce(3)


def _palette(pictures: list[Image.Image]) -> Image.Image:
    width, height = pictures[0].size
    sheet = Image.new("RGB", (width * len(pictures), height))
    for index, picture in enumerate(pictures):
        sheet.paste(picture, (index * width, 0))
    return sheet.quantize(255, Image.Quantize.MAXCOVERAGE)
