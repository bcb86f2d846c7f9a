"""A picture of few, steep edges that explains a blurred one: least squares with a price on each slope."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, resampling
from ..fourier import backward, forward, frequencies, kernel_spectrum, quick_length, roughness

_DEVIATION = 0.2
# On paper, what is lighter than this, in the scaled planes, is drawn to the paper.
_FAINTEST_MARK = 0.5


class Window(NamedTuple):
    """N×H×W planes of what the blur mixed, and where they are not blown."""

    planes: Array
    known: Array


class Outlines:
    """N×H×W blurred planes, of which only the `known` pixels count. `margin` is at least a kernel's reach.

    With a `paper` weight the planes are marks below a ground of 0, and each marked pixel has a price too.
    """

    def __init__(self, planes: Array, known: Array, margin: int, paper: float = 0) -> None:
        self.scale = _DEVIATION / (planes.std((1, 2), keepdims=True) + 1e-6)
        height, width = planes.shape[1:]
        padding = ((0, 0), *((0, quick_length(length + 2 * margin) - length) for length in (height, width)))
        self._inside, self._known = np.s_[:, :height, :width], np.pad(known, padding)
        self._given = self.blurred = _wrapped(planes * self.scale, self._known.shape)
        self._paper = paper
        self._roughness = roughness(*frequencies(self._known.shape)).astype(np.float32)

    def sharpen(self, kernel: Array, price: float) -> Array:
        """The slopes, down and across, of such a picture. What is unknown of the planes follows it."""
        shape = self._known.shape
        blur = kernel_spectrum(kernel, shape)
        anchored, power = forward(self.blurred) * blur.conj(), blur.real**2 + blur.imag**2
        pull = 2 * price
        spectrum = anchored / (power + 2 * pull * self._roughness)
        while pull < 6:
            slopes = slopes_of(sharp := backward(spectrum, shape))
            slopes *= np.square(slopes[0]) + np.square(slopes[1]) > price / pull
            wanted = np.roll(slopes[0], 1, 1) - slopes[0] + np.roll(slopes[1], 1, 2) - slopes[1]
            if self._paper:
                wanted += self._paper * sharp * (sharp < -min(1.5 * (price / pull) ** 0.5, _FAINTEST_MARK))
            spectrum = forward(wanted)
            spectrum *= pull
            spectrum += anchored
            spectrum *= 1 / (power + pull * (self._roughness + self._paper))
            pull *= 3
        self._reblurred = backward(spectrum * blur, shape)
        self.blurred = np.where(self._known, self._given, self._reblurred)
        return slopes

    @property
    def reblurred(self) -> Array:
        """The last such picture, blurred again, in the planes' own size and scale."""
        return self._reblurred[self._inside] / self.scale

    def inside(self, planes: Array) -> Array:
        return planes[(..., *self._inside[1:])]


def below_paper(planes: Array) -> Array:
    """Each plane less its ground, which may be shaded. Light marks on a dark ground are turned over."""
    if np.mean((planes - planes.mean((1, 2), keepdims=True)) ** 3) > 0.5 * planes.std((1, 2)).mean() ** 3:
        planes = -planes
    height, width = (length // 3 for length in planes.shape[1:])
    ground = np.percentile(
        planes[:, : 3 * height, : 3 * width].reshape(-1, 3, height, 3, width), 93, axis=(2, 4)
    )
    down, across = (resampling(3, length, 3 / length) for length in planes.shape[1:])
    return planes - np.float32(down @ ground @ across.T)


def slopes_of(planes: Array) -> Array:
    return np.stack([np.roll(planes, -1, axis) - planes for axis in (1, 2)])


def _wrapped(planes: Array, shape: tuple[int, ...]) -> Array:
    """Padded so that each side fades into the opposite one."""
    for axis in (1, 2):
        fade = np.linspace(0, 1, shape[axis] - planes.shape[axis] + 2, dtype=np.float32)[1:-1]
        fade = fade[:, None] if axis == 1 else fade
        planes = np.concatenate(
            [planes, planes.take([-1], axis) * (1 - fade) + planes.take([0], axis) * fade], axis
        )
    return planes
