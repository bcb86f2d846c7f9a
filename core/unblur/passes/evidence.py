"""What the threshold sees of the offers, and what it may blend.

Pixels are folded into cells of 2×2, and arrays are laid out rows × values × columns.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..pixels.tone import Tone
from .bounds import Near
from .neighbourhood import local_mean
from .offers import Offers

# Towards the mild, bold and repeated passes, the residual, and the darkest and the lightest nearby.
STEPS = 6
REPEATED = slice(8, 12)  # among the shares
SIGNS = 4 * (STEPS + 1) + 10
# A channel this dark counts as neutral, since its own value is mostly noise.
_NEARLY_BLACK = 0.01


class Evidence(NamedTuple):
    signs: Array  # rows × SIGNS × columns, mostly relative to the local contrast
    lightness: Array  # rows × 4 × columns, of grey
    steps: Array  # rows × STEPS × 4 × columns, in lightness
    tint: Array | None  # C×H×W: each channel's share of a change in grey, 1 on average
    offers: Offers
    plane: Array  # the lightness of grey, unfolded
    near: Near


def gather_evidence(planes: Array, offers: Offers, noise: float, radius: int, tone: Tone) -> Evidence:
    """`noise` is in lightness, and `radius` is how far the blur visibly spreads an edge."""
    grey = planes[0] if len(planes) == 1 else planes.sum(0) / len(planes)
    plane = tone.seen(grey)
    near = Near.of(local_mean(plane, 1), radius)
    lightness = folded(plane)
    rows, _, columns = lightness.shape
    steps = np.empty((rows, STEPS, 4, columns), np.float32)
    # Lightness is steep at black, so a pass that goes below black would drown the rest.
    lowest = np.minimum(grey, 0) - np.float32(0.004)
    for step, offer in enumerate((offers.mild, offers.bold, offers.repeated, grey - offers.residual)):
        folded(tone.seen(np.maximum(offer, lowest)), steps[:, step])
    folded(near.darkest, steps[:, 4])
    folded(near.lightest, steps[:, 5])
    steps -= lightness[:, None]

    def spread(power: Array, reach: int = 2) -> Array:
        return np.sqrt(local_mean(power, reach) + np.float32((0.3 * noise) ** 2))

    span = (steps[:, 5, 0] + steps[:, 5, 3] - steps[:, 4, 0] - steps[:, 4, 3]) / 2
    contrast = spread(0.06 * span * span + _power(steps[:, 2]) + np.float32(noise * noise))
    unexplained, level, inverse = spread(_power(steps[:, 3]), 3), lightness.sum(1) / 4, 1 / contrast
    signs = np.zeros((rows, SIGNS, columns), np.float32)
    fine = signs[:, : 4 * STEPS + 4].reshape(rows, STEPS + 1, 4, columns)
    np.multiply(steps, inverse[:, None, None], out=fine[:, :STEPS])
    fine[:, 3] = steps[:, 3] / (0.25 * contrast + unexplained)[:, None]
    fine[:, 4:6] *= 0.4
    fine[:, STEPS] = (lightness - local_mean(level, 1)[:, None]) * (2 * inverse)[:, None]
    coarse = signs[:, 4 * STEPS + 4 :].swapaxes(0, 1)
    coarse[0] = 3 * np.minimum(level, 2) - 1.5
    coarse[1] = 0.7 * np.log(contrast / noise) - 1
    coarse[2] = np.log(unexplained / noise) + 0.3
    coarse[3] = 0.7 * np.log(unexplained * inverse) + 1.4
    coarse[4] = np.log(spread(_power(steps[:, 0]), 7) * inverse) + 0.7
    coarse[5] = 0.7 * np.log(local_mean(unexplained, 7) / local_mean(contrast, 7)) + 1.4
    coarse[6] = local_mean((planes[:, ::2, ::2].max(0) > 0.999).astype(np.float32), 2) * 2
    tint = None
    if len(planes) > 1:
        tint = np.abs(planes) + np.float32(_NEARLY_BLACK)
        tint *= len(planes) / tint.sum(0)
    if tint is not None and offers.colour is not None and offers.grey_change is not None:
        sample = (
            offers.colour[..., ::2, ::2] - (tint[:, ::2, ::2] - 1) * offers.grey_change[:, None, ::2, ::2]
        )
        sample /= tone.per_lightness(np.abs(tone.light(planes[:, ::2, ::2])) + 0.01)
        mild, bold = (spread((part * part).sum(0) / len(planes), 1) for part in sample)
        coarse[7], coarse[8], coarse[9] = (
            np.log(mild / noise + 0.7),
            np.log(bold / mild),
            mild / (mild + contrast) * 3,
        )
    return Evidence(np.clip(signs, -6, 6, out=signs), lightness, steps, tint, offers, plane, near)


def folded(plane: Array, out: Array | None = None) -> Array:
    cells = np.empty((len(plane) // 2, 4, plane.shape[1] // 2), np.float32) if out is None else out
    for corner in range(4):
        cells[:, corner] = plane[corner // 2 :: 2, corner % 2 :: 2]
    return cells


def unfolded(cells: Array) -> Array:
    plane = np.empty((2 * len(cells), 2 * cells.shape[2]), np.float32)
    for corner in range(4):
        plane[corner // 2 :: 2, corner % 2 :: 2] = cells[:, corner]
    return plane


def _power(cells: Array) -> Array:
    return np.einsum("rkc,rkc->rc", cells, cells) / 4
