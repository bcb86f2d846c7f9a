"""Tell a page from a photograph."""

import numpy as np

from ..arrays import Array

# Paper varies by less than this share of its marks' contrast.
_EVEN = 0.22


def is_page(light: Array) -> bool:
    """Whether most of the N×C×H×W patches show the same paper with darker marks, or a negative of that."""
    sparse = np.abs(light[..., ::4, ::4]).reshape(*light.shape[:2], -1) + 0.01
    dark, pale = (_share_alike(np.log(part)) for part in np.percentile(sparse, (12, 88), axis=2))
    darkest, middle, lightest = np.percentile(sparse.mean(1), (2, 50, 98), axis=1)
    marked = np.average(middle - (darkest + lightest) / 2, weights=lightest - darkest + 1e-9)
    # Photographs are mostly dark too, so the ground of a negative must be very even.
    is_alike = pale > 0.62 and bool(marked > -0.22 * np.mean(lightest - darkest) or dark > 0.85)
    return is_alike and any(_shows_bare_ground(sign * np.log(sparse.mean(1))) for sign in (1, -1))


def _shows_bare_ground(levels: Array) -> bool:
    """Whether the lightest third of most patches is even. Sky, water and bokeh have one hue, but shade."""
    mark, ground, lightest = np.percentile(levels, (2, 65, 95), axis=1)
    return bool(np.mean(lightest - ground < _EVEN * (lightest - mark)) > 2 / 3)


def _share_alike(log_colours: Array) -> float:
    """How many of N×C colours have the usual hue, and are not far darker than most."""
    level = log_colours.mean(1)
    hue = log_colours - level[:, None]
    return float(
        np.mean((np.abs(hue - np.median(hue, 0)).max(1) < 0.16) & (level > np.percentile(level, 85) - 0.65))
    )
