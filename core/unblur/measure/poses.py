"""Draw one cloud of the camera's poses through kernels (Whyte and others 2010; Hirsch and others 2011)."""

import numpy as np

from ..arrays import Array, singles
from .outlines import non_negative
from .path import Poses

# A kernel's faint parts do not count towards its path, and paths are compared once smoothed with this σ.
_FAINT, _SMOOTHING = 0.12, 0.8
# A path is drawn from so many poses. A window that does not show a pose counts as if it showed this much.
_CANDIDATES, _UNSEEN = 3000, 0.015
# A kernel counts by these powers of its likeness to the path, and of its area: a search may shrink it.
_LIKENESS, _AREA = 4, 1.5
_POSE_PRICE = 0.05
# A kernel's middle is known only to about a pixel, so each round it may move by one of these.
_NUDGES, _ROUNDS = np.array([0, *np.outer([1 / 2, 1], [1, -1, 1j, -1j]).ravel()]), 4
_HAZE, _MOST_POSES = 0.02, 400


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


def poses_through(kernels: list[Array], levers: Array) -> Poses:
    """The poses that are most like these kernels, of which some may be wrong."""
    paths = [Poses.of_kernel(kernel, _FAINT) for kernel in kernels]
    reach = int(max(np.abs([path.shifts.real, path.shifts.imag]).max() for path in paths)) + 3
    offsets = np.arange(-reach, reach + 1)
    bell = singles(np.exp(-(((offsets[:, None] - offsets) / _SMOOTHING) ** 2) / 2))

    def moved(by: Array) -> Array:
        drawings = (_Drawing(path.shifts[None] + move, reach) for path, move in zip(paths, by, strict=True))
        drawn = [drawing.kernels(path.exposure) for drawing, path in zip(drawings, paths, strict=True)]
        return np.asarray(bell @ np.concatenate(drawn) @ bell)

    moves, trust = np.zeros(len(paths), complex), np.ones(len(paths), np.float32)
    for _ in range(_ROUNDS):
        wanted = moved(moves)
        path = _likeliest_poses(wanted, trust, levers)
        drawing = _Drawing(path.seen_from(levers), reach)
        weights = (trust / np.square(wanted).sum((1, 2)) ** _AREA)[:, None, None]
        path = path._replace(exposure=_matched(drawing, bell, wanted, weights, path.exposure))
        found = _unit(bell @ drawing.kernels(path.exposure) @ bell)
        likeness = np.array([(found * _unit(moved(moves + nudge))).sum((1, 2)) for nudge in _NUDGES])
        moves, trust = moves + _NUDGES[likeness.argmax(0)], likeness.max(0) ** _LIKENESS
    return _without_haze(path).centred()


def _likeliest_poses(kernels: Array, trust: Array, levers: Array) -> Poses:
    """Of all on a grid of whole pixels, those that most of the kernels show."""
    reach = kernels.shape[1] // 2
    offsets = np.arange(-reach, reach + 1)
    shown = np.zeros((len(offsets),) * 3, np.float32)
    for kernel, weight, lever in zip(kernels, trust, levers, strict=True):
        rows, columns = (
            np.rint(reach + offsets + part * offsets[:, None]).astype(int).clip(0, 2 * reach)
            for part in (lever.imag, lever.real)
        )
        shown += (weight * np.log(kernel + _UNSEEN))[rows[:, :, None], columns[:, None]]
    best = np.argsort(-shown, None, kind="stable")[:_CANDIDATES]
    turns, down, across = (offsets[part] for part in np.unravel_index(best, shown.shape))
    likelihood = np.exp((shown.flat[best] - shown.max()) / trust.sum())
    return Poses(singles(likelihood), across + 1j * down, turns.astype(float))


def _matched(drawing: _Drawing, bell: Array, wanted: Array, weights: Array, likelihood: Array) -> Array:
    """The shares whose kernels, smoothed by `bell`, come closest to those that are wanted."""

    def gathered(planes: Array) -> Array:
        return drawing.gathered(bell @ (weights * planes) @ bell)

    target = gathered(wanted)
    # An unlikely pose has a price. Or it would serve one window, and spread a haze over the others.
    target -= _POSE_PRICE * target.max() * (1 - likelihood)

    def curved(shares: Array) -> Array:
        return gathered(bell @ drawing.kernels(shares) @ bell)

    # A power iteration gives the curvature, and so the longest safe step.
    probe = np.ones_like(target)
    for _ in range(4):
        probe = curved(probe / (np.linalg.norm(probe) + 1e-12))
    return non_negative(curved, target, 0 * target, float(1 / (np.linalg.norm(probe) + 1e-12)), 80)


def _unit(planes: Array) -> Array:
    return np.asarray(planes / (np.linalg.norm(planes, axis=(1, 2), keepdims=True) + 1e-12))


def _without_haze(path: Poses) -> Poses:
    shares = path.exposure
    count = min(np.count_nonzero(shares > _HAZE * shares.max()), _MOST_POSES)
    kept = np.argsort(-shares, kind="stable")[:count]
    return Poses(shares[kept] / shares[kept].sum(), path.shifts[kept], path.turns[kept])
