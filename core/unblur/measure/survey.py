"""Read patches from all over the picture, at the size that suits its blur."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Box
from ..networks.estimator import PatchReadings, Reading, read_each, read_picture
from ..networks.features import SIDE, Features, gather_features
from ..pixels.tone import Tone
from .patches import Overview, binned_light

# The picture is cut into cells, which are narrow where a gutter may lie, and each gives a patch.
CUTS, _REDUCED_CUTS = (0.045, 0.14, 0.29, 0.455, 0.545, 0.71, 0.86, 0.955), (0.15, 0.49, 0.85)
# σ in a level's own pixels: little is left of a blur, a patch holds it with ease, and it holds no more.
_NARROW, _EASY, _WIDEST = 1.2, 2.0, 5.0
# These confidences are final: of a narrow blur, and of an easy one with no more than this chance of moving.
_FAIRLY_SURE, _SURE, _STILL = 0.4, 0.6, 0.15
_SUBJECT_RATIO, _FEWEST_ON_A_SUBJECT = 0.45, 5
# A sharp subject's texture reads as noise, which counts up to this many times that of the whole.
_NOISIER = 1.5
_LIGHT_RANGE = (-0.05, 4)


class Survey(NamedTuple):
    boxes: list[Box]
    light: Array
    features: Features
    patches: PatchReadings
    reading: Reading
    binning: int
    clear: int  # the first so many patches

    @property
    def is_too_wide(self) -> bool:
        """For a patch to hold enough of the blur."""
        return self.widest > _WIDEST * self.binning

    @property
    def sigma(self) -> float:
        """In the picture's own pixels, as is the next."""
        return self.reading.sigma * self.binning

    @property
    def widest(self) -> float:
        return self.sigma * math.exp(abs(self.reading.stretch) / 2)

    @property
    def is_narrow(self) -> bool:
        return self.reading.sigma < _NARROW

    @property
    def is_sure(self) -> bool:
        return self.reading.confidence > _SURE

    @property
    def is_settled(self) -> bool:
        """Whether a smaller picture would show nothing new."""
        reading = self.reading
        if self.is_narrow and self.binning > 1:
            return True
        is_final = reading.confidence > _FAIRLY_SURE if self.is_narrow else self.is_sure
        return reading.sigma < _EASY and is_final and reading.moved < _STILL


def read_survey(
    clear: list[Box], marginal: list[Box], light: Array, binning: int, pool: Executor | None = None
) -> Survey:
    """The `marginal` patches count only for the field."""
    boxes = clear + marginal
    groups = (light[first : first + 8].clip(*_LIGHT_RANGE) for first in range(0, len(light), 8))
    parts = pool.map(gather_features, groups) if pool else map(gather_features, groups)
    features = Features(*map(np.concatenate, zip(*parts, strict=True)))
    reading, patches = read_picture(features.of(slice(len(clear)))), read_each(features)
    # A wide background outvotes the subject before it, so a large, much sharper part is read by itself.
    sharper = patches.log_sigma < math.log(_SUBJECT_RATIO * reading.sigma)
    sharper[len(clear) :] = False
    if sharper.sum() >= max(_FEWEST_ON_A_SUBJECT, len(clear) / 13):
        subject = read_picture(features.of(sharper))
        # A shake spares the edges that lie along it too, but does not leave them sharp.
        is_spared = reading.moved > 1 - _STILL and subject.optics["sharp"] < 1 / 2
        if subject.sigma < _SUBJECT_RATIO * reading.sigma and not is_spared:
            reading = replace(
                subject, levels=reading.levels, boosted=min(subject.boosted, _NOISIER * reading.boosted)
            )
    return Survey(boxes, light, features, patches, reading, binning, len(clear))


def read_levels(overview: Overview, tone: Tone, first: Survey, pool: Executor | None = None) -> list[Survey]:
    """`first`, and the surveys of ever more reduced pictures for as long as they may show another blur.

    A blur that is far too wide for a patch can pass for a narrow one, and so can a camera's sharpened noise.
    """
    levels, picture = [first], overview.picture
    while not levels[-1].is_settled and min(picture.box[2:]) >= (binning := 2 * levels[-1].binning) * SIDE:
        clear, marginal = overview.spread_boxes(SIDE * binning, _REDUCED_CUTS)
        light = tone.spanned(binned_light(picture, clear + marginal, binning))
        levels.append(read_survey(clear, marginal, light, binning, pool))
    return levels
