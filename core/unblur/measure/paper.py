"""Tell a page from a photograph, and read the grain of its bare paper."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..fourier import forward, frequencies
from ..pixels.tone import to_lightness

# Paper varies by less than this share of its marks' contrast.
_EVEN = 0.22
# This share of the patches show the same paper, or the same dark ground on a negative.
_ON_PAPER, _ON_A_NEGATIVE = 0.62, 0.85
# On paper the median is no further than this share of the contrast below the middle.
_DARKEST_MEDIAN = 0.22
# The same paper differs by no more than these logarithms, in hue and in shade.
_HUE, _SHADE = 0.16, 0.65
# The paper between dense lines is at least this share as light in most patches as in the lightest.
_ONE_WHITE = 0.8
_NEARLY_BLACK = 0.01
# A correction boosts most at this angular frequency times σ, give or take the second.
_BOOSTED, _BAND = 2, 0.7
_BLOCK = 32
# Bare paper is in the calmest so many per cent of the blocks, if marks have this many times their variance,
# and their quarters are this even.
_BAREST, _MARKED, _EVEN_QUARTERS = 10, 8, 0.3
_OFF_WHITE = 0.15  # of the contrast
_COARSEST_GRAIN = 0.028  # in lightness


def is_page(light: Array) -> bool:
    """Whether most of the N×C×H×W patches show bare paper between their marks."""
    levels = np.log(_sparse(light).mean(1))
    return may_be_page(light) and any(_shows_bare_ground(sign * levels) for sign in (1, -1))


def may_be_page(light: Array) -> bool:
    """Whether most show the same ground with darker marks, or a negative of that. Engravings do too."""
    sparse = _sparse(light)
    dark, pale = (_share_alike(np.log(part)) for part in np.percentile(sparse, (12, 88), axis=2))
    darkest, middle, lightest = np.percentile(sparse.mean(1), (2, 50, 98), axis=1)
    marked = np.average(middle - (darkest + lightest) / 2, weights=lightest - darkest + 1e-9)
    # Photographs are mostly dark too, so the ground of a negative must be very even.
    is_pale = marked > -_DARKEST_MEDIAN * np.mean(lightest - darkest)
    return pale > _ON_PAPER and bool(is_pale or dark > _ON_A_NEGATIVE)


def shows_one_white(light: Array) -> bool:
    """Whether the lightest pixels are alike in most patches, as between the lines of an engraving."""
    whites = np.percentile(np.sqrt(light.mean(1).clip(0)), 97, axis=(1, 2))
    return bool(np.percentile(whites, 25) > _ONE_WHITE * whites.max())


def paper_grain(light: Array, sigmas: Sequence[float]) -> list[float]:
    """As `Grain.boosted` for each σ, from a page's N×C×H×W patches. 0 if they show no bare paper.

    Grain that is as wide as the blur looks to the estimator like more of the picture.
    """
    if (bare := _bare_blocks(to_lightness(light.mean(1)))) is None:
        return [0.0] * len(sigmas)
    mirrored = np.pad(
        bare - bare.mean((1, 2), keepdims=True), ((0, 0), (0, _BLOCK), (0, _BLOCK)), "symmetric"
    )
    power, (down, across) = np.abs(forward(mirrored)) ** 2, frequencies(mirrored.shape)
    scaled = 2 * np.pi * np.multiply.outer(sigmas, np.hypot(down[:, None], across))
    bands = np.exp(-(((scaled - _BOOSTED) / _BAND) ** 2)) * np.minimum(scaled, 1) ** 2
    return [float(np.sqrt(np.median((power * band).sum((1, 2))) / band.sum())) for band in bands]


def _bare_blocks(lightness: Array) -> Array | None:
    rows, columns = (length // _BLOCK for length in lightness.shape[1:])
    if not rows * columns:
        return None
    blocks = lightness[:, : rows * _BLOCK, : columns * _BLOCK].reshape(-1, rows, _BLOCK, columns, _BLOCK)
    blocks = blocks.swapaxes(2, 3).reshape(-1, _BLOCK, _BLOCK)
    spreads = blocks.var((1, 2))
    calm, fairly_calm, marked = np.percentile(spreads, (_BAREST, 2 * _BAREST, 100 - _BAREST))
    if calm > _COARSEST_GRAIN**2 or _MARKED * fairly_calm > marked:
        return None
    bare = blocks[spreads <= calm]
    # Marks that reach into a block lie in some of its quarters only.
    quarters = bare.reshape(-1, 2, _BLOCK // 2, 2, _BLOCK // 2).var((2, 4)).reshape(-1, 4)
    is_even = np.median(quarters.min(1) / (quarters.mean(1) + 1e-12)) > _EVEN_QUARTERS
    # Fine hatching is calm too, once it is blurred, but darker than the paper.
    darkest, lightest = np.percentile(lightness[:, ::4, ::4], 1), np.percentile(blocks.mean((1, 2)), 97)
    is_pale = lightest - bare.mean() < _OFF_WHITE * (lightest - darkest)
    return bare if is_even and is_pale else None


def _sparse(light: Array) -> Array:
    return np.asarray(np.abs(light[..., ::4, ::4]).reshape(*light.shape[:2], -1) + _NEARLY_BLACK)


def _shows_bare_ground(levels: Array) -> bool:
    """Whether the lightest third of most patches is even. Sky, water and bokeh have one hue, but shade."""
    mark, ground, lightest = np.percentile(levels, (2, 65, 95), axis=1)
    return bool(np.mean(lightest - ground < _EVEN * (lightest - mark)) > 2 / 3)


def _share_alike(log_colours: Array) -> float:
    """How many of N×C colours have the usual hue, and are not far darker than most."""
    level = log_colours.mean(1)
    hue = log_colours - level[:, None]
    return float(
        np.mean((np.abs(hue - np.median(hue, 0)).max(1) < _HUE) & (level > np.percentile(level, 85) - _SHADE))
    )
