"""One link as solid elements: which parts are meshed, and the cache of what was solved."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from threadpoolctl import threadpool_limits

from cadlink.solver.arrays import Array
from cadlink.solver.model import Body, Material, Part
from cadlink.solver.placements import inverse, moved
from cadlink.solver.solids.condense import Condensed, TiedParts
from cadlink.solver.solids.field import Field
from cadlink.solver.solids.mesh import (
    ExtrudedOutline,
    Mesher,
    OverBudgetError,
    SolidsError,
    Stored,
    TetMesh,
    joined,
)
from cadlink.solver.solids.ports import Port

__all__ = ["MAX_ELEMENTS", "Budget", "LinkParts", "SolidLink", "shaped_parts"]

#: Raise it when a change to this package changes its answers: it is part of every cache key.
VERSION = 1
#: About 300,000 freedoms.
MAX_ELEMENTS = 60_000
#: The stress field takes memory in proportion to both ports and elements.
MAX_PORTS = 64
#: Hardware of more than this share of the link's volume, such as a flywheel, is always meshed.
BULKY = 0.25
#: Seconds of processor time for meshing one part: if solids were asked for, and if not.
ASKED_SECONDS, USUAL_SECONDS = 60.0, 6.0
#: Unasked, a link of more faces than this is not tried.
USUAL_FACES = 250
#: What a link that fails takes from a budget, and what each face is expected to.
FAILURE, PER_FACE = 5000, 25

_TOO_LONG = (
    'they would take a long time (set `elements = "solids"` under [bodies.NAME] to use them anyway)'
)


@dataclass
class Budget:
    """The elements that one analysis may solve unasked, for stiffness and for notches.

    It is spent alike whether or not they come from the cache, so a second run gives the same.
    """

    coarse: int = 16_000
    fine: int = 45_000


def shaped_parts(body: Body, height: float = 0.0) -> tuple[Part, ...]:
    """A body's solids, or its outlines as plates with their middle at z = `height`.

    Empty if it has neither, or outlines of no stated thickness.
    """
    if body.parts or not body.thickness:
        return body.parts
    placement = np.eye(4)
    placement[2, 3] = height
    return tuple(
        Part(f"{body.name} plate {number}", ExtrudedOutline(outline, body.thickness), placement)
        for number, outline in enumerate(body.outlines, 1)
    )


class LinkParts:
    """A link's parts, before it is known where they are loaded."""

    def __init__(self, mesher: Mesher, parts: Sequence[Part], budget: Budget | None) -> None:
        self.mesher, self.parts, self._budget = mesher, parts, budget
        #: Why they could not be solved.
        self.failure: SolidsError | None = None
        self._links: dict[tuple[Port, ...], SolidLink | None] = {}

    def loaded_at(self, ports: Sequence[Port], material: Material) -> "SolidLink | None":
        """Solved on its coarse mesh, or None.

        The budget and `failure` are for the first set of ports; any other uses the same meshes.
        """
        if (key := tuple(ports)) not in self._links:
            is_first = not self._links
            link = SolidLink(
                self.mesher, self.parts, ports, material, self._budget if is_first else None
            )
            try:
                self._links[key] = link if link.coarse else None
            except SolidsError as error:
                self._links[key], self.failure = None, error if is_first else self.failure
        return self._links[key]


class SolidLink:
    """A link's solid elements, which are meshed only when `coarse` or `solved` is read.

    Both raise SolidsError.
    """

    def __init__(
        self,
        mesher: Mesher,
        parts: Sequence[Part],
        ports: Sequence[Port],
        material: Material,
        budget: Budget | None = None,
    ) -> None:
        #: With no budget, solids were asked for and may take their time.
        self.asked, self._budget = budget is None, budget
        self.mesher, self.ports, self.material = mesher, tuple(ports), material
        self._all = tuple(parts)
        total = sum(mesher.measure(part.solid)[1] for part in parts)
        #: Screws and washers are let in only if the link falls apart without them.
        self._chosen = tuple(
            part
            for part in parts
            if not part.hardware
            or mesher.measure(part.solid)[1] > BULKY * total
            or any(self._bears(part, port) for port in ports)
        )

    @property
    def faces(self) -> int:
        """Of the parts that would be meshed: a measure of the work, known beforehand."""
        return sum(self.mesher.measure(part.solid)[0] for part in self._chosen)

    @cached_property
    def coarse(self) -> Condensed:
        """Fine enough for stiffness and nominal stress, but not for the peak in a notch."""
        if (budget := self._budget) is None:
            return self._solved({}, MAX_ELEMENTS)
        if self.faces > USUAL_FACES or PER_FACE * self.faces > budget.coarse:
            raise OverBudgetError(_TOO_LONG)
        try:
            found = self._solved({}, budget.coarse)
        except SolidsError:
            budget.coarse -= FAILURE
            raise
        budget.coarse -= found.elements
        return found

    def solved(self, finer: Mapping[int, Array]) -> Condensed:
        """With (n, 4) points and element sizes, in the drawn pose, for parts by their number."""
        if (budget := self._budget) is None:
            return self._solved(finer, MAX_ELEMENTS)
        if self.coarse.elements > budget.fine:
            raise OverBudgetError(_TOO_LONG)
        try:
            found = self._solved(finer, budget.fine)
        except SolidsError:
            budget.fine -= 2 * FAILURE
            raise
        budget.fine -= found.elements
        return found

    def _solved(self, finer: Mapping[int, Array], most: int) -> Condensed:
        if self.material.poisson > 0.49:
            raise SolidsError("its material is incompressible")
        if not self._all:
            raise SolidsError("it consists only of rails")
        if len(self.ports) > MAX_PORTS:
            raise SolidsError(f"it is loaded at more than {MAX_PORTS} places")
        key = self._key(finer)
        if (stored := self.mesher.recall(key)) is not None:
            _require_few((found := _unpacked(stored)).elements, most)
            return found
        parts = self._chosen or self._all
        structure = self._structure(parts, finer, most)
        if not structure.is_whole and len(parts) < len(self._all):
            parts += tuple(part for part in self._all if part not in parts)
            structure = self._structure(parts, finer, most)
        try:
            # NumPy and SciPy each bring a pool of threads, and on many small fronts the two
            # only get in each other's way.
            with threadpool_limits(1, "blas"):
                found = structure.condensed(self.material)
        except np.linalg.LinAlgError as error:
            raise SolidsError("some of its parts hardly touch the others") from error
        self.mesher.remember(key, _packed(found))
        return found

    def _structure(self, parts: Sequence[Part], finer: Mapping[int, Array], most: int) -> TiedParts:
        seconds = ASKED_SECONDS if self.asked else USUAL_SECONDS
        meshes: list[TetMesh] = []
        for number, part in enumerate(parts):
            sizes = finer.get(number, np.empty((0, 4))).copy()
            sizes[:, :3] = moved(inverse(part.placement), sizes[:, :3])
            try:
                meshes.append(self.mesher.mesh(part.solid, sizes, seconds).placed(part.placement))
            except SolidsError as error:
                raise type(error)(f"{part.name} {error.cause}") from error
            _require_few(sum(len(mesh.elements) for mesh in meshes), most)
        try:
            return TiedParts(joined(meshes), [part.name for part in parts], self.ports)
        except np.linalg.LinAlgError as error:
            raise SolidsError("its mesh has flat elements") from error

    def _bears(self, part: Part, port: Port) -> bool:
        """Whether a port names the part, or names none and lies in its box."""
        if port.parts:
            return part.name in port.parts
        low, high = self.mesher.measure(part.solid)[2]
        middle = np.mean(port.span or 0.0) * np.array(port.axis or (0.0, 0.0, 0.0))
        at = moved(inverse(part.placement), (middle + port.at)[None])[0]
        return bool(port.joint and (at >= low - 1e-3).all() and (at <= high + 1e-3).all())

    def _key(self, finer: Mapping[int, Array]) -> str:
        parts = [
            (
                self.mesher.fingerprint(part.solid),
                _rounded(part.placement),
                part in self._chosen,
                [part.name in port.parts for port in self.ports],
            )
            for part in self._all
        ]
        joints = [port.joint for port in self.ports]
        ports = [
            (
                _rounded(
                    np.array([*port.at, port.diameter, *(port.axis or ()), *(port.span or ())])
                ),
                port.joint and joints.index(port.joint),
            )
            for port in self.ports
        ]
        sizes = [(number, _rounded(points)) for number, points in sorted(finer.items())]
        elastic = (self.material.young, self.material.poisson)
        return hashlib.sha256(repr((VERSION, parts, ports, sizes, elastic)).encode()).hexdigest()


def _require_few(elements: int, most: int) -> None:
    if elements > MAX_ELEMENTS:
        raise SolidsError(f"it needs more than {MAX_ELEMENTS:,} elements")
    if elements > most:
        raise OverBudgetError(_TOO_LONG)


def _rounded(values: Array) -> list[float]:
    return [*(values.round(7) + 0.0).ravel().tolist()]


def _packed(found: Condensed) -> Stored:
    arrays = {item.name: getattr(found.field, item.name) for item in fields(Field)}
    sizes = np.array([found.elements, found.bridged])
    return {**arrays, "flexibility": found.flexibility, "sizes": sizes}


def _unpacked(stored: Stored) -> Condensed:
    field = Field(**{item.name: stored[item.name] for item in fields(Field)})
    elements, bridged = stored["sizes"].tolist()
    return Condensed(stored["flexibility"], field, int(elements), bridged)
