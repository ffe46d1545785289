"""Every root of 2k Hermitian forms in k complex unknowns, by continuation.

In isotropic coordinates a point and its conjugate are separate unknowns, z and w, and each form
is bilinear: w·A·z = 0. Such a system has at most C(2k, k) isolated roots (six for a triad), and
with probability one a path leads to each from a root of a random product of linear factors.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from cadlink.solver.arrays import Array, ComplexArray

__all__ = ["ATTEMPTS", "Flags", "all_roots"]

Flags = NDArray[np.bool_]

MAX_STEPS = 600
#: The homotopy parameter falls from 1 to this; a path that stalls beyond END_ZONE is singular.
END = 1e-13
END_ZONE = 1e-6
#: A root whose homogeneous coordinate is this small lies at infinity.
INFINITE = 1e-3
SINGULAR = 1e-7
ATTEMPTS = 3


@dataclass(frozen=True)
class _Homotopy:
    #: (paths, 2k, k + 1, k + 1) and (2k, k + 1, k + 1)
    target: ComplexArray
    start: ComplexArray
    #: (2, 2k + 2): one linear equation each scales z and w.
    patches: ComplexArray

    def among(self, paths: NDArray[np.intp]) -> "_Homotopy":
        return _Homotopy(self.target[paths], self.start, self.patches)

    def linearised(self, x: ComplexArray, s: Array) -> tuple[ComplexArray, ComplexArray]:
        """The equations' values and their Jacobian."""
        z, w = np.split(x, 2, axis=1)
        forms = self.target + s[:, None, None, None] * (self.start - self.target)
        by_z, by_w = np.einsum("pjab,pa->pjb", forms, w), np.einsum("pjab,pb->pja", forms, z)
        patches = np.broadcast_to(self.patches, (len(x), *self.patches.shape))
        values = np.hstack([np.einsum("pjb,pb->pj", by_z, z), x @ self.patches.T - 1])
        return values, np.concatenate([np.concatenate([by_z, by_w], axis=2), patches], axis=1)

    def slope(self, x: ComplexArray, s: Array) -> ComplexArray:
        z, w = np.split(x, 2, axis=1)
        change = np.einsum("pjab,pa,pb->pj", self.start - self.target, w, z)
        return -_solve(self.linearised(x, s)[1], np.pad(change, ((0, 0), (0, 2))))

    def correction(self, x: ComplexArray, s: Array) -> ComplexArray:
        values, jacobian = self.linearised(x, s)
        return -_solve(jacobian, values)


def all_roots(forms: ComplexArray, attempts: int = ATTEMPTS) -> tuple[ComplexArray, Flags]:
    """Find every root of (N, 2k, k + 1, k + 1) Hermitian forms in (1, y).

    Returns (N, paths, k) candidates, and (N,) flags that no root was missed.

    A root that is not real comes back as its real part, which will not satisfy the forms.
    """
    roots, certain = _roots(forms, 0)
    for attempt in range(1, attempts):
        again = np.flatnonzero(~certain)
        if not len(again):
            break
        more = np.full((len(forms), *roots[0].shape), np.nan, complex)
        found, certain[again] = _roots(forms[again], attempt)
        more[again, : found.shape[1]] = found
        roots = np.concatenate([roots, more[:, : found.shape[1]]], axis=1)
    return roots, certain


def _roots(forms: ComplexArray, seed: int) -> tuple[ComplexArray, Flags]:
    count, k = len(forms), forms.shape[-1] - 1
    start, patches, origins = _start_system(k, np.random.default_rng(seed))
    sizes = np.linalg.norm(forms, axis=(2, 3), keepdims=True)
    target = np.repeat(forms / np.maximum(sizes, 1e-12), len(origins), axis=0)
    homotopy = _Homotopy(target, start, patches)
    with np.errstate(all="ignore"):
        x, s = _track(homotopy, np.tile(origins, (count, 1)))
        x, regular = _finish(homotopy, x)
        z, w = np.split(x, 2, axis=1)
        weight = np.minimum(*(abs(v[:, 0]) / np.linalg.norm(v, axis=1) for v in (z, w)))
        roots = (z[:, 1:] / z[:, :1] + (w[:, 1:] / w[:, :1]).conj()) / 2
    accounted = ((s < END_ZONE) & (regular | (weight < INFINITE))).reshape(count, -1)
    # Two paths that end on one regular root have jumped, and some other root is lost.
    labels = np.where(regular, x @ np.exp(1j * np.arange(x.shape[1])), np.nan).reshape(count, -1)
    meetings = abs(labels[:, :, None] - labels[:, None, :]) < 1e-9
    certain = accounted.all(axis=1) & (meetings.sum(axis=2) <= 1).all(axis=1)
    return roots.reshape(count, -1, k), certain


def _start_system(
    k: int, random: np.random.Generator
) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
    """Forms that factor as (a·w)(b·z), the patches, and the roots: k factors vanish in each."""
    a, b = (random.normal(size=(2, 2 * k + 1, k + 1, 2)) @ [1, 1j]) / np.sqrt(2 * k + 2)
    patches = np.zeros((2, 2 * k + 2), complex)
    patches[0, : k + 1], patches[1, k + 1 :] = b[-1], a[-1]
    last = np.eye(k + 1)[-1]
    roots = [
        np.r_[
            np.linalg.solve(b[[*chosen, -1]], last),
            np.linalg.solve(a[[j for j in range(2 * k + 1) if j not in chosen]], last),
        ]
        for chosen in combinations(range(2 * k), k)
    ]
    return a[:-1, :, None] * b[:-1, None, :], patches, np.array(roots)


def _track(homotopy: _Homotopy, x: ComplexArray) -> tuple[ComplexArray, Array]:
    s, step = np.ones(len(x)), np.full(len(x), 0.05)
    for _ in range(MAX_STEPS):
        live = np.flatnonzero((s > END) & (step > np.where(s < END_ZONE, 1e-2, 1e-9) * s))
        if not len(live):
            break
        h = np.minimum(step[live], 0.9 * s[live])
        moved, good = _step(homotopy.among(live), x[live], s[live], h)
        x[live[good]] = moved[good]
        s[live[good]] -= h[good]
        step[live] = np.where(good, np.minimum(1.6 * h, 0.2), h / 2.5)
    return x, s


def _step(homotopy: _Homotopy, x: ComplexArray, s: Array, h: Array) -> tuple[ComplexArray, Flags]:
    """Runge-Kutta, then Newton, which must find the prediction close already."""
    back = h[:, None]
    first = homotopy.slope(x, s)
    second = homotopy.slope(x - back / 2 * first, s - h / 2)
    third = homotopy.slope(x - back * (2 * second - first), s - h)
    x = x - back * (first + 4 * second + third) / 6
    good = np.ones(len(x), bool)
    for limit in (1e-3, 1e-6):
        change = homotopy.correction(x, s - h)
        x = x + change
        good &= np.linalg.norm(change, axis=1) < limit * np.linalg.norm(x, axis=1)
    return x, good


def _finish(homotopy: _Homotopy, x: ComplexArray) -> tuple[ComplexArray, Flags]:
    end = np.zeros(len(x))
    for _ in range(8):
        change = homotopy.correction(x, end)
        x = np.where(np.linalg.norm(change, axis=1, keepdims=True) < 1e-2, x + change, x)
    values = np.linalg.svd(homotopy.linearised(x, end)[1], compute_uv=False)
    return x, values[:, -1] > SINGULAR * values[:, 0]


def _solve(matrices: ComplexArray, sides: ComplexArray) -> ComplexArray:
    try:
        return np.asarray(np.linalg.solve(matrices, sides[..., None]), complex)[..., 0]
    except np.linalg.LinAlgError:
        inverse = np.linalg.pinv(np.nan_to_num(matrices, posinf=0, neginf=0))
        return np.asarray(inverse @ sides[..., None])[..., 0]
