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


def aligned(truth: Array, picture: Array, may_shift: bool) -> Array:
    """The part of the wider `truth` that lies best on `picture`. Nothing says where a kernel's middle is."""
    far, side, shift = (truth.shape[1] - picture.shape[1]) // 2, picture.shape[1], np.zeros(2)
    if may_shift:
        wide, part = truth.mean(0, dtype=np.float64), picture.mean(0, dtype=np.float64)
        spectra = [np.fft.rfft2(plane, wide.shape) for plane in (wide**2, np.ones_like(part), wide, part)]
        errors = np.fft.irfft2(
            spectra[0] * spectra[1].conj() - 2 * spectra[2] * spectra[3].conj(), wide.shape
        )
        y, x = np.add(np.unravel_index(errors[1 : 2 * far, 1 : 2 * far].argmin(), (2 * far - 1,) * 2), 1)
        lines = errors[y - 1 : y + 2, x], errors[y, x - 1 : x + 2]
        shift = np.add(
            (y - far, x - far), [np.clip((a - c) / (2 * (a - 2 * b + c) + 1e-9), -1, 1) for a, b, c in lines]
        )
        down, across = np.fft.fftfreq(len(wide))[:, None], np.fft.rfftfreq(len(wide))
        waves = np.exp(2j * np.pi * (down * shift[0] + across * shift[1])).astype(np.complex64)
        truth = np.fft.irfft2(np.fft.rfft2(truth) * waves, wide.shape)
    return truth[:, far : far + side, far : far + side]
