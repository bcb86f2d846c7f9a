"""An even sweep of the camera, perhaps with a turn, from the way in which each patch's blur is stretched.

One patch says little of its kernel. But three numbers then fix the direction of all, so together they
give a start that is near enough for the fit of a path.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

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


class Sweep(NamedTuple):
    poses: Poses  # in the picture's own pixels
    agreement: float  # of the stretches with it, up to 1


def levers_of(boxes: Sequence[Box], picture: Box) -> Array:
    """See `path.py`."""
    whole = complex(picture.width, picture.height)
    middles = np.array([complex(2 * box.x + box.width, 2 * box.y + box.height) for box in boxes]) - whole
    return 1j * middles / abs(whole)


def even_sweep(levels: Sequence[Survey], picture: Box, may_turn: bool) -> Sweep:
    levers = levers_of([box for level in levels for box in level.boxes[: level.clear]], picture)
    stretch, doubt, sigma = (np.concatenate(parts) for parts in zip(*map(_readings, levels), strict=True))
    weights = np.abs(stretch) / (doubt + _LEAST_DOUBT) + 1e-9
    weights /= weights.sum()
    angles = np.linspace(0, 2 * np.pi, _DIRECTIONS, endpoint=False)
    tilts = np.linspace(0, np.pi / 2, _TURNS if may_turn else 1)
    shifts = np.outer(np.cos(tilts), np.exp(1j * angles)).ravel()
    turns = np.sin(tilts).repeat(_DIRECTIONS) / USUAL_LEVER
    streaks = shifts[:, None] + turns[:, None] * levers
    lengths = np.hypot(np.abs(streaks), _SHORT)
    # A stretch's angle is twice its streak's, and rises where that of a point falls.
    matches = (streaks / lengths) ** 2 * np.exp(1j * np.angle(stretch))
    agreement = matches.real @ weights / np.sqrt(np.abs(matches) ** 2 @ weights + 1e-9)
    best = int(agreement.argmax())
    ratios = math.sqrt(12) * sigma * np.exp(np.abs(stretch)) / lengths[best]
    size = np.exp(np.average(np.log(ratios), weights=weights * matches[best].real.clip(1e-9)))
    times = np.linspace(-size / 2, size / 2, _POSES)
    poses = Poses(np.full(_POSES, 1 / _POSES), times * shifts[best], times * turns[best])
    return Sweep(poses, float(agreement[best]))


def _readings(level: Survey) -> tuple[Array, Array, Array]:
    found, clear = level.patches, slice(level.clear)
    return found.stretch[clear], found.doubt[clear], np.exp(found.log_sigma[clear]) * level.binning
