"""The joints at each pivot of a linkage, and which of them are driven."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from cadlink.importers.dxf.build.names import unused
from cadlink.importers.dxf.infer.linkage import DrawnLink, DrawnLinkage, Slide
from cadlink.importers.dxf.notes import Notes
from cadlink.importers.dxf.plane import extent, sine
from cadlink.importers.dxf.read.layers import Role
from cadlink.importers.hints import Hints
from cadlink.solver.errors import InputError
from cadlink.solver.model import GROUND, Driver, Joint
from cadlink.solver.names import suggestion

__all__ = ["Pairs"]


@dataclass
class Pairs:
    """Builds the joints at the pivots of a drawn linkage."""

    linkage: DrawnLinkage
    pivots: Mapping[int, str]
    names: Mapping[DrawnLink, str]
    #: For the second and later joints at a pivot.
    further: Mapping[int, list[str]]
    #: Millimetres in one unit of the drawing.
    scale: float
    joints: dict[str, Joint] = field(default_factory=dict, init=False)
    _at_node: dict[int, list[Joint]] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        carriages = self._carriages()
        for node in self.pivots:
            links = [link for link in self.names if link in self.linkage.links_at[node]]
            slides = [slide for slide in self.linkage.slides if slide.node == node]
            hub = self._hub(node, links, slides, carriages)
            for link in links:
                if self.names[link] != hub:
                    self._add(node, "", self._hinge(node, hub, link))
            for slide in slides:
                if slide not in carriages or carriages[slide][1]:
                    suffix = "_slot" if slide.is_slot else "_slide"
                    self._add(node, suffix, self._guide(slide, hub))

    def drivers(self, hints: Hints, notes: Notes) -> dict[str, Driver]:
        joints = self._hinted(hints) if hints.drivers else self._drawn() or self._suggested(notes)
        return {joint.name: Driver(joint.name, joint=joint.name) for joint in joints}

    def _carriages(self) -> dict[Slide, tuple[DrawnLink, bool]]:
        """A link guided at two places on parallel lines slides: one joint, at the first."""
        linkage, found = self.linkage, dict[Slide, tuple[DrawnLink, bool]]()
        rank = list(self.pivots)
        slides = sorted(
            (s for s in linkage.slides if not s.is_slot), key=lambda s: rank.index(s.node)
        )
        for first, second in itertools.combinations(slides, 2):
            both = [link for link in linkage.links_at[first.node] if second.node in link.nodes]
            alike = linkage.link_of[first.host] is linkage.link_of[second.host]
            if both and alike and sine(first.along, second.along) < 1e-6:
                found.setdefault(first, (both[0], True))
                found[second] = (both[0], False)
        return found

    def _hub(
        self,
        node: int,
        links: list[DrawnLink],
        slides: list[Slide],
        carriages: Mapping[Slide, tuple[DrawnLink, bool]],
    ) -> str:
        """The body that holds the pin: a slider block, made here if none is drawn."""
        for slide in slides:
            if slide in carriages:
                return self.names[carriages[slide][0]]
        if any(not slide.is_slot for slide in slides):
            blocks = [self.names[link] for link in links if self.linkage.is_block(link)]
            return (
                blocks[0] if blocks else unused(f"slider_{self.pivots[node]}", self.names.values())
            )
        return self.names[links[0]]

    def _add(self, node: int, suffix: str, joint: Joint) -> None:
        given = [self.pivots[node], *self.further.get(node, ())][len(self._at_node.get(node, ())) :]
        name = given[0] if given else self.pivots[node] + suffix
        others = (other for other in self.pivots.values() if other != self.pivots[node])
        joint = replace(joint, name=unused(name, [*self.joints, *others]))
        self.joints[joint.name] = joint
        self._at_node.setdefault(node, []).append(joint)

    def _place(self, node: int) -> tuple[float, float, float]:
        at = self.linkage.at[node] * self.scale
        return (at.real + 0.0, at.imag + 0.0, 0.0)

    def _bore(self, node: int) -> float | None:
        radii = [p.bores[node] for p in self.linkage.pieces.values() if node in p.bores]
        return round(2 * min(radii) * self.scale, 9) if radii else None

    def _hinge(self, node: int, hub: str, link: DrawnLink) -> Joint:
        linkage, diameter = self.linkage, self._bore(node)
        plain = ("holes on one centre" if diameter else "lines that meet", 1.0)
        evidence, confidence = linkage.evidence.get(node, plain)
        if GROUND in (hub, self.names[link]) and (mark := linkage.marked("fixed").get(node)):
            evidence, confidence = f"fixed by {mark.evidence}", mark.confidence
        if any(key[1] == node and key[0] in linkage.pieces for key in linkage.strays):
            evidence, confidence = f"{evidence}, across a gap", min(confidence, 0.8)
        bodies = (GROUND, hub) if link is linkage.frame else (hub, self.names[link])
        return Joint(
            "",
            "revolute",
            bodies,
            self._place(node),
            diameter=diameter,
            evidence=evidence,
            confidence=confidence,
        )

    def _guide(self, slide: Slide, hub: str) -> Joint:
        along, travel = slide.along, slide.travel
        # A line may be drawn from either end; the joint's sense must not depend on that.
        if not slide.evidence.startswith("--") and (round(along.real, 9), along.imag) < (0, 0):
            along, travel = -along, travel and (-travel[1], -travel[0])
        bodies = (self.names[self.linkage.link_of[slide.host]], hub)
        line = (round(along.real, 15) + 0.0, round(along.imag, 15) + 0.0, 0.0)
        joint = Joint(
            "",
            "prismatic",
            bodies,
            self._place(slide.node),
            line,
            evidence=slide.evidence,
            confidence=slide.confidence,
        )
        if not slide.is_slot:
            return joint
        stops = travel and (travel[0] * self.scale, travel[1] * self.scale)
        return replace(
            joint,
            type="slot",
            axis=(0.0, 0.0, 1.0),
            along=line,
            travel=stops,
            diameter=self._bore(slide.node),
        )

    def _hinted(self, hints: Hints) -> list[Joint]:
        found: list[Joint] = []
        for name in hints.drivers:
            if isinstance(name, str):
                if name not in self.joints:
                    cause = f"there is no joint {name!r}{suggestion(name, self.joints)}"
                    raise InputError(cause, place="--driver")
                found.append(self.joints[name])
        for node, mark in self.linkage.marks:
            if mark.kind == "driver" and mark.hint:
                if node not in self._at_node:
                    raise InputError("there is no joint at this place", place=mark.hint)
                found.append(self._likeliest(node, found))
        return found

    def _drawn(self) -> list[Joint]:
        found: list[Joint] = []
        for link in self._links_on(Role.DRIVER):
            own = [joint for joint in self.joints.values() if self.names[link] in joint.bodies]
            found.append(min(own, key=lambda joint: (GROUND not in joint.bodies, joint in found)))
        if found:
            return found
        for node in self.linkage.driven_nodes:
            if node in self._at_node:
                found.append(self._likeliest(node, found))
        return found

    def _suggested(self, notes: Notes) -> list[Joint]:
        """A link, or a sign on its pin, on a layer called "crank", "motor" or the like."""
        signs = self.linkage.marked("crank").keys()
        links = self._links_on(Role.CRANK) or [k for k in self.names if signs & k.nodes]
        bodies = [(GROUND, self.names[link]) for link in links]
        joints = [joint for joint in self.joints.values() if joint.bodies in bodies]
        if len(joints) != 1:
            return []
        notes.assumptions.append(
            f"Joint {joints[0].name} is driven, because a layer or block names its link as the "
            "crank or motor; choose another with --driver."
        )
        return joints

    def _links_on(self, role: Role) -> list[DrawnLink]:
        moving = list(self.names)[1:]
        return [k for k in moving if any(p.origin.role is role for p in self.linkage.members(k))]

    def _likeliest(self, node: int, taken: list[Joint]) -> Joint:
        """Of the joints at a pivot: a slide, else the hinge of the likeliest crank."""
        linkage = self.linkage
        marked = {self.names[link] for link in self._links_on(Role.DRIVER)}
        spans = {
            name: extent(linkage.at[n] for n in k.nodes)
            for k, name in self.names.items()
            if k.nodes
        }
        return min(
            self._at_node[node],
            key=lambda joint: (
                joint in taken,
                joint.type == "revolute",
                joint.bodies[1] not in marked,
                spans.get(joint.bodies[1], 0.0),
            ),
        )
