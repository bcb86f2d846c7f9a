"""A picture of few, steep edges that explains a blurred one: least squares with a price on each slope.

This is L0 smoothing (Xu and others 2013), and on paper that of Pan and others (2014) for text.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array, resampling, singles
from ..fourier import backward, forward, frequencies, kernel_spectrum, quick_length, roughness

_DEVIATION = 0.2
_NOISE_PRICE, _MOST_PRICE = 3.0, 6e-3
# The picture is drawn ever more strongly towards the slopes that are kept.
_GROWTH, _LAST_PULL = 3, 6
# A reduced pixel is known where this share of it is.
_KNOWN = 0.9
# On paper, what is lighter than this, in the scaled planes, is drawn to the paper.
_FAINTEST_MARK = 0.5
# A mark's threshold, relative to a slope's.
_MARK = 1.5


class Window(NamedTuple):
    """N×H×W planes of what the blur mixed, and where they are not blown."""

    planes: Array
    known: Array
    noise: Array  # of each, as a share of its contrast

    @property
    def least_price(self) -> float:
        """At a lower one noise would pass for edges."""
        return min((_NOISE_PRICE * _DEVIATION * float(np.median(self.noise))) ** 2, _MOST_PRICE)

    def of(self, numbers: list[int]) -> "Window":
        return Window(*(part[numbers] for part in self))

    def padded(self, margin: int) -> tuple[Array, Array]:
        """The planes at unit deviation, each side fading into the opposite one, and where they are known."""
        lengths = self.planes.shape[1:]
        known = np.pad(self.known, ((0, 0), *((0, quick_length(n + 2 * margin) - n) for n in lengths)))
        return _wrapped(self.planes / (self.planes.std((1, 2), keepdims=True) + 1e-6), known.shape), known

    def reduced(self, step: float) -> "Window":
        down, across = (resampling(length, int(length / step), step) for length in self.planes.shape[1:])
        return Window(
            down @ self.planes @ across.T, down @ singles(self.known) @ across.T > _KNOWN, self.noise / step
        )


class Outlines:
    """N×H×W blurred planes, of which only the `known` pixels count. `margin` is at least a kernel's reach.

    With a `paper` weight the planes are marks below a ground of 0, and each marked pixel has a price too.
    """

    def __init__(self, window: Window, margin: int, paper: float = 0) -> None:
        window = window._replace(planes=_below_paper(window.planes)) if paper else window
        planes, self._known = window.padded(margin)
        self._least_price = window.least_price
        self._given = planes * _DEVIATION
        self._blurred, self._paper = forward(self._given), paper
        self._roughness = singles(roughness(*frequencies(planes.shape)))

    def correlations(self, kernel: Array, price: float) -> tuple[Array, Array]:
        """Of such a picture's slopes with themselves and with the blurred ones."""
        sharp, shape = forward(self._slopes(kernel, max(price, self._least_price))), self._known.shape
        down, across = (np.expm1(2j * np.pi * part).astype(np.complex64) for part in frequencies(shape))
        crossed = (sharp[0].conj() * down[:, None] + sharp[1].conj() * across) * self._blurred
        own = (sharp.real**2 + sharp.imag**2).sum((0, 1))
        return backward(own.astype(np.complex64), shape), backward(crossed.sum(0), shape)

    def _slopes(self, kernel: Array, price: float) -> Array:
        """Down and across. What is unknown of the planes follows them."""
        shape, pull = self._known.shape, 2 * price
        blur = kernel_spectrum(kernel, shape)
        anchored, power = self._blurred * blur.conj(), blur.real**2 + blur.imag**2
        spectrum = anchored * (1 / (power + 2 * pull * self._roughness))
        stiffness = self._roughness + self._paper
        while pull < _LAST_PULL:
            slopes = slopes_of(sharp := backward(spectrum, shape))
            slopes *= np.square(slopes[0]) + np.square(slopes[1]) > price / pull
            wanted = divergence(slopes)
            if self._paper:
                wanted += self._paper * sharp * (sharp < -min(_MARK * (price / pull) ** 0.5, _FAINTEST_MARK))
            wanted *= pull
            spectrum = forward(wanted)
            spectrum += anchored
            spectrum *= 1 / (power + pull * stiffness)
            pull *= _GROWTH
        self._blurred = forward(np.where(self._known, self._given, backward(spectrum * blur, shape)))
        return slopes


def normal_equations(own: Array, crossed: Array, reach: int) -> tuple[Array, Array]:
    """For kernels of this reach: the spectrum of their matrix on a small grid, and their right side."""
    small, (rows, columns) = quick_length(4 * reach + 2), own.shape
    near, far = np.arange(-reach, reach + 1), np.fft.fftfreq(small, 1 / small).astype(int)
    power = np.fft.rfft2(own[far[:, None] % rows, far % columns]).real
    return singles(power), crossed[near[:, None] % rows, near % columns]


def non_negative(
    curved: Callable[[Array], Array], target: Array, start: Array, rate: float, steps: int
) -> Array:
    """Solves normal equations with no value below 0, by projected gradients (Beck and Teboulle 2009)."""
    found = ahead = start
    for done in range(steps):
        last, found = found, np.maximum(ahead - rate * (curved(ahead) - target), 0)
        ahead = found + np.float32(done / (done + 3)) * (found - last)
    return found


def _below_paper(planes: Array) -> Array:
    """Each plane less its ground, which may be shaded. Light marks on a dark ground are turned over."""
    departures = planes - planes.mean((1, 2), keepdims=True)
    if np.mean(np.square(departures) * departures) > 0.5 * planes.std((1, 2)).mean() ** 3:
        planes = -planes
    height, width = (length // 3 for length in planes.shape[1:])
    ground = np.percentile(
        planes[:, : 3 * height, : 3 * width].reshape(-1, 3, height, 3, width), 93, axis=(2, 4)
    )
    down, across = (resampling(3, length, 3 / length) for length in planes.shape[1:])
    return planes - np.float32(down @ ground @ across.T)


def slopes_of(planes: Array) -> Array:
    """Down and across, of planes that wrap round."""
    slopes, flat, width = np.empty((2, *planes.shape), np.float32), planes.ravel(), planes.shape[2]
    # Flattened, each is one contiguous sweep, after which only the ends need mending.
    for found, step in zip(slopes.reshape(2, -1), (width, 1), strict=True):
        np.subtract(flat[step:], flat[:-step], out=found[:-step])
    slopes[0, :, -1], slopes[1, :, :, -1] = planes[:, 0] - planes[:, -1], planes[:, :, 0] - planes[:, :, -1]
    return slopes


def divergence(slopes: Array) -> Array:
    """The transpose of `slopes_of`."""
    planes, (down, across) = np.negative(slopes[0], order="C"), slopes
    planes -= across
    first = planes[:, 0] + down[:, -1]
    planes.ravel()[planes.shape[2] :] += down.ravel()[: -planes.shape[2]]
    planes[:, 0] = first
    first = planes[:, :, 0] + across[:, :, -1]
    planes.ravel()[1:] += across.ravel()[:-1]
    planes[:, :, 0] = first
    return np.asarray(planes)


def _wrapped(planes: Array, shape: tuple[int, ...]) -> Array:
    """Padded so that each side fades into the opposite one."""
    for axis in (1, 2):
        ramp = np.linspace(0, 1, shape[axis] - planes.shape[axis] + 2, dtype=np.float32)[1:-1]
        fade = ramp[:, None] if axis == 1 else ramp
        planes = np.concatenate(
            [planes, planes.take([-1], axis) * (1 - fade) + planes.take([0], axis) * fade], axis
        )
    return planes
