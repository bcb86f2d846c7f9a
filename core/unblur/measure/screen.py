"""Find a halftone screen: a square lattice of narrow peaks in the spectrum."""

import numpy as np

from ..arrays import Array, box_mean
from ..fourier import whole_plane
from ..grain import Peaks

_LOWEST_FREQUENCY, _FINE_FREQUENCY = 0.07, 0.17
_LATTICE_HEIGHT = np.log(15)
_PEAK_HEIGHT = np.log(5)
_MOST_PEAKS, _JPEG_BLOCK = 40, 8
# How near a peak lies to one of JPEG's, and to another turned by a quarter, in the spectrum's cells.
_ON_A_BLOCK, _ON_THE_LATTICE = 0.6, 1.6


def find_screen(power: Array, shape: tuple[int, ...], is_likely: bool) -> Peaks:
    """The (down, across) frequencies of the screen's peaks, in ± pairs. Hatching alone gives none.

    Rows of type or of scales make a coarse lattice too, and JPEG's blocks a fine one. So those count only
    where a screen `is_likely`.
    """
    height, width = shape[-2:]
    log_power = np.log(whole_plane(power, width))
    points = np.stack(np.meshgrid(np.fft.fftfreq(height), np.fft.fftfreq(width), indexing="ij"), -1)
    around = [np.roll(log_power, (down, across), (0, 1)) for down in (-1, 0, 1) for across in (-1, 0, 1)]
    top = (log_power >= np.max(around, 0)) & (np.hypot(*points.T).T > _LOWEST_FREQUENCY)
    peaks = points[top]

    # A straight edge makes a ridge along a ray, so a peak must also stand above its own ray.
    ray = peaks / np.hypot(*peaks.T)[:, None] * 4 / min(height, width)
    beside = [
        np.rint((peaks + sign * ray) * (height, width)).astype(int) % (height, width) for sign in (-1, 1)
    ]
    heights = log_power[top] - np.max(
        [box_mean(log_power, 5)[top], *(log_power[tuple(at.T)] for at in beside)], 0
    )

    of_blocks = np.abs(peaks - np.rint(peaks * _JPEG_BLOCK) / _JPEG_BLOCK).max(1) < _ON_A_BLOCK / min(
        height, width
    )
    is_telling = (np.hypot(*peaks.T) > _FINE_FREQUENCY) & ~of_blocks
    strong = peaks[(heights > _LATTICE_HEIGHT) & (is_likely | is_telling)]
    quarter_turn = strong[:, ::-1] * (1, -1)
    if not np.any(
        np.abs(strong[:, None] - quarter_turn).max(2, initial=0) < _ON_THE_LATTICE / min(height, width)
    ):
        return ()
    order = np.argsort(-log_power[top])
    return tuple(map(tuple, peaks[order][heights[order] > _PEAK_HEIGHT][:_MOST_PEAKS].tolist()))
