"""Stand-ins for pixels that show nothing (transparent, NaN, infinite), so that they cannot bleed."""

import numpy as np

from ..arrays import Array, box_mean

_NEAR = 1
# Each fill leans this much on the next wider one, which so takes over where it has nothing to go on.
_WIDER_WEIGHT = 1e-4


def fill_margin(reach: int) -> int:
    """How far round a pixel `fill_holes` looks."""
    return 2 * _radii(reach)[-1]


def fill_holes(light: Array, cover: Array, reach: int) -> Array:
    """Continue the visible colours smoothly into the holes, for at least `reach` pixels.

    `cover` is each pixel's opacity, and 0 where its light is not a number.
    """
    weighted = np.concatenate([np.where(cover > 0, light, 0) * cover, cover[None]])
    # Far from everything visible the fill fades to middle grey.
    fill = np.full_like(light, 0.2)
    for radius in reversed(_radii(reach)):
        local = box_mean(box_mean(weighted, radius), radius)
        fill = (local[:-1] + _WIDER_WEIGHT * fill) / (local[-1] + _WIDER_WEIGHT)
    # Only a pixel much fainter than its neighbours gives way, so an evenly translucent layer counts in full.
    trust = np.minimum(2 * cover / np.maximum(local[-1], 1e-6), 1)
    return np.where(cover > 0, light, 0) * trust + fill * (1 - trust)


def _radii(reach: int) -> list[int]:
    radii = [_NEAR]
    while 2 * radii[-1] < reach:
        radii.append(min(3 * radii[-1], (reach + 1) // 2))
    return radii
