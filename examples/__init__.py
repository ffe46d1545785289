"""The bundled example files; `cadlink example` lists and copies them."""

__all__ = ["DESCRIPTIONS"]

#: For the files that are not models. A model's description is its first line, a comment.
DESCRIPTIONS = {
    "carriage.step": "A table on two round rails, which binds at the ends of its stroke.",
    "four-bar.dxf": "A crank-rocker as a stick drawing, with the frame and the driver marked.",
    "four-bar.step": "A crank-rocker as an assembly of solids.",
    "hatch-poses.csv": "Six poses of a hatch that lifts and turns, for synth poses.",
    "jansen-parts.dxf": "A cutting sheet with the links of jansen.dxf, for --outlines.",
    "jansen.dxf": "Jansen's walking leg as a stick drawing.",
    "line-shaft.step": "A shaft in three bushed blocks that are bolted to a bed.",
    "plates.dxf": "A four-bar of plates with holes, drawn assembled.",
    "slider-crank.dxf": "A slider-crank as a stick drawing.",
    "valve-function.csv": "A valve that opens slowly at first, for synth function.",
    "walking-path.csv": "A foot's loop with a flat stride, for synth path.",
}
