"""A line shaft and a carriage on two rails, in CadQuery.

Running this writes line-shaft.step and carriage.step into the working folder.
"""

from collections.abc import Sequence

import cadquery as cq

__all__ = ["carriage", "line_shaft"]

Corner = tuple[float, float, float]

#: Of the shaft or the rails above the bed.
HEIGHT = 40.0
BOLT = 8.0


def _block(low: Corner, high: Corner) -> cq.Shape:
    return cq.Solid.makeBox(high[0] - low[0], high[1] - low[1], high[2] - low[2], low)


def _along_x(start: float, end: float, diameter: float, y: float = 0.0) -> cq.Shape:
    return cq.Solid.makeCylinder(diameter / 2, end - start, (start, y, HEIGHT), (1, 0, 0))


def _ring(start: float, end: float, outside: float, bore: float, y: float = 0.0) -> cq.Shape:
    return _along_x(start, end, outside, y).cut(_along_x(start, end, bore, y))


def _drilled(shape: cq.Shape, places: Sequence[tuple[float, float]]) -> cq.Shape:
    return shape.cut(*(cq.Solid.makeCylinder(BOLT / 2, 60, (x, y, -30)) for x, y in places))


def line_shaft(places: Sequence[float] = (0.0, 200.0, 400.0)) -> cq.Assembly:
    """A 25 mm shaft with a crank, in bushed blocks on a bed. Collars locate it at the first."""
    first, last = places[0], places[-1]
    bolts = [(x, y) for x in places for y in (-42.0, 42.0)]
    assembly = cq.Assembly(name="line-shaft")
    bed = _block((first - 30, -60, -25), (last + 30, 60, 0))
    assembly.add(_drilled(bed, bolts), name="bed")
    crank = _block((last + 40, -20, HEIGHT - 20), (last + 60, 20, HEIGHT + 90))
    assembly.add(_along_x(first - 40, last + 60, 25).fuse(crank).clean(), name="shaft")
    for number, x in enumerate(places, 1):
        foot = _block((x - 15, -55, 0), (x + 15, 55, 12))
        block = foot.fuse(_block((x - 15, -26, 12), (x + 15, 26, HEIGHT + 26))).clean()
        block = _drilled(block.cut(_along_x(x - 15, x + 15, 32)), bolts)
        assembly.add(block, name=f"block_{number}")
        assembly.add(_ring(x - 15, x + 15, 32, 25), name=f"bush_{number}")
    for number, start in enumerate((first - 27, first + 15), 1):
        assembly.add(_ring(start, start + 12, 40, 25), name=f"collar_{number}")
    return assembly


def carriage() -> cq.Assembly:
    """Two 12 mm rails, 400 mm long and 100 mm apart, with two bushes on each."""
    rails = {"front": -50.0, "back": 50.0}
    bolts = [(x, y) for x in (-10.0, 410.0) for y in (-25.0, 25.0)]
    assembly = cq.Assembly(name="carriage")
    assembly.add(_drilled(_block((-30, -80, -20), (430, 80, 0)), bolts), name="bed")
    for name, x in (("left", -20.0), ("right", 400.0)):
        bores = (_along_x(x, x + 20, 12, y) for y in rails.values())
        end = _block((x, -70, 0), (x + 20, 70, HEIGHT + 15)).cut(*bores)
        assembly.add(_drilled(end, bolts), name=f"end_{name}")
    bores = (_along_x(160, 240, 18, y) for y in rails.values())
    table = _block((160, -70, HEIGHT - 15), (240, 70, HEIGHT + 15)).cut(*bores)
    assembly.add(table, name="table")
    for name, y in rails.items():
        assembly.add(_along_x(-20, 420, 12, y), name=f"rail_{name}")
        for number, x in enumerate((160.0, 220.0), 1):
            assembly.add(_ring(x, x + 20, 18, 12, y), name=f"bush_{name}_{number}")
    return assembly


if __name__ == "__main__":
    line_shaft().export("line-shaft.step", write_pcurves=False)
    carriage().export("carriage.step", write_pcurves=False)
