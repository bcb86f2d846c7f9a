"""Tell a page from a photograph."""

import numpy as np

from ..arrays import Array

# Paper varies by less than this share of its marks' contrast.
_EVEN = 0.22
# This share of the patches show the same paper, or the same dark ground on a negative.
_ON_PAPER, _ON_A_NEGATIVE = 0.62, 0.85
# On paper the median is no further than this share of the contrast below the middle.
_DARKEST_MEDIAN = 0.22
# The same paper differs by no more than these logarithms, in hue and in shade.
_HUE, _SHADE = 0.16, 0.65
_NEARLY_BLACK = 0.01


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
