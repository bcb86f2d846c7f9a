"""Seek one cloud of the camera's poses that explains several windows (Whyte and others 2010)."""

import math
from collections.abc import Callable
from itertools import product

import numpy as np

from ..arrays import Array, singles
from ..fourier import backward, forward
from .free_kernel import PRICES, levels_for
from .outlines import Outlines, Window, non_negative, normal_equations
from .path import Poses

# Each pose may give way to its neighbours: these shifts, and these turns.
_NEIGHBOURS = np.array(list(product((0, 1, -1, 1j, -1j), (0, 1, -1))))
_FIRST_FALL = 0.4  # from the middle pose to each of those
_RIDGE, _HAZE, _MOST_POSES = 0.002, 0.02, 400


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


def sought_poses(windows: Window, levers: Array, reach: int, paper: float) -> Poses:
    """Coarse to fine, as a free kernel is sought. Without a `paper` weight it stops at half the size."""
    shifts, turns = _NEIGHBOURS.T
    poses = Poses(singles(_FIRST_FALL ** (np.abs(shifts) + np.abs(turns))), shifts, turns.real).centred()
    for level in range(max(levels_for(reach), 2), -1 if paper else 1, -1):
        step = 2 ** (level / 2)
        wanted = math.ceil(reach / step) + 2
        outlines = Outlines(windows.reduced(step), wanted, paper)
        for price in PRICES:
            poses = _refitted(outlines, _with_neighbours(poses), levers, wanted, price)
        poses = poses.centred().scaled(math.sqrt(2))
    return poses.scaled(step / math.sqrt(2))


def _with_neighbours(poses: Poses) -> Poses:
    """On a grid of whole pixels."""
    shifts, turns = (
        np.round(own[:, None] + near) for own, near in zip(poses[1:], _NEIGHBOURS.T, strict=True)
    )
    grid, numbers = np.unique(
        np.stack([shifts.real, shifts.imag, turns.real], 2).reshape(-1, 3), axis=0, return_inverse=True
    )
    exposure = np.bincount(numbers.reshape(len(shifts), -1)[:, 0], poses.exposure, len(grid))
    return Poses(singles(exposure), grid[:, 0] + 1j * grid[:, 1], grid[:, 2])


def _refitted(outlines: Outlines, poses: Poses, levers: Array, reach: int, price: float) -> Poses:
    """The shares of the exposure, nowhere negative, that best explain all windows."""
    drawing = _Drawing(poses.seen_from(levers), reach)
    own, crossed = outlines.correlations(drawing.kernels(poses.exposure), price, together=False)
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

    found = _least_squares(curved, drawing.gathered(singles(wanted)), poses.exposure, 30)
    return _without_haze(poses._replace(exposure=found)) if found.any() else poses


def _least_squares(curved: Callable[[Array], Array], target: Array, start: Array, steps: int) -> Array:
    # A power iteration gives the curvature, and so the longest safe step.
    probe = np.ones_like(start)
    for _ in range(4):
        probe = curved(probe / (np.linalg.norm(probe) + 1e-12))
    return non_negative(curved, target, start, float(1 / (np.linalg.norm(probe) + 1e-12)), steps)


def _without_haze(poses: Poses) -> Poses:
    shares = poses.exposure
    count = min(np.count_nonzero(shares > _HAZE * shares.max()), _MOST_POSES)
    kept = np.argsort(-shares, kind="stable")[:count]
    return Poses(shares[kept] / shares[kept].sum(), poses.shifts[kept], poses.turns[kept])
