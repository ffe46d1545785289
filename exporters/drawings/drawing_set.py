"""All of a mechanism's drawings, into an output folder."""

from functools import partial
from typing import TYPE_CHECKING

from cadlink.exporters.drawings.canvas import number
from cadlink.exporters.output.folder import OutputFolder, safe_names
from cadlink.solver.links import describe_links
from cadlink.solver.parallel import mapped
from cadlink.solver.standards import resolve_limits
from cadlink.solver.wording import listing

if TYPE_CHECKING:
    from cadlink.exporters.drawings.profiles import CutProfile
    from cadlink.geometry.scene import Scene
    from cadlink.solver.motion import Motion

__all__ = ["drawings_of", "write_drawings"]


def write_drawings(
    out: OutputFolder, scene: "Scene", motion: "Motion | None", under: str = ""
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Write `motion-study.dxf`, `link-NAME.dxf` and `cutting-THICKNESSmm.dxf`.

    `motion` is None for what cannot move. Returns the assumptions and the warnings.
    """
    files, assumptions, warnings = drawings_of(scene, motion)
    for name, content in files.items():
        out.write(under + name, content)
    out.replaces(f"{under}link-*.dxf", f"{under}cutting-*.dxf")
    return assumptions, warnings


def drawings_of(
    scene: "Scene", motion: "Motion | None"
) -> tuple[dict[str, bytes], tuple[str, ...], tuple[str, ...]]:
    """The files of `write_drawings` by name, the assumptions and the warnings."""
    # A synthesis draws with this package too, and needs none of the solids' libraries.
    from cadlink.exporters.drawings.cutting import cutting_layout
    from cadlink.exporters.drawings.link_sheet import LinkSheet
    from cadlink.exporters.drawings.profiles import profiles_of
    from cadlink.exporters.drawings.study import motion_study

    mechanism, solids = scene.mechanism, scene.solids
    if not mechanism.joints:
        return {}, (), ("There are no drawings, because the model has no joint to measure from.",)
    links = describe_links(mechanism)
    limits, profiles = resolve_limits(mechanism, links), profiles_of(solids)
    stems = safe_names(name for name, link in links.items() if link.joints)

    def link_sheet(name: str, index: int) -> bytes:
        return LinkSheet(name, links[name], scene, profiles, limits).drawing(mechanism.name, index)

    jobs = {"motion-study.dxf": partial(motion_study, scene, motion)}
    for index, (name, stem) in enumerate(stems.items(), 1):
        jobs[f"link-{stem}.dxf"] = partial(link_sheet, name, index)
    files = dict(zip(jobs, mapped(lambda job: job(), [*jobs.values()]), strict=True))
    sheets: dict[str, list[CutProfile]] = {}
    for profile in profiles:
        if not profile.symbolic:
            sheets.setdefault(number(profile.thickness, 2), []).append(profile)
    for thickness, parts in sheets.items():
        files[f"cutting-{thickness}mm.dxf"] = cutting_layout(parts)

    assumptions, warnings = list(limits.assumptions), list(limits.warnings)
    cut = {part.name for parts in sheets.values() for part in parts}
    uncut = [p.name for p in solids.plates or solids.pieces if not getattr(p, "hardware", False)]
    uncut = [name for name in uncut if name not in cut]
    if not cut:
        assumptions.append("There is no cutting layout, because no link is a flat plate.")
    else:
        assumptions.append("Cutting layouts are at nominal size; set the kerf in the cutter.")
        if uncut:
            warnings.append(
                f"The cutting layout leaves out {listing(uncut)}: only flat plates can be cut."
            )
    return files, tuple(assumptions), tuple(warnings)
