"""Restore a thing that moved by itself. Its sharp surroundings do not fit its blur, and would echo."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, singles
from ..fourier import frequencies, kernel_spectrum, roughness, tapered
from ..pixels.holes import fill_holes
from ..psf.base import Blur
from .place import Place
from .tiles import Passes, Tiling
from .unknown import Unknown, completed

_REGULARISATION, _REPEATS = 0.02, 2


@dataclass(frozen=True, eq=False)
class IsolatedPasses:
    """`cover` has the picture's size, and is true on the thing. All else stays as it is."""

    passes: Passes
    blur: Blur
    cover: Array

    @property
    def count(self) -> int:
        return self.passes.count

    @property
    def reach(self) -> int:
        return self.passes.reach + self._rim

    @property
    def tiling(self) -> Tiling:
        return self.passes.tiling

    def apply(self, light: Array, place: Place) -> Array:
        rows, columns = (
            np.floor((part + 1) * length / 2).astype(int)
            for part, length in zip(place.positions(light.shape), self.cover.shape, strict=True)
        )
        outside = ~self.cover.take(rows, 0, mode="clip").take(columns, 1, mode="clip")
        outside[(rows < 0) | (rows >= len(self.cover))] = True
        outside[:, (columns < 0) | (columns >= self.cover.shape[1])] = True
        if outside.all():
            return light.copy()
        filled = self._filled(light, outside) if outside.any() else light
        return np.where(outside, light, self.passes.apply(filled, place))

    def response(self, down: Array, across: Array) -> Array:
        return self.passes.response(down, across)

    def _filled(self, light: Array, outside: Array) -> Array:
        """With surroundings that the blur explains."""
        response = kernel_spectrum(self.blur.kernel, outside.shape)
        damped = _REGULARISATION * roughness(*frequencies(outside.shape))
        misfit = singles(damped / (np.abs(response) ** 2 + damped))
        planes = tapered(fill_holes(light, singles(~outside), 64), self._rim)
        for _ in range(_REPEATS):
            planes = np.stack([completed(plane, Unknown(outside, outside), misfit) for plane in planes])
        return planes

    @property
    def _rim(self) -> int:
        return 4 * (self.blur.reach // 4 + 2)
