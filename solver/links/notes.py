"""The defaults taken for links, as sentences: one for each kind, not for each body."""

from collections.abc import Mapping, Sequence

from cadlink.solver.links.describe import STUBBY_RATIO, Link, default_bar
from cadlink.solver.model import GROUND, STEEL, Mechanism
from cadlink.solver.wording import listing

__all__ = ["shape_notes", "stiffness_notes", "stiffness_warnings"]


def shape_notes(mechanism: Mechanism, links: Mapping[str, Link]) -> list[str]:
    """List the default shapes that both mass and stiffness depend on.

    Both use the same sentences and name the same bodies, so that a result has each only once.
    """
    bar = default_bar(mechanism)
    used = [link for link in links.values() if link.name != GROUND or link.elastic]
    beams = [link for link in used if not link.is_solid]
    bodies = [mechanism.bodies[link.name] for link in used]
    sentences = {
        f"Steel (yield {STEEL.yield_strength:g} MPa) is assumed for {{}}; "
        "set `material` under [bodies.NAME].": [
            body.name for body in bodies if body.material is None
        ],
        f"Round bar of {bar:.3g} mm diameter is assumed for {{}}, in proportion to the mechanism; "
        "set `section` under [bodies.NAME].": [
            link.name for link in beams if link.basis == "default" and link.members
        ],
        f"Plate {bar:.3g} mm thick is assumed for {{}}, in proportion to the mechanism; set "
        "`thickness` under [bodies.NAME].": [
            body.name for body in bodies if body.outlines and body.thickness is None
        ],
        "Straight beams, welded together, are assumed to connect the joints of {}; set `beams` "
        "under [bodies.NAME].": [link.name for link in beams if link.chosen_layout],
    }
    return _worded(sentences)


def stiffness_notes(mechanism: Mechanism, links: Mapping[str, Link]) -> tuple[str, ...]:
    """List the assumptions of any result that uses the links' stiffness or stress."""
    ground = mechanism.bodies[GROUND]
    frame = [GROUND] if ground.rigid is None and links[GROUND].rigid else []
    free = [link for link in links.values() if not (link.rigid or link.is_solid)]
    sentences = {
        "Solid finite elements give the stiffness and stress of {}. Touching parts are bonded, "
        "all have one material, and small screws are left out; set `elements` under "
        "[bodies.NAME] or [manufacture] to change that.": [
            link.name for link in links.values() if link.is_solid
        ],
        "The frame ({}) is assumed to be flexible, and not stiffened by its mounting; if it is "
        "bolted to something stiff, set `rigid = true` under [bodies.ground].": [GROUND]
        * (links[GROUND].is_solid and ground.rigid is None),
        "Beam sections are measured from the real shape of {}. Touching parts act as one, and "
        "twin plates are connected at the joints; set `section` under [bodies.NAME] to replace "
        "them.": [link.name for link in free if link.basis == "measured"],
        "A uniform bar of the same volume replaces the real shape of {}; set `section` under "
        "[bodies.NAME].": [link.name for link in free if link.basis == "equivalent"],
        "No stress is calculated for {} (assumed rigid), because there is no length between the "
        "joints; to change that, put each joint where its load really acts.": [
            link.name for link in free if not link.members
        ],
        "The frame ({}) is assumed to be rigid; give it a `section` to let it bend.": frame[
            : not ground.parts
        ],
        'The frame ({}) is assumed to be rigid here; set `elements = "solids"` under '
        "[bodies.ground] to let it bend in `check` and `stress`.": frame[: bool(ground.parts)],
    }
    return (*shape_notes(mechanism, links), *_worded(sentences))


def stiffness_warnings(links: Mapping[str, Link]) -> tuple[str, ...]:
    """Warn about the links of known shape for which beam theory is only approximate."""
    sentence = (
        f"Beam theory is only approximate for {{}} (shorter than {STUBBY_RATIO:g} times the "
        "section depth, plate-like or sharply bent). If stiffness or stress there is critical, set "
        '`elements = "solids"` under [bodies.NAME].'
    )
    names = [link.name for link in links.values() if link.stubby and link.basis != "default"]
    return tuple(_worded({sentence: names}))


def _worded(sentences: Mapping[str, Sequence[str]]) -> list[str]:
    return [sentence.format(listing(names)) for sentence, names in sentences.items() if names]
