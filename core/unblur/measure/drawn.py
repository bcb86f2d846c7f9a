"""Tell a screenshot or a drawing, whose soft shadows and airbrushed shapes are no blur."""

import numpy as np

from ..arrays import Array
from .noise import fine_noise

# In levels: the most noise that rounding leaves, the most change within a flat colour, and the least step.
_ROUNDING, _FLAT, _STEP = 0.35, 0.5, 24
_FEWEST_STEPS = 40


def is_drawn(values: Array) -> bool:
    """Whether N×C×H×W stored values hold no noise, and flat colours that meet within a pixel.

    No lens leaves such an edge. A scan that was pasted beside one has noise.
    """
    if any(fine_noise(patch[None]) > _ROUNDING for patch in values):
        return False
    steps = 0
    for rows in (255 * values, 255 * values.swapaxes(2, 3)):
        is_same = np.abs(rows[:, :, 1:] - rows[:, :, :-1]).max(1) < _FLAT
        is_flat = is_same[:, 1:] & is_same[:, :-1]
        is_step = np.abs(rows[:, :, 4:-2] - rows[:, :, 2:-4]).max(1) > _STEP
        steps += int(np.count_nonzero(is_flat[:, :-4] & is_step & is_flat[:, 4:]))
    return steps >= _FEWEST_STEPS
