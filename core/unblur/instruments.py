"""The instruments of Young's article: test pictures, a blur, and filter functions.

Pictures are floats in linear light. Frequencies are in cycles per pixel, along a row.

>>> blurred = gaussian_blur(grating(170, 8, period=17), 17)
>>> round(float(np.ptp(blurred[4, 60:110]) / np.ptp(grating(170, 8, period=17))), 2)
0.5
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array
from .options import MAX_BLUR_SIZE, check_number
from .passes.sharpen import SharpenPasses
from .passes.tiles import run_passes
from .passes.unsharp import Mask, UnsharpPasses
from .pixels.curve import LINEAR
from .pixels.picture import Picture
from .planning.plan import Plan, along_a_row
from .psf.base import SIZE_PER_SIGMA, Blur
from .psf.gaussian import Gaussian

__all__ = [
    "blur_filter",
    "frequency_ramp",
    "gaussian_blur",
    "grating",
    "plan_filter",
    "sharpen_filter",
    "unsharp_filter",
]

_ALONG_A_ROW = np.zeros(1)


def grating(width: int, height: int, period: float, *, angle: float = 0, amplitude: float = 0.25) -> Array:
    """A sine wave round 0.5. At an `angle` of 0 degrees it varies along the rows, at 90 down the columns."""
    _check_sides(width, height)
    check_number("period", period, 2, math.inf)
    down, across = np.mgrid[:height, :width]
    distance = across * math.cos(math.radians(angle)) + down * math.sin(math.radians(angle))
    return 0.5 + amplitude * np.sin(2 * np.pi * distance / period)


def frequency_ramp(
    width: int = 800, height: int = 32, *, highest: float = 0.12, amplitude: float = 0.1
) -> Array:
    """A sine wave round 0.5 whose frequency at column x is `highest`·x/`width`."""
    _check_sides(width, height)
    check_number("highest", highest, 0, 0.5)
    return np.tile(0.5 + amplitude * np.sin(np.pi * highest * np.arange(width) ** 2 / width), (height, 1))


def gaussian_blur(image: Array, size: float) -> Array:
    """Blur the values as given, so that a grating whose period is `size` pixels loses half its amplitude."""
    check_number("size", size, 0, MAX_BLUR_SIZE)
    # An Unsharp Mask of amount −1 leaves just the blurred picture.
    passes = UnsharpPasses((Mask(size / SIZE_PER_SIGMA, -1.0),))
    return run_passes(Picture.of(image, LINEAR), passes).reshape(image.shape)


def blur_filter(frequency: ArrayLike, size: float) -> Array:
    """What a Gaussian blur of `size` multiplies each frequency by."""
    check_number("size", size, 0, MAX_BLUR_SIZE)
    return _along_a_row(Gaussian.of_size(size), frequency)


def sharpen_filter(frequency: ArrayLike, sharpness: float, passes: int = 1) -> Array:
    """What `passes` of Sharpen multiply each frequency by."""
    check_number("sharpness", sharpness, 0, 99.99)
    return _along_a_row(SharpenPasses(sharpness, passes), frequency)


def unsharp_filter(frequency: ArrayLike, radius: float, amount: float) -> Array:
    """What an Unsharp Mask multiplies each frequency by."""
    check_number("radius", radius, 0, MAX_BLUR_SIZE)
    return _along_a_row(UnsharpPasses((Mask(radius, amount),)), frequency)


def plan_filter(frequency: ArrayLike, plan: Plan) -> Array:
    """What a plan multiplies each frequency by. For `auto` this is its first pass, before any threshold."""
    return _along_a_row(plan, frequency)


def _along_a_row(source: Blur | SharpenPasses | UnsharpPasses | Plan, frequency: ArrayLike) -> Array:
    frequencies = np.asarray(frequency, float)
    return along_a_row(source.response(_ALONG_A_ROW, frequencies.ravel())).reshape(frequencies.shape)


def _check_sides(width: int, height: int) -> None:
    check_number("width", width, 1, math.inf, whole=True)
    check_number("height", height, 1, math.inf, whole=True)
