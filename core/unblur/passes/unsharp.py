"""Unsharp Mask: (1 + amount)·picture − amount·blurred, where the blur's σ is the radius."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..fourier import filtered, frequencies
from ..psf.kernels import gaussian_response
from .place import Place
from .tiles import Tiling


class Mask(NamedTuple):
    radius: float
    amount: float


@dataclass(frozen=True)
class UnsharpPasses:
    """Masks run one after another, folded into one filter. Changes below `threshold` are dropped."""

    masks: tuple[Mask, ...]
    threshold: float = 0.0

    @property
    def count(self) -> int:
        return len(self.masks)

    @property
    def reach(self) -> int:
        return math.ceil(5 * math.hypot(*(mask.radius for mask in self.masks))) + 1

    @property
    def tiling(self) -> Tiling:
        return Tiling()

    def apply(self, light: Array, place: Place) -> Array:
        change = filtered(light, _change_response(self, light.shape[1:]))
        if self.threshold:
            change *= np.abs(change) >= self.threshold
        change += light
        return change

    def response(self, down: Array, across: Array) -> Array:
        response = np.ones((len(down), len(across)))
        for radius, amount in self.masks:
            blurred = np.outer(gaussian_response(radius, down), gaussian_response(radius, across))
            response *= 1 + amount * (1 - blurred)
        return response


@lru_cache(maxsize=2)
def _change_response(passes: UnsharpPasses, shape: tuple[int, int]) -> Array:
    return (passes.response(*frequencies(shape)) - 1).astype(np.complex64)
