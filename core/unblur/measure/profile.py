"""Reduce a region whose detail all runs one way to a single profile across that direction."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..fourier import frequencies
from ..spectrum import mean_power, transform

_BINS_PER_PIXEL = 4
# The profile must leave no more than this share of the variance unexplained, noise apart.
_UNEXPLAINED = 0.06
# It must hold this share of what it leaves.
_LEAST_SIGNAL = 0.1
_ANGLE_STEPS = np.radians([4, 1, 0.25, 0.06])


@dataclass(frozen=True)
class Profile:
    position: Array  # in pixels
    light: Array
    weight: Array  # how many pixels each entry averages, relative to the usual entry


def straight_profile(grey: Array, noise: float) -> Profile | None:
    """The profile of an H×W plane, or None if its detail does not run one way."""
    down, across = (axis.ravel() for axis in np.indices(grey.shape))
    light = grey.ravel().astype(float)

    def binned(angle: float) -> tuple[Profile, float]:
        position = across * math.cos(angle) + down * math.sin(angle)
        position -= position.min()
        index = np.rint(position * _BINS_PER_PIXEL).astype(int)
        counts, positions, sums = (np.bincount(index, values) for values in (None, position, light))
        used = counts > 0
        left = np.sum(light**2) - np.sum(sums[used] ** 2 / counts[used])
        weight = counts[used] / np.median(counts[used])
        profile = Profile(positions[used] / counts[used], sums[used] / counts[used], weight)
        return profile, left / max(light.size - used.sum(), 1)

    angle = _main_direction(grey)
    for step in _ANGLE_STEPS:
        angle = min(angle + step * np.arange(-3, 4), key=lambda candidate: binned(candidate)[1])
    profile, left = binned(angle)
    signal = light.var() - left
    return profile if signal > _LEAST_SIGNAL * left and left - 2 * noise**2 < _UNEXPLAINED * signal else None


def _main_direction(grey: Array) -> float:
    """The angle along which the light changes most."""
    down, across = frequencies(grey.shape)
    frequency = across + 1j * down[:, None]
    power = mean_power(transform(grey[None])) * np.where(across == 0, 0.5, 1)
    return float(np.angle((power * frequency**2 * np.exp(-(np.abs(4 * frequency) ** 2))).sum()) / 2)
