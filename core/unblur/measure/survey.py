"""Read patches from all over the picture, at the size that suits its blur."""

import math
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
_WIDEST_SIGMA, _UNSURE = 5.0, 0.35
_SMALLEST_REDUCED_SIDE = 128
_SUBJECT_RATIO, _FEWEST_ON_A_SUBJECT = 0.45, 5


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
        return self.reading.sigma * math.exp(abs(self.reading.stretch) / 2) > _WIDEST_SIGMA


def read_survey(clear: list[Box], marginal: list[Box], light: Array, binning: int) -> Survey:
    """The `marginal` patches count only for the field."""
    boxes = clear + marginal
    parts = [gather_features(light[first : first + 8].clip(-0.05, 4)) for first in range(0, len(light), 8)]
    features = Features(*map(np.concatenate, zip(*parts, strict=True)))
    reading, patches = read_picture(features.of(slice(len(clear)))), read_each(features)
    # A wide background outvotes the subject before it, so a large, much sharper part is read by itself.
    sharper = patches.log_sigma < math.log(_SUBJECT_RATIO * reading.sigma)
    sharper[len(clear) :] = False
    if sharper.sum() >= max(_FEWEST_ON_A_SUBJECT, len(clear) / 13):
        subject = read_picture(features.of(sharper))
        if subject.sigma < _SUBJECT_RATIO * reading.sigma:
            reading = replace(
                subject, levels=reading.levels, boosted=min(subject.boosted, 1.5 * reading.boosted)
            )
    return Survey(boxes, light, features, patches, reading, binning, len(clear))


def at_the_best_size(overview: Overview, tone: Tone, survey: Survey) -> Survey:
    """A wide blur is read again on a reduced picture, where a patch holds more of it.

    So is one that was read with little confidence: a blur far too wide for a patch can pass for a narrow one.
    """
    best, picture = survey, overview.picture
    while min(picture.box[2:]) >= 2 * survey.binning * _SMALLEST_REDUCED_SIDE:
        is_too_wide = best is survey and best.is_too_wide
        is_doubtful = best.reading.confidence < _UNSURE and best.reading.sigma > 1.8 and survey.binning < 4
        if not (is_too_wide or is_doubtful):
            break
        binning = 2 * survey.binning
        clear, marginal = overview.spread_boxes(SIDE * binning, _REDUCED_CUTS)
        survey = read_survey(
            clear, marginal, tone.spanned(binned_light(picture, clear + marginal, binning)), binning
        )
        is_wider = survey.reading.sigma * binning > 1.6 * best.reading.sigma * best.binning
        shows_a_shake = survey.reading.moved > 0.9 and best.reading.moved < 0.8
        is_likelier = survey.reading.confidence > best.reading.confidence or shows_a_shake
        if is_too_wide or (is_wider and is_likelier):
            best = survey
    return best
