"""Noise as the file holds it, read from the finest detail of the calmest blocks."""

import numpy as np

from ..arrays import Array, clipped
from ..grain import NOISE_TOE

_BLOCK = 8
_BRIGHTNESS_GROUPS = 8
_CALMEST = 30  # per cent of the blocks
# On white noise, that percentile of the blocks' deviations is this share of the true deviation.
_CALMEST_SHARE = 0.88
# Detail stands out of the noise this many times. In one channel alone it counts by the second.
_STANDS_OUT, _IN_COLOUR = 1.6, 0.6
# In larger blocks it need stand out less, but by more levels than blank paper does.
_STANDS_OUT_WIDELY, _MOTTLE = 0.65, 8
# Keeps the logarithm of no noise finite, in levels.
_LEAST_NOISE = 0.05
# Draws the noise's growth towards 0, and bounds it.
_EVEN_NOISE, _STEEPEST = 0.03, 1.2
# A block with more of its pixels clipped than this hides the noise.
_MOST_CLIPPED = 0.1


def blocks(planes: Array, side: int = _BLOCK) -> Array:
    """The mean of each whole block of the last two axes, centred so that flips change nothing."""
    down, across = (_block_weights(length, side) for length in planes.shape[-2:])
    return down @ planes.astype(np.float32, copy=False) @ across.T


def _block_weights(length: int, side: int) -> Array:
    count = length // side
    centres = (length - 1) / 2 + side * (np.arange(count) - (count - 1) / 2)
    return ((side + 1) / 2 - np.abs(np.arange(length) - centres[:, None])).clip(0, 1).astype(
        np.float32
    ) / side


def fine_noise(values: Array) -> float:
    """The noise in 8-bit levels, from N×C×H×W stored values with white at 1."""
    return _calm_level(_block_noise(values)[0])


def holds_detail(values: Array, noise: float) -> bool:
    """Whether anything stands out from smooth shading by more than noise and rounding could."""
    rounding = min(1, 255 * np.ptp(blocks(values, 4), (0, 2, 3)).max() / 10)
    return _relief(values, 4) > _STANDS_OUT * noise + rounding or _relief(values, 8) > max(
        _STANDS_OUT_WIDELY * noise, _MOTTLE
    )


def _relief(values: Array, side: int) -> float:
    """How many levels the blocks of this side depart from smooth shading, at most."""
    means = 255 * blocks(values, side)
    down, across = (np.vander(np.linspace(-1, 1, length), 3) for length in means.shape[2:])
    left = means - down @ np.linalg.pinv(down) @ means @ across @ np.linalg.pinv(across)
    return float(max(np.abs(left.mean(1)).max(), _IN_COLOUR * np.abs(left).max()))


def noise_growth(values: Array) -> tuple[float, float]:
    """The power of (value + NOISE_TOE) that the noise goes as, and the value of the usual block."""
    deviation, value, slope = _block_noise(values)
    # Edges have fine detail too, but far more slope than noise has.
    steepness = slope / (deviation + 1e-4)
    calm = steepness <= max(np.percentile(steepness, 20), 3)
    deviation, value = deviation[calm], value[calm]
    brightness = np.log(np.abs(value) + NOISE_TOE)
    groups = np.array_split(np.argsort(brightness, kind="stable"), min(_BRIGHTNESS_GROUPS, len(value)))
    across = np.array([brightness[group].mean() for group in groups]) - brightness.mean()
    level = np.log([_calm_level(deviation[group]) + _LEAST_NOISE for group in groups])
    # A picture of one brightness tells nothing, and is drawn to even noise.
    growth = across @ level / (across @ across + _EVEN_NOISE)
    return float(np.clip(growth, -_STEEPEST, _STEEPEST)), float(np.exp(brightness.mean()) - NOISE_TOE)


def _block_noise(values: Array) -> tuple[Array, Array, Array]:
    """Each block's finest deviation, its mean value and its slope."""
    finest = np.diff(np.diff(values, 2, axis=-1), 2, axis=-2) / 6
    inner = values[..., 1:-1, 1:-1]
    used = blocks(clipped(inner)) < _MOST_CLIPPED
    used |= used.sum() < 8
    slope = np.abs(values[..., 2:, 1:-1] - values[..., :-2, 1:-1]) + np.abs(
        values[..., 1:-1, 2:] - values[..., 1:-1, :-2]
    )
    return np.sqrt(blocks(finest**2))[used], blocks(inner)[used], blocks(slope)[used]


def _calm_level(deviation: Array) -> float:
    return 255 * float(np.percentile(deviation, _CALMEST)) / _CALMEST_SHARE
