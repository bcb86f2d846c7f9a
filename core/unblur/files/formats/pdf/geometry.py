"""Places on a page. As in PDF, a point is a row that is multiplied by a 3×3 matrix on its right."""

from typing import Any, NamedTuple

import numpy as np

from ....arrays import Array

UNIT_SQUARE = (0, 0), (1, 0), (0, 1), (1, 1)


class Bounds(NamedTuple):
    """An upright rectangle."""

    x0: float
    y0: float
    x1: float
    y1: float

    @classmethod
    def around(cls, points: Any) -> "Bounds":
        corners = np.asarray(points, float).reshape(-1, 2)
        return cls(*corners.min(0).tolist(), *corners.max(0).tolist())

    @property
    def area(self) -> float:
        return self.overlap(self)

    @property
    def middle(self) -> Array:
        return np.array([self.x0 + self.x1, self.y0 + self.y1]) / 2

    def overlap(self, other: "Bounds") -> float:
        width = min(self.x1, other.x1) - max(self.x0, other.x0)
        return max(width, 0) * max(min(self.y1, other.y1) - max(self.y0, other.y0), 0)

    def holds(self, x: float, y: float) -> bool:
        return self.x0 <= x <= self.x1 and self.y0 <= y <= self.y1


def matrix_of(numbers: Any) -> Array:
    matrix = np.eye(3)
    if len(numbers) == 6:
        matrix[:, :2] = np.reshape([float(number) for number in numbers], (3, 2))
    return matrix


def shift(x: float, y: float) -> Array:
    return matrix_of((1, 0, 0, 1, x, y))


def moved(points: Any, matrix: Array) -> Array:
    return np.asarray(points, float).reshape(-1, 2) @ matrix[:2, :2] + matrix[2, :2]


def corners_of(rectangle: Any) -> Array:
    x0, y0, x1, y1 = map(float, rectangle)
    return np.array([(x0, y0), (x1, y0), (x0, y1), (x1, y1)])
