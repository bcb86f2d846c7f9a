"""Types and small array tools that the mathematics shares."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class Box(NamedTuple):
    """A rectangle in pixels."""

    x: int
    y: int
    width: int
    height: int

    def grown(self, margin: int) -> "Box":
        return Box(self.x - margin, self.y - margin, self.width + 2 * margin, self.height + 2 * margin)

    def overlap(self, other: "Box") -> "Box":
        """The common part, whose width or height is 0 where there is none."""
        x, y = max(self.x, other.x), max(self.y, other.y)
        right = min(self.x + self.width, other.x + other.width)
        bottom = min(self.y + self.height, other.y + other.height)
        return Box(x, y, max(right - x, 0), max(bottom - y, 0))

    def within(self, outer: "Box") -> tuple[slice, slice]:
        """This box's rows and columns in an array that covers `outer`."""
        top, left = self.y - outer.y, self.x - outer.x
        return slice(top, top + self.height), slice(left, left + self.width)

    @property
    def area(self) -> int:
        return self.width * self.height


class Turn(NamedTuple):
    """One of the eight ways to lay a picture down: flip it as these say, and then transpose it."""

    rows: bool = False
    columns: bool = False
    transposed: bool = False

    def apply(self, planes: Array) -> Array:
        """A view with the last two axes turned."""
        planes = planes[..., :: -1 if self.rows else 1, :: -1 if self.columns else 1]
        return planes.swapaxes(-1, -2) if self.transposed else planes

    def angle(self, degrees: float) -> float:
        """The angle, rising to the right, of a line once it is turned."""
        degrees = -degrees if self.rows != self.columns else degrees
        return (90 - degrees if self.transposed else degrees) % 180

    def points(self, points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        """Pairs of down and across, once they are turned."""
        flipped = (
            (-down if self.rows else down, -across if self.columns else across) for down, across in points
        )
        return tuple((across, down) if self.transposed else (down, across) for down, across in flipped)

    @property
    def back(self) -> "Turn":
        return Turn(self.columns, self.rows, True) if self.transposed else self


def singles(values: object) -> Array:
    return np.asarray(values, np.float32)


def raised(positive: Array, power: float) -> Array:
    """Several times quicker than `**` on most processors."""
    logs = np.log(positive)
    logs *= power
    return np.exp(logs, out=logs)


def signed(sizes: Array, like: Array) -> Array:
    """`sizes`, which are used up, with the signs of `like`. Several times quicker than `np.copysign`."""
    bits = np.abs(sizes, out=sizes).view(f"u{sizes.itemsize}")
    bits |= like.astype(sizes.dtype, copy=False).view(bits.dtype) & (1 << 8 * sizes.itemsize - 1)
    return sizes


def white_of(values: Array) -> int:
    return 1 if values.dtype.kind == "f" else int(np.iinfo(values.dtype).max)


def clipped(values: Array) -> Array:
    """Where values, or light, are exactly black or white."""
    return (values == 0) | ((values > 0.999999) & (values < 1.000001))


def blown(light: Array) -> Array:
    """Where any channel of …×C×H×W light is exactly white."""
    return np.asarray((clipped(light) & (light > 0)).any(-3))


def halved(planes: Array) -> Array:
    """The means of 2×2 pixels. The last two axes must be even."""
    rows = planes[..., ::2, :] + planes[..., 1::2, :]
    cells = rows[..., ::2] + rows[..., 1::2]
    cells *= 0.25
    return cells


def box_mean(planes: Array, radius: int) -> Array:
    """The mean over a square round each pixel of the last two axes, with mirrored borders."""
    side, padding = 2 * radius + 1, [(0, 0)] * (planes.ndim - 2)
    for axis in (-1, -2):
        padded = np.pad(planes, [*padding, *((radius * (one == axis),) * 2 for one in (-2, -1))], "symmetric")
        sums = _running_sums(padded.astype(np.float64).ravel(), side, 1 if axis == -1 else padded.shape[-1])
        sums = sums.reshape(padded.shape)[..., : planes.shape[-2], : planes.shape[-1]]
        planes = np.divide(sums, side, out=np.empty(planes.shape, planes.dtype), casting="unsafe")
    return planes


def _running_sums(values: Array, count: int, step: int) -> Array:
    """Of so many values, `step` apart, from each one on. The last are spoilt. `np.cumsum` is far slower."""
    sums, covered = values.copy(), 1
    for digit in f"{count:b}"[1:]:
        doubled = np.empty_like(sums)
        doubled[-covered * step :] = 0
        np.add(sums[: -covered * step], sums[covered * step :], out=doubled[: -covered * step])
        sums, covered = doubled, 2 * covered
        if digit == "1":
            sums[: -covered * step] += values[covered * step :]
            covered += 1
    return sums


def resampling(length: int, new_length: int, step: float, *, beyond: bool = True) -> Array:
    """The matrix that takes values `step` apart, round the same middle, and smooths where it reduces.

    Past the ends the values go on as they were, or are 0 if nothing lies `beyond`.
    """
    places = (np.arange(new_length) - (new_length - 1) / 2) * step + (length - 1) / 2
    weights = (1 - np.abs(places[:, None] - np.arange(length)) / max(step, 1)).clip(0).astype(np.float32)
    return weights / weights.sum(1, keepdims=True) if beyond else weights
