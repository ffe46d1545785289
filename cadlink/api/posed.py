"""`cadlink.posed`: the mechanism at one sample of its motion, for CadQuery."""

import cadquery

from cadlink.geometry.generated.exact import solid_of
from cadlink.geometry.kernel import transformation
from cadlink.geometry.scene import scene_of
from cadlink.solver.errors import InputError
from cadlink.solver.motion import Sampled

__all__ = ["posed"]


def posed(motion: Sampled, sample: int) -> cadquery.Assembly:
    """A flat assembly of the source's solids, or of generated links, under their names.

    `motion` is a result of `cadlink.motion` or `cadlink.simulate`.
    """
    count = len(motion.time)
    if not -count <= sample < count:
        raise InputError(f"there is no sample {sample}: the motion has 0 to {count - 1}")
    scene, assembly = scene_of(motion), cadquery.Assembly()
    for piece in scene.solids.pieces:
        pose = scene.placements[piece.body][sample] @ piece.placement
        assembly.add(
            cadquery.Shape.cast(solid_of(piece.product.shape)),
            name=piece.name,
            loc=cadquery.Location(transformation(pose)),
            color=cadquery.Color(*piece.colour),
        )
    return assembly
