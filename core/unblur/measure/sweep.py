"""An even sweep of the camera, with a turn, from the way in which each patch's blur is stretched.

One patch says little of its kernel. But three numbers then fix the direction of all, so together they
give a start that is near enough for the fit of a path.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Array, Box
from .path import USUAL_LEVER, Poses
from .survey import Survey

# So many directions of the shift are tried, with so many shares of turning, and so many poses are drawn.
_DIRECTIONS, _TURNS, _POSES = 48, 16, 30
# No patch is read more surely than this.
_LEAST_DOUBT = 0.05
# Round the turn's pivot a streak is shorter than this share of the usual one, and the lens hides it.
_SHORT = 0.3


def levers_of(boxes: Sequence[Box], picture: Box) -> Array:
    """See `path.py`."""
    whole = complex(picture.width, picture.height)
    middles = np.array([complex(2 * box.x + box.width, 2 * box.y + box.height) for box in boxes]) - whole
    return 1j * middles / abs(whole)


def even_sweep(levels: Sequence[Survey], picture: Box) -> tuple[Poses, float]:
    """The poses, in the picture's own pixels, and how well the stretches agree with them, up to 1."""
    levers = levers_of([box for level in levels for box in level.boxes[: level.clear]], picture)
    stretch, doubt, sigma = np.hstack(
        [
            np.array([one.patches.stretch, one.patches.doubt, np.exp(one.patches.log_sigma) * one.binning])[
                :, : one.clear
            ]
            for one in levels
        ]
    )
    weights = np.abs(stretch) / (doubt.real + _LEAST_DOUBT) + 1e-9
    weights /= weights.sum()
    angles, tilts = np.meshgrid(
        np.arange(_DIRECTIONS) * 2 * np.pi / _DIRECTIONS, np.linspace(0, np.pi / 2, _TURNS)
    )
    shifts, turns = (np.cos(tilts) * np.exp(1j * angles)).ravel(), np.sin(tilts).ravel() / USUAL_LEVER
    streaks = shifts[:, None] + turns[:, None] * levers
    # A stretch's angle is twice its streak's, and rises where that of a point falls.
    lengths = np.hypot(np.abs(streaks), _SHORT)
    matches = (streaks / lengths) ** 2 * np.exp(1j * np.angle(stretch))
    agreement = matches.real @ weights / np.sqrt(np.abs(matches) ** 2 @ weights + 1e-9)
    best = int(agreement.argmax())
    weights *= matches[best].real.clip(1e-9)
    read = math.sqrt(12) * sigma.real * np.exp(np.abs(stretch))
    times = np.linspace(-1 / 2, 1 / 2, _POSES) * np.exp(
        np.average(np.log(read / lengths[best]), weights=weights)
    )
    return Poses(np.full(_POSES, 1 / _POSES), times * shifts[best], times * turns[best]), float(
        agreement[best]
    )
