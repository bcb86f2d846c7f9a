"""The Sharpen filter: v + k·(v − mean of the 8 neighbours), with k = S/(100 − S)."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .place import Place
from .tiles import Tiling


@dataclass(frozen=True)
class SharpenPasses:
    sharpness: float
    count: int

    @property
    def reach(self) -> int:
        return self.count

    @property
    def tiling(self) -> Tiling:
        return Tiling()

    @property
    def _weight(self) -> float:
        return self.sharpness / (100 - self.sharpness)

    def apply(self, light: Array, place: Place) -> Array:
        result = light.copy()
        width = light.shape[2]
        # In a flattened plane every step is one contiguous sweep; the rows meet only in the margin.
        for plane in result.reshape(len(result), -1):
            for _ in range(self.count):
                # Differences, not sums, so that flat stays exactly flat at any gain.
                across = _second_difference(plane, 1)
                excess = _second_difference(3 * plane[1:-1] - across, width)
                excess += 3 * across[width:-width]
                excess *= self._weight / 8
                plane[width + 1 : -width - 1] += excess
        return result

    def response(self, down: Array, across: Array) -> Array:
        neighbours = np.outer(1 + 2 * np.cos(2 * np.pi * down), 1 + 2 * np.cos(2 * np.pi * across)) - 1
        return (1 + self._weight * (1 - neighbours / 8)) ** self.count


def _second_difference(values: Array, step: int) -> Array:
    slope = values[step:] - values[:-step]
    return slope[:-step] - slope[step:]
