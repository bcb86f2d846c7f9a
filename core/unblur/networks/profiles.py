"""Profiles across a picture's strongest edges, from which `edges.py` reads the tone curve of its blur.

A blurred edge is symmetric only in the curve in which it was blurred. The profiles lie along the gradient and
are measured in σ, so that all directions and sizes look alike.
"""

import numpy as np

from ..arrays import Array, singles
from ..pixels.tone import to_lightness

# Where a profile is sampled across its edge, and how far its two neighbours lie along the edge. In σ.
_ACROSS, _ALONG = singles(np.r_[-6.5, -5, np.linspace(-4, 4, 17), 5, 6.5]), 1.3
# Each square with this side offers its steepest place, once it is smoothed with this share of σ.
_CELL, _SMOOTHING = 16, 0.6
_FAINT = 0.004  # in lightness


def edge_profiles(light: Array, sigma: float, count: int) -> Array:
    """Up to `count` × 3 × samples of lightness, from dark to light, in N×C×H×W light with this blur."""
    planes = to_lightness(light.mean(1).clip(0, 1))
    (rows, slope_down), (columns, slope_across) = (_filters(n, _SMOOTHING * sigma) for n in planes.shape[1:])
    down, across = slope_down @ planes @ columns.T, rows @ planes @ slope_across.T
    places = _steepest(down * down + across * across, count)
    ways = across[places] + 1j * down[places]
    ways /= np.abs(ways) + 1e-12
    offsets = sigma * (_ACROSS + 1j * _ALONG * np.arange(-1, 2)[:, None])
    points = (places[2] + 1j * places[1])[:, None, None] + ways[:, None, None] * offsets
    return _sampled(planes, places[0][:, None, None], points)


def profile_features(profiles: Array, sigma: float) -> Array:
    """A row for each profile. None changes when the picture is mirrored."""
    before, middle, after = profiles.swapaxes(0, 1)
    line = (before + 2 * middle + after) / 4
    darkest, lightest = line.min(1, keepdims=True), line.max(1, keepdims=True)
    span = lightest - darkest + _FAINT
    shapes = [_stretched(curve) for curve in (line * line, line, np.log(line + 0.1))]
    slopes = [np.diff(shape) for shape in shapes]
    bends = [(before + after - 2 * middle) / span, np.abs(before - after) / span]
    levels = [
        darkest,
        lightest,
        np.log(span),
        np.log(darkest + 0.05),
        (lightest > 0.99),
        0 * span + np.log(sigma),
    ]
    parts = [*shapes[:2], *slopes[::2], np.arcsinh(40 * slopes[1]), np.arcsinh(20 * np.diff(slopes[1]))]
    return singles(np.hstack([*parts, *(np.arcsinh(10 * bend[:, 2:-2:2]) for bend in bends), *levels]))


def _stretched(lines: Array) -> Array:
    return np.asarray((lines - lines.min(1, keepdims=True)) / (np.ptp(lines, 1, keepdims=True) + _FAINT / 10))


def _filters(length: int, sigma: float) -> tuple[Array, Array]:
    """Matrices that take a Gaussian's mean and slope."""
    offsets = np.arange(length) - np.arange(length)[:, None]
    smooth = np.exp(-0.5 * np.minimum((offsets / sigma) ** 2, 60)) * (np.abs(offsets) < 5 * sigma)
    smooth /= smooth.sum(1, keepdims=True)
    return singles(smooth), singles(np.gradient(smooth, axis=0))


def _steepest(steepness: Array, count: int) -> tuple[Array, Array, Array]:
    """The patch, row and column of the steepest place in each of the best cells, away from the rim."""
    (rows, top), (columns, left) = (
        (max(n // _CELL - 1, 1), min(_CELL // 2, n - _CELL)) for n in steepness.shape[1:]
    )
    inner = steepness[:, top : top + rows * _CELL, left : left + columns * _CELL]
    cells = inner.reshape(-1, rows, _CELL, columns, _CELL).swapaxes(2, 3).reshape(-1, _CELL**2)
    best = np.argsort(-cells.max(1), kind="stable")[:count]
    patch, row, column = np.unravel_index(best, (len(steepness), rows, columns))
    down, across = np.divmod(cells[best].argmax(1), _CELL)
    return patch, top + row * _CELL + down, left + column * _CELL + across


def _sampled(planes: Array, patches: Array, points: Array) -> Array:
    """By bilinear interpolation. Points are across + i·down, and are held within the patch."""
    (top, down), (left, across) = (
        np.divmod(part.clip(0, length - 1.001), 1)
        for part, length in zip((points.imag, points.real), planes.shape[1:], strict=True)
    )
    upper, lower = (
        planes[patches, top.astype(int) + row, left.astype(int)] * (1 - across)
        + planes[patches, top.astype(int) + row, left.astype(int) + 1] * across
        for row in (0, 1)
    )
    return singles(upper + down * (lower - upper))
