"""Fit Unsharp Masks, in frequency space, to the inverse of a blur."""

import numpy as np

from ..arrays import Array
from ..passes.unsharp import Mask, UnsharpPasses
from ..psf.base import Blur
from ..psf.kernels import kernel_response

DEFAULT_PASSES = 2
# Young's limit: beyond it even the rounding to 8 bits shows.
_MOST_GAIN = 10.0
_LEAST_GAIN = 1.5
_TOLERABLE_NOISE = 4.0  # levels
# Below this a sampled Gaussian hardly differs from a single pixel.
_LEAST_RADIUS = 0.6
# The search's first radii over σ, and its first and last step.
_FIRST_RADII, _STEPS = (0.8, 0.5), (0.3, 0.005)


def gain_cap(noise: float) -> float:
    """The most that the masks together may multiply any frequency by, given the noise in levels."""
    return float(np.clip(_TOLERABLE_NOISE / max(noise, 1e-3), _LEAST_GAIN, _MOST_GAIN))


def fitted_masks(blur: Blur, noise: float, passes: int) -> UnsharpPasses:
    """Least squares on blur × masks − 1, by a pattern search on each mask's log radius and log gain.

    Without the cap the fit would send the radii to 0 and the amounts to infinity.
    """
    # The fit's valley is flat, so the last digits of its input would move it visibly.
    blur, noise = blur.scaled(float(f"{blur.size:.3g}") / blur.size), round(noise, 2)
    count, most = passes or DEFAULT_PASSES, np.log(gain_cap(noise))
    # Even steps in log frequency, since pictures hold about equal power in each octave.
    frequency = np.geomspace(1 / 10, 1, 48) * min(0.5, 3 / blur.size)
    rows, columns = (
        kernel_response(kernel, np.zeros(1), frequency)[0] for kernel in (blur.kernel, blur.kernel.T)
    )
    blurred = np.round([rows, columns], 3)

    def cost(candidates: Array) -> Array:
        radius, gain = np.exp(candidates[:, 0, :, None]), np.exp(candidates[:, 1, :, None])
        masks = gain - (gain - 1) * np.exp(-2 * (np.pi * radius * frequency) ** 2)
        error = masks.prod(1)[:, None] * blurred - 1
        # Too much contrast shows as a halo, which is worse than too little.
        return (error**2 * np.where(error > 0, 4, 1)).sum((1, 2))

    def allowed(candidates: Array) -> Array:
        candidates[:, 0] = candidates[:, 0].clip(np.log(_LEAST_RADIUS), np.log(2 * blur.sigma + 1))
        gains = candidates[:, 1].clip(0)
        candidates[:, 1] = gains / np.maximum(gains.sum(1, keepdims=True) / most, 1)
        return candidates

    best = np.stack([np.log(blur.sigma * np.linspace(*_FIRST_RADII, count)), np.full(count, most / count)])
    moves = np.eye(2 * count).reshape(-1, 2, count)
    moves = np.concatenate([0 * moves[:1], moves, -moves])
    for step in np.geomspace(*_STEPS, 40 * count):
        candidates = allowed(best + step * moves)
        best = candidates[cost(candidates).argmin()]
    return UnsharpPasses(tuple(Mask(radius, gain - 1) for radius, gain in np.exp(best).T.tolist()))
