"""A camera that rolled as it moved. One path gives each place its own kernel (Whyte and others 2010)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from ..arrays import Array, Turn
from .base import Blur
from .field import Field, Zone, fade
from .kernels import drawn
from .shake import Shake

# From one zone to the next a kernel's ends move this many pixels apart, unless the zones would then be
# smaller than this, which is slow.
_STEP, _SMALLEST_ZONE = 3.0, 200
_FADE, _SAME_SIZE = 0.2, 0.004


@dataclass(frozen=True, eq=False)
class RollField(Field):
    """For each pose of the camera: its share of the exposure, its shift as across + i·down, and its angle."""

    exposure: Array
    shifts: Array
    angles: Array  # in radians, from across towards down
    height: int
    width: int
    scale: int = 1  # by which the passes reduce the picture

    form = "roll"

    def kernel_at(self, down: float, across: float) -> Shake:
        moves = self.shifts + 1j * self.angles * complex(across * self.width, down * self.height) / 2
        return Shake(drawn(moves, self.exposure))

    def zones(self) -> list[Zone]:
        return [(row, column) for row in range(self._counts[0]) for column in range(self._counts[1])]

    def blur_in(self, zone: Zone, blur: Blur) -> Blur:
        found = self.kernel_at(
            *((2 * number + 1) / count - 1 for number, count in zip(zone, self._counts, strict=True))
        )
        ratio = blur.size / self._middle.size
        return found if abs(ratio - 1) < _SAME_SIZE else found.scaled(ratio)

    def shares(self, down: Array, across: Array) -> Iterator[tuple[Zone, Array]]:
        rows, columns = (
            fade(((part + 1) * count / 2 - 0.5).clip(0, count - 1) - np.arange(count)[:, None], _FADE).astype(
                np.float32
            )
            for part, count in zip((down, across), self._counts, strict=True)
        )
        for row in np.flatnonzero(rows.any(1)).tolist():
            for column in np.flatnonzero(columns.any(1)).tolist():
                yield (row, column), np.outer(rows[row], columns[column])

    def turned(self, turn: Turn) -> "RollField":
        down, across = np.transpose(turn.points(tuple(zip(self.shifts.imag, self.shifts.real, strict=True))))
        height, width = (self.width, self.height) if turn.transposed else (self.height, self.width)
        return replace(
            self,
            shifts=across + 1j * down,
            angles=self.angles * (-1) ** sum(turn),
            height=height,
            width=width,
        )

    def described(self, blur: Blur) -> str:
        lengths = np.array([self.kernel_at(*place).length for place in product((-1, 0, 1), repeat=2)])
        lengths *= blur.size / self._middle.size
        return f"Camera shake with a roll, {min(lengths):.0f} to {max(lengths):.0f} px across"

    @cached_property
    def most(self) -> float:
        sizes = [self.kernel_at(down, across).size for down in (0, -1, 1) for across in (0, -1, 1)]
        return max(sizes) / sizes[0]

    @property
    def roll(self) -> float:
        """The angle of an even turn with the same spread."""
        return math.sqrt(12 * self.exposure @ (self.angles - self.exposure @ self.angles) ** 2)

    @cached_property
    def _middle(self) -> Shake:
        return self.kernel_at(0, 0)

    @cached_property
    def _counts(self) -> tuple[int, int]:
        per_pixel = min(self.roll / _STEP, 1 / _SMALLEST_ZONE) / self.scale
        return max(round(self.height * per_pixel), 1), max(round(self.width * per_pixel), 1)
