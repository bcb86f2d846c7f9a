"""Plain scans for tests, from the parts of the project's generator."""

from functools import cache

import numpy as np

from unblur.arrays import Array
from unblur_lab.optics import convolve, disc, gaussian
from unblur_lab.recording import through_jpeg, to_bytes, to_levels, to_light
from unblur_lab.scenes import PIXEL_SIGMA
from unblur_lab.subjects import SCENES

__all__ = ["convolve", "disc", "gaussian", "through_jpeg", "to_bytes", "to_levels", "to_light"]

SIZE_PER_SIGMA = 5.3364


def scan(light: Array, blur: float | Array, noise: float = 1.0, jpeg: int = 0, seed: int = 0) -> Array:
    """8-bit sRGB of `light` after a blur (a σ or a kernel), noise in levels and JPEG at a quality."""
    levels = to_levels(convolve(light, blur if isinstance(blur, np.ndarray) else gaussian(blur)))
    pixels = to_bytes(levels + np.random.default_rng(seed).normal(0, noise, light.shape))
    return through_jpeg(pixels, jpeg) if jpeg else pixels


def true_size(sigma: float) -> float:
    """The R of a scene that was scanned with this σ."""
    return SIZE_PER_SIGMA * float(np.hypot(sigma, PIXEL_SIGMA))


def shift_onto(picture: Array, other: Array) -> Array:
    """The whole pixels, down and across, by which `picture` must move to lie best on `other`."""
    first, second = (np.atleast_3d(one).mean(2) - one.mean() for one in (picture, other))
    match = np.fft.fftshift(np.fft.irfft2(np.fft.rfft2(second) * np.fft.rfft2(first).conj(), first.shape))
    return np.subtract(np.unravel_index(match.argmax(), match.shape), np.array(match.shape) // 2)


def psnr(one: Array, other: Array) -> float:
    return float(10 * np.log10(255**2 / max(np.mean((one.astype(float) - other) ** 2), 1e-6)))


def gain(restored: Array, scanned: Array, light: Array) -> float:
    """How many dB closer to the truth the restored picture is than the scan."""
    truth = to_levels(light).clip(0, 255)
    return psnr(restored, truth) - psnr(scanned, truth)


@cache
def scene(kind: str = "print", seed: int = 0, side: int = 320) -> Array:
    light = SCENES[kind](np.random.default_rng(seed), side)
    light.flags.writeable = False
    return light


@cache
def _page(side: int) -> Array:
    return SCENES["print"](np.random.default_rng(2), side, 22)


def page(sigma: float = 1.5, side: int = 256, noise: float = 1.0) -> Array:
    """An ordinary soft RGB page."""
    return scan(_page(side), sigma, noise)
