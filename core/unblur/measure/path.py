"""The camera's path as one smooth curve, and how to thread it through a cloud of poses.

Points are across + i·down. A window's lever is how far it moves when the corners turn by one pixel.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..psf.kernels import anchored, drawn, softened
from ..psf.shake import Shake

# A kernel's parts count above this share of its peak, once it is smoothed with this σ.
_FAINT, _SMOOTHING = 0.06, 0.8
# A turn moves the usual window by this share of what it moves the corners.
USUAL_LEVER = 0.55
# The thread runs through stations this far apart, which hold at least this share of the usual one's light.
_APART, _LEAST_LIGHT, _MOST_STATIONS = 2.5, 0.15, 120
# A path has a knot for so many pixels of its length, within these numbers.
_PIXELS_PER_KNOT, _KNOTS = 1.5, (10, 40)


class Poses(NamedTuple):
    """For each pose: its share of the exposure, its shift, and how far it turns the corners."""

    exposure: Array
    shifts: Array
    turns: Array

    @classmethod
    def of_kernel(cls, kernel: Array, faint: float = _FAINT) -> "Poses":
        around = softened(kernel, _SMOOTHING)
        rim = (len(around) - len(kernel)) // 2
        rows, columns = np.nonzero(kernel.clip(0) * (around[rim:-rim, rim:-rim] >= faint * around.max()))
        return cls(kernel[rows, columns], columns + 1j * rows, np.zeros(len(rows))).centred()

    def centred(self) -> "Poses":
        exposure = self.exposure / self.exposure.sum()
        return Poses(exposure, self.shifts - exposure @ self.shifts, self.turns - exposure @ self.turns)

    def scaled(self, factor: float) -> "Poses":
        return Poses(self.exposure, self.shifts * factor, self.turns * factor)

    def as_shake(self) -> Shake:
        """Without the turns."""
        return Shake(anchored(drawn(self.shifts, self.exposure)))

    @property
    def points(self) -> Array:
        """Poses × (across, down, turn), in which distances are those that a usual window sees."""
        return np.asarray(np.c_[self.shifts.real, self.shifts.imag, USUAL_LEVER * self.turns])

    def seen_from(self, levers: Array) -> Array:
        """Windows × poses: how far each has moved."""
        return np.asarray(self.shifts + self.turns * levers[:, None])


def threaded(poses: Poses) -> Array:
    """Knots × (across, down, turn): a short curve through the poses, at equal steps of time."""
    stations, light = _stations(poses.points, poses.exposure)
    order = _shortest_tour(stations)
    stations, light = stations[order], light[order] / light.sum()
    count = int(np.clip(length_of(stations) / _PIXELS_PER_KNOT, *_KNOTS))
    times, passed = (np.arange(count) + 0.5) / count, np.cumsum(light) - light / 2
    return np.transpose([np.interp(times, passed, axis) for axis in stations.T]) / (1, 1, USUAL_LEVER)


def length_of(points: Array) -> float:
    return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


def between_knots(count: int, steps: int) -> Array:
    """The matrix that turns knots into so many poses for each."""
    times = (np.arange(count * steps) + 0.5) / (count * steps) * (count - 1)
    return np.asarray((1 - np.abs(times[:, None] - np.arange(count))).clip(0), np.float32)


def poses_along(knots: Array, steps: int) -> Poses:
    across, down, turns = (between_knots(len(knots), steps) @ knots).T
    return Poses(np.full(len(turns), 1 / len(turns)), across + 1j * down, turns)


def _stations(points: Array, weights: Array) -> tuple[Array, Array]:
    """Places along the cloud's ridge, and the light that is nearest to each."""
    heaviest = np.argsort(-weights, kind="stable")[: 10 * _MOST_STATIONS]
    points, weights = points[heaviest], weights[heaviest]
    squares = _squared_distances(points, points)
    density = np.exp(-squares / 2) @ weights
    chosen: list[int] = []
    while density.max() > 0 and len(chosen) < _MOST_STATIONS:
        chosen.append(int(density.argmax()))
        density[squares[chosen[-1]] < _APART**2] = 0
    stations = points[chosen]
    for _ in range(3):
        near = np.exp(-2 * _squared_distances(stations, points) / _APART**2) * weights
        stations = near @ points / near.sum(1, keepdims=True)
    light = np.bincount(_squared_distances(stations, points).argmin(0), weights, len(stations))
    kept = light > _LEAST_LIGHT * light.mean()
    return stations[kept], light[kept]


def _shortest_tour(points: Array) -> Array:
    """An order with few long jumps, by reversing stretches for as long as that helps (Croes 1958)."""
    count = len(points)
    # One more point, which is near all others, closes the ring.
    costs = np.pad(_squared_distances(points, points) ** (3 / 4), (0, 1))
    centred = points - points.mean(0)
    along = np.argsort(centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1], kind="stable")
    tours = []
    for order in (along, *(_nearest_first(costs[:-1, :-1], start) for start in along[[0, count // 2, -1]])):
        tour = np.r_[count, order, count]
        while True:
            starts, ends = tour[:-1], tour[1:]
            legs = costs[starts, ends]
            changes = costs[starts[:, None], starts] + costs[ends[:, None], ends] - legs[:, None] - legs
            first, last = divmod(np.triu(changes, 2).argmin(), count + 1)
            if last < first + 2 or changes[first, last] > -1e-9:
                break
            tour[first + 1 : last + 1] = tour[last:first:-1].copy()
        tours.append((legs.sum(), tour[1:-1]))
    return min(tours, key=lambda pair: pair[0])[1]


def _nearest_first(costs: Array, start: int) -> Array:
    order, costs = [start], costs.copy()
    for _ in range(len(costs) - 1):
        costs[:, order[-1]] = np.inf
        order.append(int(costs[order[-1]].argmin()))
    return np.array(order)


def _squared_distances(some: Array, others: Array) -> Array:
    return np.asarray(
        sum(np.square(one[:, None] - other) for one, other in zip(some.T, others.T, strict=True))
    )
