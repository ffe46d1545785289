"""One animated binary glTF 2.0 file: metres, Y up, a node for each link."""

import json
import math
import struct
from typing import Any

import numpy as np

from cadlink.geometry.palette import Colour
from cadlink.geometry.pieces import Piece, Product
from cadlink.geometry.scene import Scene
from cadlink.solver.arrays import Array, cross, unit
from cadlink.solver.motion import Motion
from cadlink.solver.placements import moved, quaternions
from cadlink.solver.units import MM_PER_M

__all__ = ["gltf_bytes", "gltf_note", "keys_needed", "sampling_warnings"]

#: A viewer takes the short way from key to key, so a link that turns half a turn runs backwards.
#: Keys are this near by default, and a warning is given beyond the second; in radians.
SMOOTH_STEP, COARSEST_STEP = math.radians(10), math.radians(90)
MAX_KEYS = 100_000

_FLOAT, _UNSIGNED = 5126, 5125
_VERTICES, _INDICES = 34962, 34963
_TYPES = {1: "SCALAR", 3: "VEC3", 4: "VEC4"}


def gltf_bytes(scene: Scene) -> bytes:
    """The root node stands the model upright; below it, the axes are the source's."""
    document = _GltfDocument()
    root = {"name": scene.mechanism.name, "rotation": quaternions(_upright(scene.up)).tolist()}
    document.add("nodes", root)
    root["children"] = [_link(document, scene, body) for body in scene.solids.by_body]
    return document.packed()


def gltf_note(scene: Scene) -> str:
    """Return the assumption that says which direction is up in the glTF file."""
    axis = int(np.argmax(abs(scene.up)))
    name = f"{'-' if scene.up[axis] < 0 else '+'}{'xyz'[axis]}"
    up = f"{name} axis" if abs(scene.up[axis]) > 1 - 1e-9 else "direction against gravity"
    return f'The model\'s {up} is used as "up" in the glTF file; set `gravity` to change that.'


def keys_needed(motion: Motion) -> int:
    """The steps with which the fastest link turns smoothly, up to the most that a file gets."""
    return min(math.ceil(_turning(motion) / SMOOTH_STEP), MAX_KEYS)


def sampling_warnings(motion: Motion) -> list[str]:
    """Warn if a link turns so far between samples that an animation would mislead."""
    step = _turning(motion) / max(len(motion.time) - 1, 1)
    if step <= COARSEST_STEP:
        return []
    return [
        f"A link turns {math.degrees(step):.0f}° from one step to the next, so the animation may "
        f"seem slow or run backwards. Give --steps {keys_needed(motion)}, or a shorter --duration."
    ]


def _turning(motion: Motion) -> float:
    """Radians that the fastest link covers. The median is proof against dead points."""
    speeds = (np.linalg.norm(body.angular_velocity, axis=-1) for body in motion.bodies.values())
    usual = max(float(np.median(np.nan_to_num(speed, posinf=0.0))) for speed in speeds)
    return usual * float(np.ptp(motion.time))


def _upright(up: Array) -> Array:
    """(3, 3): takes `up` to y, and keeps x where it can."""
    back = unit(cross(np.eye(3)[0 if abs(up[0]) < 0.9 else 1], up))
    return np.array([cross(up, back), up, back])


def _link(document: "_GltfDocument", scene: Scene, body: str) -> int:
    # Viewers move a node's origin in straight lines between keys, so it lies on a joint.
    joints = scene.mechanism.joints_of(body)
    pivot = np.array(joints[0].at if joints else (0, 0, 0), dtype=float)
    poses = scene.placements[body]
    keys = {
        "translation": moved(poses, pivot[None])[:, 0] / MM_PER_M,
        "rotation": quaternions(poses[:, :3, :3]),
    }
    node: dict[str, Any] = {"name": body} | {path: keys[path][0].tolist() for path in keys}
    index = document.add("nodes", node)
    node["children"] = [_part(document, piece, pivot) for piece in scene.solids.by_body[body]]
    if np.ptp(poses, axis=0).any():
        for path, values in keys.items():
            document.animate(index, path, scene.time - scene.time[0], values)
    return index


def _part(document: "_GltfDocument", piece: Piece, pivot: Array) -> int:
    matrix = piece.placement.copy()
    matrix[:3, 3] = (matrix[:3, 3] - pivot) / MM_PER_M
    # Some readers look nodes up by name, and a link often has a part of its own name.
    name = f"{piece.name} (part)" if piece.name == piece.body else piece.name
    node = {"name": name, "mesh": document.mesh(piece.product, piece.colour)}
    if not np.array_equal(matrix, np.eye(4)):
        node["matrix"] = matrix.T.ravel().tolist()
    return document.add("nodes", node)


class _GltfDocument:
    def __init__(self) -> None:
        self._lists: dict[str, list[Any]] = {}
        self._buffer = bytearray()
        self._animation: dict[str, list[Any]] = {"samplers": [], "channels": []}
        self._times: int | None = None
        self._geometry: dict[Product, dict[str, Any]] = {}
        self._materials: dict[Colour, int] = {}
        self._meshes: dict[tuple[Product, Colour], int] = {}

    def add(self, kind: str, item: object) -> int:
        self._lists.setdefault(kind, []).append(item)
        return len(self._lists[kind]) - 1

    def mesh(self, product: Product, colour: Colour) -> int:
        if product not in self._geometry:
            mesh, normals = product.mesh.shaded()
            attributes = {
                "POSITION": self._accessor(mesh.vertices / MM_PER_M, _VERTICES),
                "NORMAL": self._accessor(normals, _VERTICES),
            }
            indices = self._accessor(mesh.faces.reshape(-1, 1), _INDICES)
            self._geometry[product] = {"attributes": attributes, "indices": indices}
        if colour not in self._materials:
            linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in colour]
            look = {"baseColorFactor": [*linear, 1], "metallicFactor": 0.1, "roughnessFactor": 0.6}
            self._materials[colour] = self.add("materials", {"pbrMetallicRoughness": look})
        if (product, colour) not in self._meshes:
            primitive = self._geometry[product] | {"material": self._materials[colour]}
            item = {"name": product.name, "primitives": [primitive]}
            self._meshes[product, colour] = self.add("meshes", item)
        return self._meshes[product, colour]

    def animate(self, node: int, path: str, times: Array, values: Array) -> None:
        if self._times is None:
            self._times = self._accessor(times[:, None])
        samplers = self._animation["samplers"]
        target = {"node": node, "path": path}
        self._animation["channels"].append({"sampler": len(samplers), "target": target})
        samplers.append({"input": self._times, "output": self._accessor(values)})

    def packed(self) -> bytes:
        document = {
            "asset": {"version": "2.0", "generator": "cadlink"},
            "scene": 0,
            "scenes": [{"nodes": [0]}],
            "buffers": [{"byteLength": len(self._buffer)}],
            **self._lists,
        }
        if self._times is not None:
            document["animations"] = [{"name": "motion", **self._animation}]
        text = json.dumps(document, allow_nan=False, separators=(",", ":")).encode()
        text += b" " * (-len(text) % 4)
        chunks = [struct.pack("<I4s", len(text), b"JSON"), text]
        chunks += [struct.pack("<I4s", len(self._buffer), b"BIN\0"), bytes(self._buffer)]
        return b"".join([struct.pack("<4sII", b"glTF", 2, 12 + sum(map(len, chunks))), *chunks])

    def _accessor(self, values: np.ndarray, target: int | None = None) -> int:
        data = values.astype("<u4" if target == _INDICES else "<f4")
        view = {"buffer": 0, "byteOffset": len(self._buffer), "byteLength": data.nbytes}
        self._buffer += data.tobytes()
        accessor = {
            "bufferView": self.add("bufferViews", view | ({"target": target} if target else {})),
            "componentType": _UNSIGNED if target == _INDICES else _FLOAT,
            "count": len(data),
            "type": _TYPES[data.shape[1]],
            "min": data.min(axis=0).tolist(),
            "max": data.max(axis=0).tolist(),
        }
        return self.add("accessors", accessor)
