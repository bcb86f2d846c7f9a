"""Run passes on a reduced picture. A wide blur leaves no fine detail, so this loses little and saves much."""

import math
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ..arrays import Array, Box, clipped
from ..pixels.picture import Picture
from ..pixels.tone import from_lightness, to_lightness
from .place import Place
from .tiles import Passes

Inner = TypeVar("Inner", bound=Passes, covariant=True)


@dataclass(frozen=True)
class ReducedPasses(Generic[Inner]):
    """Adds the correction that `passes` make at 1/`factor` of the size to the full picture."""

    passes: Inner
    factor: int

    @property
    def count(self) -> int:
        return self.passes.count

    @property
    def reach(self) -> int:
        return (self.passes.reach + 3) * self.factor

    def apply(self, light: Array, place: Place) -> Array:
        # The reduced pixels lie on one grid round the picture's centre, whatever the tile.
        down, across = (-start % self.factor for start in place[:2])
        small = reduced(light, down, across, self.factor)
        place = Place(*(length / self.factor for length in place.moved(down, across)))
        # In lightness, so that grain stays as faint where the picture turns darker.
        change = (to_lightness(self.passes.apply(small, place)) - to_lightness(small)).swapaxes(1, 2)
        change = _enlarged(change, across, self.factor, light.shape[2]).swapaxes(1, 2)
        result = _enlarged(change, down, self.factor, light.shape[1])
        kept = (result == 0) | clipped(light)
        result += to_lightness(light)
        return np.where(kept, light, from_lightness(result))

    def response(self, down: Array, across: Array) -> Array:
        within = np.outer(np.abs(down) * self.factor <= 0.5, np.abs(across) * self.factor <= 0.5)
        return np.where(within, self.passes.response(down * self.factor, across * self.factor), 1)


def reduced_tile(picture: Picture, box: Box, margin: int, factor: int) -> tuple[Array, Place]:
    """The reduced light of `box` and of so many reduced pixels round it, and where that lies."""
    tile, middle = box.grown(margin * factor), (factor - 1) / 2
    light, place = picture.light(tile, 64), Place.of(tile, picture.box).moved(middle, middle)
    light = light if factor == 1 else reduced(light, middle, middle, factor)
    return light, Place(*(length / factor for length in place))


def reduced(light: Array, down: float, across: float, factor: int) -> Array:
    """Every `factor`th pixel of C×H×W light, from the one at this place, with what would alias taken out."""
    return _reduced(_reduced(light, down, factor), across, factor)


def _cubic(distance: float) -> float:
    """Catmull-Rom's weight."""
    d = abs(distance)
    return 1.5 * d**3 - 2.5 * d**2 + 1 if d < 1 else -0.5 * d**3 + 2.5 * d**2 - 4 * d + 2 if d < 2 else 0.0


def _reduced(planes: Array, first: float, factor: int) -> Array:
    """The rows at `first`, `first` + `factor` and so on, transposed for the other axis's turn."""
    count, margin = planes.shape[1] // factor, 3 * factor
    padded = np.pad(planes, ((0, 0), (margin, margin), (0, 0)), "edge")
    result = np.zeros((len(planes), count, planes.shape[2]), np.float32)
    for row in range(math.floor(first) - 2 * factor + 1, math.ceil(first) + 2 * factor):
        if weight := _cubic((row - first) / factor) / factor:
            result += weight * padded[:, margin + row :: factor][:, :count]
    return np.ascontiguousarray(result.swapaxes(1, 2))


def _enlarged(planes: Array, first: float, factor: int, length: int) -> Array:
    """`length` rows, interpolated between those that `_reduced` took."""
    padded = np.pad(planes, ((0, 0), (3, 4), (0, 0)), "edge")
    result = np.zeros((len(planes), length, planes.shape[2]), np.float32)
    for phase in range(factor):
        position, rows = (phase - first) / factor, result[:, phase::factor]
        for row in range(math.floor(position) - 1, math.floor(position) + 3):
            if weight := _cubic(position - row):
                rows += weight * padded[:, 3 + row :][:, : rows.shape[1]]
    return result
