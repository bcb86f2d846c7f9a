"""The power spectrum of patches."""

import numpy as np

from .arrays import Array
from .fourier import forward


def window(length: int) -> Array:
    """Flat in the middle half, falling smoothly to 0 at both ends."""
    inwards = np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5
    return np.sin(np.pi / 2 * np.minimum(4 * inwards / length, 1)) ** 2


def transform(grey: Array) -> Array:
    """The Fourier transform of each windowed N×H×W patch."""
    taper = np.outer(*(window(length) for length in grey.shape[1:])).astype(np.float32)
    mean = (grey * taper).sum((1, 2), keepdims=True) / taper.sum()
    return forward((grey - mean) * (taper / np.sqrt((taper**2).mean())))


def mean_power(transforms: Array) -> Array:
    power = (transforms.real**2 + transforms.imag**2).mean(0, dtype=np.float64)
    return power + 1e-9 * power.mean()
