"""Run passes on a reduced picture. A wide blur leaves no fine detail, so this loses little and saves much."""

import math
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ..arrays import Array, Box, clipped
from ..pixels.picture import Picture
from ..pixels.tone import from_lightness, to_lightness
from .place import Place
from .tiles import Passes, Tiling

Inner = TypeVar("Inner", bound=Passes, covariant=True)
# A large tile is read in bands of about so many pixels, which overlap by so many reduced ones.
_AT_A_TIME, _OVERLAP = 500_000, 2
# A tile needs so little memory for each pixel that it may have this side.
_BYTES_PER_PIXEL, _SIDE = 60, 960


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

    @property
    def tiling(self) -> Tiling:
        return Tiling(min(2 * self.passes.tiling.side, _SIDE), bytes_per_pixel=_BYTES_PER_PIXEL)

    def apply(self, light: Array, place: Place) -> Array:
        # The reduced pixels lie on one grid round the picture's centre, whatever the tile.
        down, across = (-start % self.factor for start in place[:2])
        small = reduced(light, down, across, self.factor)
        place = Place(*(length / self.factor for length in place.moved(down, across)))
        # In lightness, so that grain stays as faint where the picture turns darker.
        changes = to_lightness(self.passes.apply(small, place)) - to_lightness(small)
        result, inner = light.copy(), slice(self.reach, -self.reach)
        rows, columns = (length - 2 * self.reach for length in light.shape[1:])
        skipped = self.reach // self.factor - _OVERLAP
        for plane, change in zip(result[:, inner, inner], changes[:, skipped:, skipped:], strict=True):
            change = _enlarged(change.T, across - _OVERLAP * self.factor, self.factor, columns)
            change = _enlarged(change.T, down - _OVERLAP * self.factor, self.factor, rows)
            is_changed = (change != 0) & ~clipped(plane)
            change += to_lightness(plane)
            np.copyto(plane, from_lightness(change), where=is_changed)
        return result

    def response(self, down: Array, across: Array) -> Array:
        within = np.outer(np.abs(down) * self.factor <= 0.5, np.abs(across) * self.factor <= 0.5)
        return np.where(within, self.passes.response(down * self.factor, across * self.factor), 1)


def reduced_tile(picture: Picture, box: Box, margin: int, factor: int) -> tuple[Array, Place]:
    """The reduced light of `box` and of so many reduced pixels round it, and where that lies."""
    tile, middle = box.grown(margin * factor), (factor - 1) / 2
    place = Place(*(length / factor for length in Place.of(tile, picture.box).moved(middle, middle)))
    if factor == 1:
        return picture.light(tile, 64), place
    rows, bands = max(_AT_A_TIME // (tile.width * factor), _OVERLAP) * factor, []
    for top in range(tile.y, tile.y + tile.height, rows):
        band = tile._replace(y=top, height=min(rows, tile.y + tile.height - top)).grown(_OVERLAP * factor)
        bands.append(
            reduced(picture.light(band, 64), middle, middle, factor)[
                :, _OVERLAP:-_OVERLAP, _OVERLAP:-_OVERLAP
            ]
        )
    return np.concatenate(bands, 1), place


def reduced(light: Array, down: float, across: float, factor: int) -> Array:
    """Every `factor`th pixel of C×H×W light, from the one at this place, with what would alias taken out."""
    return np.stack([_reduced(_reduced(plane, down, factor), across, factor) for plane in light])


def _cubic(distance: float) -> float:
    """Catmull-Rom's weight."""
    d = abs(distance)
    return 1.5 * d**3 - 2.5 * d**2 + 1 if d < 1 else -0.5 * d**3 + 2.5 * d**2 - 4 * d + 2 if d < 2 else 0.0


def _reduced(plane: Array, first: float, factor: int) -> Array:
    """The rows at `first`, `first` + `factor` and so on, transposed for the other axis's turn."""
    count, margin = len(plane) // factor, 3 * factor
    padded = np.pad(plane, ((margin, margin), (0, 0)), "edge")
    result = np.zeros((count, plane.shape[1]), np.float32)
    for row in range(math.floor(first) - 2 * factor + 1, math.ceil(first) + 2 * factor):
        if weight := _cubic((row - first) / factor) / factor:
            result += weight * padded[margin + row :: factor][:count]
    return np.ascontiguousarray(result.T)


def _enlarged(plane: Array, first: float, factor: int, length: int) -> Array:
    """`length` rows, interpolated between these, which lie at `first`, `first` + `factor` and so on."""
    plane, result = np.ascontiguousarray(plane), np.zeros((length, plane.shape[1]), np.float32)
    for phase in range(factor):
        position, rows = (phase - first) / factor, result[phase::factor]
        for row in range(math.floor(position) - 1, math.floor(position) + 3):
            if weight := _cubic(position - row):
                rows += weight * plane[row:][: len(rows)]
    return result
