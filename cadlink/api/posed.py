"""`cadlink.posed`: the mechanism at one sample of its motion, for CadQuery."""

import cadquery

from cadlink.geometry.generated.exact import solid_of
from cadlink.geometry.kernel import transformation
from cadlink.geometry.scene import scene_of
from cadlink.solver.errors import InputError
from cadlink.solver.motion import Sampled

__all__ = ["posed"]


def posed(motion: Sampled, sample: int) -> cadquery.Assembly:
    """Build a `cadquery.Assembly` of the mechanism at one sample of its motion.

    Args:
        motion: A result of `cadlink.motion` or `cadlink.simulate`.
        sample: The index of the sample, from 0. A negative index counts from the end.

    Returns:
        A flat assembly, in mm. It has the source's solids, or generated links, under their names.

    Raises:
        InputError: The motion has no such sample.

    Example:
        >>> import cadlink
        >>> path = cadlink.example("four-bar.toml")
        >>> assembly = cadlink.posed(cadlink.motion(path, steps=4), 1)
        >>> "coupler" in assembly.objects
        True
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
