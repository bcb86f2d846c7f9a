"""How much is written or drawn on a page."""

import numpy as np

from ..arrays import Array, white_of

_CELL, _BIN = 32, 2
# The sheet's own edge, and the shadow beside it.
_BORDER = 0.03
# The least contrast of a mark, in 8-bit levels: on clean paper, and at most on rough paper.
_FAINTEST, _PLAIN = 8, 30
_BAREST_PER_CENT = 10


def marked_share(colours: Array) -> float:
    """The share of small squares in these H×W×C values that hold more than the paper's grain."""
    top, left = (round(_BORDER * side) for side in colours.shape[:2])
    inner = colours[top : len(colours) - top, left : colours.shape[1] - left]
    rows, columns = len(inner) // _CELL, inner.shape[1] // _CELL
    if not rows * columns:
        return 1.0
    bands = (inner[row * _CELL :][:_CELL, : columns * _CELL] for row in range(rows))
    contrast = np.array([_contrasts(band) for band in bands]) * (255 / white_of(colours))
    least = np.clip(2 * np.percentile(contrast, _BAREST_PER_CENT), _FAINTEST, _PLAIN)
    return float(np.mean(contrast > least))


def _contrasts(band: Array) -> Array:
    """Of each square, once neighbouring pixels are averaged against the noise."""
    total = np.zeros((_CELL // _BIN, band.shape[1] // _BIN), np.float32)
    for down, across, channel in np.ndindex(_BIN, _BIN, band.shape[2]):
        total += band[down::_BIN, across::_BIN, channel]
    return np.ptp(total.reshape(len(total), -1, len(total)), (0, 2)) / (_BIN**2 * band.shape[2])
