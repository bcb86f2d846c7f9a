"""Fit one path of the camera to several windows (Whyte and others 2010; Hirsch and others 2011).

Points are across + i·down. A window's lever is how far it moves when the corners turn by one pixel.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from ..arrays import Array, singles
from ..fourier import backward, forward
from ..psf.kernels import softened
from .free_kernel import POLISHING_PRICE
from .outlines import Outlines, Window, normal_equations

# A kernel's faint parts do not count towards its path, and paths are compared once smoothed with this σ.
_FAINT, _SMOOTHING = 0.12, 1.0
# The turn that is tried first for each pixel along a kernel.
_FIRST_TURNS = np.linspace(-2.4, 2.4, 9)
_ROUNDS, _STEPS = 5, 30
# Each pose may give way to its neighbours: these shifts, and these turns.
_NEIGHBOURS = np.array(list(product((0, 1, -1, 1j, -1j), (0, 1, -1))))
_RIDGE, _HAZE, _MOST_POSES = 0.002, 0.02, 400


class Path(NamedTuple):
    """For each pose: its share of the exposure, its shift, and how far it turns the corners."""

    exposure: Array
    shifts: Array
    turns: Array

    def centred(self) -> "Path":
        exposure = self.exposure / self.exposure.sum()
        return Path(exposure, self.shifts - exposure @ self.shifts, self.turns - exposure @ self.turns)


class _Drawing:
    """Turns shares of the exposure into each window's kernel. Each pose lights four pixels of each."""

    def __init__(self, points: Array, reach: int) -> None:
        self.side = side = 2 * reach + 1
        (top, down), (left, across) = (
            np.divmod((part + reach).clip(0, side - 1 - 1e-3), 1) for part in (points.imag, points.real)
        )
        first = ((np.arange(len(points))[:, None] * side + top) * side + left).astype(np.intp)
        self._pixels, self._size = (
            np.stack([first, first + 1, first + side, first + side + 1]),
            len(points) * side**2,
        )
        self._parts = singles(
            [(1 - down) * (1 - across), (1 - down) * across, down * (1 - across), down * across]
        )

    def kernels(self, shares: Array) -> Array:
        sums = np.bincount(self._pixels.ravel(), (self._parts * shares).ravel(), self._size)
        return singles(sums).reshape(-1, self.side, self.side)

    def gathered(self, planes: Array) -> Array:
        """The transpose of `kernels`."""
        return np.asarray(np.einsum("knp,knp->p", planes.ravel()[self._pixels], self._parts))


def path_through(kernels: list[Array], levers: Array) -> Path:
    """The path that is most like these kernels, of which some may be quite wrong.

    Each in turn is taken for the path as its window saw it, with a turn that varies smoothly along it.
    """
    reach = max(map(len, kernels)) // 2 + 2
    offsets = np.arange(-reach, reach + 1)
    bell = singles(np.exp(-(((offsets[:, None] - offsets) / _SMOOTHING) ** 2) / 2))
    paths = [_points_of(kernel) for kernel in kernels]
    wanted = (
        bell
        @ np.concatenate([_Drawing(path.shifts[None], reach).kernels(path.exposure) for path in paths])
        @ bell
    )
    wanted /= np.linalg.norm(wanted, axis=(1, 2), keepdims=True)

    def tried(number: int, factors: Array) -> tuple[float, Path]:
        exposure, points, _ = paths[number]
        along = points * np.exp(-1j * np.angle(exposure @ points**2) / 2)
        terms = np.stack([along.real, along.imag, along.real**2 / (np.abs(along).max() + 1)])
        turns = factors @ terms - factors @ terms @ exposure
        path = Path(exposure, points - turns * levers[number], turns)
        found = bell @ _Drawing(path.shifts + turns * levers[:, None], reach).kernels(exposure) @ bell
        likeness = (found * wanted).sum((1, 2)) / np.linalg.norm(found, axis=(1, 2))
        return float(np.sum(likeness**6)), path

    def best_from(number: int) -> tuple[float, Path]:
        factors = max(
            (np.array([turn, 0, 0]) for turn in _FIRST_TURNS), key=lambda one: tried(number, one)[0]
        )
        best = tried(number, factors)
        for size, move in product((1 / 2, 1 / 4, 1 / 4, 1 / 8, 1 / 16), np.r_[np.eye(3), -np.eye(3)]):
            if (other := tried(number, factors + size * move))[0] > best[0]:
                best, factors = other, factors + size * move
        return best

    return max(map(best_from, range(len(kernels))), key=lambda found: found[0])[1].centred()


def _points_of(kernel: Array) -> Path:
    around = softened(kernel, _SMOOTHING)
    rim = (len(around) - len(kernel)) // 2
    rows, columns = np.nonzero(kernel * (around[rim:-rim, rim:-rim] >= _FAINT * around.max()))
    return Path(kernel[rows, columns], columns + 1j * rows, np.zeros(len(rows))).centred()


def polished_path(windows: Window, path: Path, levers: Array, paper: float) -> Path:
    """Fitted to the windows themselves, as a free kernel is."""
    reach = int(np.abs(path.shifts + path.turns * levers[:, None]).max()) + 4
    outlines = Outlines(windows, reach, paper)
    for _ in range(_ROUNDS):
        path = _refitted(outlines, _with_neighbours(path), levers, reach)
    return path.centred()


def _with_neighbours(path: Path) -> Path:
    """On a grid of whole pixels."""
    shifts, turns = (np.round(own[:, None] + near) for own, near in zip(path[1:], _NEIGHBOURS.T, strict=True))
    poses, numbers = np.unique(
        np.stack([shifts.real, shifts.imag, turns.real], 2).reshape(-1, 3), axis=0, return_inverse=True
    )
    exposure = np.bincount(numbers.reshape(len(shifts), -1)[:, 0], path.exposure, len(poses))
    return Path(singles(exposure), poses[:, 0] + 1j * poses[:, 1], poses[:, 2])


def _refitted(outlines: Outlines, path: Path, levers: Array, reach: int) -> Path:
    """The shares of the exposure, nowhere negative, that best explain all windows."""
    drawing = _Drawing(path.shifts + path.turns * levers[:, None], reach)
    own, crossed = outlines.correlations(drawing.kernels(path.exposure), POLISHING_PRICE, together=False)
    # Each window counts by its edges, but none for much more than the usual one.
    weights = 1 / (own[:, :1, :1] + np.median(own[:, 0, 0]) + np.float32(1e-12))
    power, wanted = normal_equations(own * weights, crossed * weights, reach)
    padded, within = (
        np.zeros((len(levers), *[power.shape[1]] * 2), np.float32),
        np.s_[:, : drawing.side, : drawing.side],
    )

    def curved(shares: Array) -> Array:
        padded[within] = drawing.kernels(shares)
        return drawing.gathered(backward(forward(padded) * (power + _RIDGE), padded.shape)[within])

    # A power iteration gives the curvature, and so the longest safe step.
    probe = np.ones_like(path.exposure)
    for _ in range(4):
        probe = curved(probe / (np.linalg.norm(probe) + 1e-12))
    rate, target = 1 / (np.linalg.norm(probe) + 1e-12), drawing.gathered(singles(wanted))
    found = ahead = path.exposure
    for done in range(_STEPS):
        last, found = found, np.maximum(ahead - rate * (curved(ahead) - target), 0)
        ahead = found + np.float32(done / (done + 3)) * (found - last)
    if not found.any():
        return path
    kept = np.argsort(-found, kind="stable")[
        : min(np.count_nonzero(found > _HAZE * found.max()), _MOST_POSES)
    ]
    return Path(found[kept] / found[kept].sum(), path.shifts[kept], path.turns[kept])
