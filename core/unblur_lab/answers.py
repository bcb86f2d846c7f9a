"""What a perfect measurement of a generated scan would find."""

import numpy as np

from unblur.arrays import Array

from .scans import Scan

# A blur's response is compared at these frequencies, in these directions (rising to the right).
FREQUENCIES, ANGLES = np.geomspace(0.008, 0.36, 24), np.arange(8) * np.pi / 8


def true_response(scan: Scan, binning: int = 1) -> Array:
    """Directions × frequencies, up to the first 0, once `binning`² pixels are averaged into one."""
    offsets, frequency = np.arange(len(scan.kernel)) - len(scan.kernel) // 2, FREQUENCIES / binning
    down, across = (
        np.exp(2j * np.pi * np.outer(axis, frequency).reshape(-1, 1) * offsets)
        for axis in (-np.sin(ANGLES), np.cos(ANGLES))
    )
    response = ((down @ scan.kernel) * across).sum(1).real.reshape(len(ANGLES), -1)
    variance = scan.own_sigma**2 + (binning**2 - 1) / 12
    return (
        response * np.exp(-2 * (np.pi * frequency) ** 2 * variance) * np.minimum.accumulate(response > 0, 1)
    )


def true_sigmas(response: Array) -> Array:
    """In each direction, the σ of the Gaussian that falls to a half at the same frequency."""
    sigmas = []
    for row in response:
        if row[-1] > 0.5:
            variance = -np.log(min(row[-1], 0.9)) / (2 * (np.pi * FREQUENCIES[-1]) ** 2)
        else:
            below = max(int(np.argmax(row <= 0.5)), 1)
            half = np.interp(0.5, row[[below, below - 1]], FREQUENCIES[[below, below - 1]])
            variance = np.log(2) / (2 * (np.pi * half) ** 2)
        sigmas.append(np.sqrt(variance))
    return np.array(sigmas)


def boosted_noise(error: Array, sigma: float) -> float:
    """The deviation of white noise that is as strong as the plane `error` where a correction boosts most."""
    frequency = np.hypot(np.fft.fftfreq(len(error))[:, None], np.fft.rfftfreq(error.shape[1]))
    weight = np.exp(-(((2 * np.pi * np.clip(sigma, 0.8, 4) * frequency - 2) / 0.7) ** 2))
    return float(np.sqrt((np.abs(np.fft.rfft2(error, norm="ortho")) ** 2 * weight).sum() / weight.sum()))
