// Bends a part's mesh as its link's members are bent.

/** A mesh is cut into cells of this share of its link's size. */
const FINE = 1 / 20;

const between = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);

/** The part of a polygon on one side of a plane that is square to an axis. */
function clipped(polygon, axis, level, side) {
  return polygon.flatMap((a, i) => {
    const b = polygon[(i + 1) % polygon.length], own = side * (a[axis] - level), next = side * (b[axis] - level);
    const crossing = own * next < 0 ? [a.map((x, k) => x + (b[k] - x) * own / (own - next))] : [];
    return own >= 0 ? [a, ...crossing] : crossing;
  });
}

/** Loose triangles, cut along a grid: a flat face has vertices only at its corners, and cannot bend. */
function refined(vertices, faces, cell) {
  const corners = [];
  const cut = (polygon, axis) => {
    if (polygon.length < 3) return;
    if (axis === 3) {
      for (let i = 2; i < polygon.length; i++) corners.push(...polygon[0], ...polygon[i - 1], ...polygon[i]);
      return;
    }
    const heights = polygon.map(corner => corner[axis]), top = Math.max(...heights);
    for (let k = Math.floor(Math.min(...heights) / cell) + 1; k * cell < top; k++) {
      cut(clipped(polygon, axis, k * cell, -1), axis + 1);
      polygon = clipped(polygon, axis, k * cell, 1);
    }
    cut(polygon, axis + 1);
  };
  for (let f = 0; f < faces.length; f += 3) {
    cut([0, 1, 2].map(k => [...vertices.subarray(3 * faces[f + k], 3 * faces[f + k] + 3)]), 0);
  }
  return Float32Array.from(corners);
}

/** Each node is a point, its shift and its turn. A place follows those that are nearest. */
function shiftAt(nodes, x, y, z) {
  let total = 0, u = 0, v = 0, w = 0;
  for (const [px, py, pz, sx, sy, sz, tx, ty, tz] of nodes) {
    const dx = x - px, dy = y - py, dz = z - pz, weight = (dx * dx + dy * dy + dz * dz + 1e-6) ** -4;
    total += weight;
    u += weight * (sx + ty * dz - tz * dy);
    v += weight * (sy + tz * dx - tx * dz);
    w += weight * (sz + tx * dy - ty * dx);
  }
  return [u / total, v / total, w / total];
}

/** A mesh in the drawn pose, moved by the nodes' shifts, which are exaggerated already. */
function bent(vertices, faces, nodes) {
  // The part counts too, so that a large one on a short link is not cut without end.
  const places = [...nodes];
  for (let i = 0; i < vertices.length; i += 3) places.push(vertices.subarray(i, i + 3));
  const size = places.reduce((most, place) => Math.max(most, between(place, nodes[0])), 0);
  const corners = refined(vertices, faces, FINE * size);
  for (let i = 0; i < corners.length; i += 3) {
    shiftAt(nodes, corners[i], corners[i + 1], corners[i + 2]).forEach((x, k) => { corners[i + k] += x; });
  }
  return { vertices: corners, faces: Uint32Array.from({ length: corners.length / 3 }, (_, i) => i) };
}
