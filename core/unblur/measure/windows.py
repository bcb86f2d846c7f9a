"""Choose the windows for a free kernel. Edges that all run one way, as waves do, cannot show it."""

import numpy as np

from ..arrays import Array, Box, halved
from ..pixels.tone import to_lightness
from .survey import Survey

# Windows lie at least this share of their side apart.
_APART = 0.7
# Between these coherences, edges come to run all one way.
ONE_WAY = (0.7, 0.9)


def varied_boxes(level: Survey, picture: Box, side: int, count: int) -> list[Box]:
    """Up to `count` squares round the patches whose edges run in the most directions, the best first."""
    width, height = min(side, picture.width), min(side, picture.height)
    found: list[Box] = []
    for number in np.argsort(-variety(level.light[: level.clear]), kind="stable"):
        patch = level.boxes[number]
        x = min(max(patch.x + (patch.width - width) // 2, 0), picture.width - width)
        y = min(max(patch.y + (patch.height - height) // 2, 0), picture.height - height)
        if all(max(abs(x - other.x), abs(y - other.y)) >= _APART * side for other in found):
            found.append(Box(x, y, width, height))
    return found[:count]


def variety(light: Array) -> Array:
    """The lesser eigenvalue of each patch's structure tensor (Shi and Tomasi 1994), at a coarse scale."""
    grey = _halved(_halved(_grey(light)))
    slopes = np.diff(grey, axis=2)[:, 1:] + 1j * np.diff(grey, axis=1)[:, :, 1:]
    return np.asarray(np.square(np.abs(slopes)).mean((1, 2)) - np.abs(np.square(slopes).mean((1, 2))))


def coherence(light: Array) -> float:
    """From 0 where the edges in these patches run every way, to 1 where each patch's all run one way.

    The most varied third count, since a kernel is sought in those.
    """
    varied = light[np.argsort(-variety(light), kind="stable")[: len(light) // 3 + 1]]
    down, across = np.gradient(_halved(_grey(varied)), axis=(1, 2))
    squares = np.square(across + 1j * down)
    return float(np.abs(squares.sum((1, 2))).sum() / (np.abs(squares).sum() + 1e-12))


def _grey(light: Array) -> Array:
    return to_lightness(light.mean(1).clip(0, 1))


def _halved(planes: Array) -> Array:
    return halved(planes[:, : planes.shape[1] // 2 * 2, : planes.shape[2] // 2 * 2])
