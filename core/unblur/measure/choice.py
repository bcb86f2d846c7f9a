"""Choose between the shapes. Each that the reading finds likely proposes a candidate, and the picture judges.

A Gaussian stands unless another explains the gaps in the spectrum clearly better, all over the picture:
a wrong kernel is far worse than none.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..networks.estimator import Reading
from ..options import Hints
from ..pixels.tone import EDITED, LIGHT, Tone
from ..psf.base import Blur
from ..psf.gaussian import Gaussian
from ..psf.shake import Shake
from .patches import Overview
from .proposers.disc import propose_disc
from .proposers.gaussian import propose_gaussian
from .proposers.motion import propose_motion
from .proposers.shake import unbroken_share
from .search import free_kernel
from .trial import Candidate, Trial

# Below the first chance a shape is not tried.
_WORTH_A_TRY, _SURE, _CERTAIN = 0.13, 0.8, 0.95
# The gain that a shape needs (see `Fit`) at the first two chances.
_NEEDED_GAIN = (0.2, 0.06)
# A path with one bright spot leaves hardly any zeros, so a likely shake needs less. Chances, and gains.
_NEEDED_OF_A_SHAKE = (0.03, 0.2, _CERTAIN, 0.98), (0.17, 0.07, 0.06, 0.01)
_CLEAR_GAIN = 0.3
_NEEDED_LEAD, _CLEAR_LEAD, _OVERWHELMING_LEAD = 0.15, 0.55, 1.0
# Poor focus fills its outline, and a hand's path does not.
_FILLED = 0.38
_SHARP_SIGMA, _SHAKEN_SIGMA, _WIDE_SIGMA = 0.75, 1.3, 6.5


class Choice(NamedTuple):
    blur: Blur
    confidence: float
    doubt: float  # the relative error to expect in its response
    tone: Tone
    unexplained: bool = False


def choose_blur(overview: Overview, reading: Reading, tone: Tone, hints: Hints) -> Choice:
    gaussian, is_told = propose_gaussian(reading), hints.shape != "auto"
    plain = Choice(gaussian, reading.confidence, reading.misfit, tone)
    if hints.shape == "gaussian" or (gaussian.long < _SHARP_SIGMA and not is_told):
        return plain
    side, has_moved = min(overview.picture.box[2:]), reading.moved > _SURE
    binning = 1 if gaussian.short < _WIDE_SIGMA else 2 if gaussian.short < 2 * _WIDE_SIGMA else 4
    binning = binning if side > 100 * binning else 1
    found = _other_shape(overview, reading, tone, hints, binning)
    if not found and has_moved and gaussian.long > _WIDE_SIGMA and side > 500 * binning:
        # A long shake reads far shorter than it is.
        found = _other_shape(overview, replace(reading, sigma=1.7 * reading.sigma), tone, hints, 2 * binning)
    if not found and has_moved and gaussian.long > _SHAKEN_SIGMA:
        return Choice(
            gaussian, min(reading.confidence, 0.2), max(reading.misfit, 0.3), tone, unexplained=True
        )
    return found or plain


def _other_shape(
    overview: Overview, reading: Reading, tone: Tone, hints: Hints, binning: int
) -> Choice | None:
    gaussian, is_told = propose_gaussian(reading).scaled(1 / binning), hints.shape != "auto"
    trial, chance_of_light = Trial(overview, gaussian, tone, binning), reading.tones[0]
    if is_told:
        scaled = hints._replace(size=hints.size and hints.size / binning)
        best: Candidate | None = _told_candidate(trial, gaussian, scaled)
    else:
        best = _best_candidate(trial, gaussian, reading)
    if not hints.negative:
        before, trial = trial, trial.in_likeliest_tone(best.blur, chance_of_light) if best else trial
        is_shake = best.blur.shape == "shake" if best else reading.moved > _SURE
        # A free kernel comes out badly in the wrong tone, so where that is in doubt it is sought in both.
        was_light = before.tone.power == LIGHT
        if is_shake and (was_light != (trial.tone.power == LIGHT) or (not best and chance_of_light < 0.75)):
            other = Trial(overview, gaussian, replace(tone, power=EDITED if was_light else LIGHT), binning)
            shake = free_kernel(other)
            if shake.gain > (best.gain if best else _NEEDED_GAIN[1]):
                best, trial = shake, other.in_likeliest_tone(shake.blur, chance_of_light)
    if not best or not (is_told or best.blur.is_round or trial.holds_everywhere(best.blur)):
        return None
    confidence = np.interp(best.gain, (0, 0.1, 0.4), (0.5, 0.7, 0.95))
    doubt = np.interp(best.gain, (0.05, 0.5), (0.12, 0.08) if best.blur.shape == "shake" else (0.09, 0.04))
    if best.blur.shape == "shake":
        if (lead := trial.lead(best.blur)) < _NEEDED_LEAD and not is_told:
            return None
        doubt += np.interp(lead, (0.3, 0.7), (0.06, 0))
    return Choice(best.blur.scaled(binning), float(confidence), float(doubt), trial.tone)


def _told_candidate(trial: Trial, gaussian: Gaussian, hints: Hints) -> Candidate:
    if hints.shape == "shake":
        return free_kernel(trial)
    if hints.shape == "disc":
        disc, fit = propose_disc(trial.zeros, gaussian.sigma)
        return Candidate(disc, fit.gain)
    streak, fit = propose_motion(trial.zeros, hints.angle, hints.size)
    return Candidate(streak, fit.gain)


def _best_candidate(trial: Trial, gaussian: Gaussian, reading: Reading) -> Candidate | None:
    chances, found = reading.optics, []
    if chances["disc"] > _WORTH_A_TRY:
        disc, fit = propose_disc(trial.zeros, gaussian.sigma)
        if 0.75 < disc.size / gaussian.size < 1.35 and fit.gain > _needed(chances["disc"]):
            found.append(Candidate(disc, fit.gain))
    if reading.moved > _WORTH_A_TRY:
        streak, fit = propose_motion(trial.zeros)
        if streak.widest > 0.5 * gaussian.long and fit.gain > _needed(reading.moved) + 0.04:
            found.append(Candidate(streak, fit.gain))
    best = max(found, key=lambda candidate: candidate.gain, default=None)
    if not _is_worth_a_search(reading, best):
        return best
    is_unlikely, needed = reading.moved < 0.5, float(np.interp(reading.moved, *_NEEDED_OF_A_SHAKE))
    shake = free_kernel(trial, needed / 2 if is_unlikely else None)
    if not _is_a_shake(trial, shake, best, reading.moved, needed):
        return best
    if is_unlikely and isinstance(shake.blur, Shake) and shake.blur.thickness > _FILLED * shake.blur.length:
        return shake._replace(blur=replace(shake.blur, is_defocus=True))
    return shake


def _is_a_shake(
    trial: Trial, shake: Candidate, rival: Candidate | None, chance: float, needed: float
) -> bool:
    blur, gaussian = shake.blur, trial.gaussian
    if blur.widest < (0.4 if chance > 0.5 and shake.gain > _NEEDED_GAIN[1] else 0.6) * gaussian.long:
        return False
    # It has far more freedom than the others, so it must do better.
    if shake.gain < max(needed, rival.gain + 0.03 if rival else 0):
        # But a grid of squares, as in a QR code, has gaps of its own that hide the shake's.
        rivals = (gaussian, rival.blur) if rival else (gaussian,)
        return shake.gain > 0.04 and trial.lead(blur, *rivals) > _OVERWHELMING_LEAD
    if chance > _CERTAIN and shake.gain > _NEEDED_GAIN[1]:
        return True
    # JPEG and a subject's own pattern leave gaps too, so it must also be one path, and restore well.
    return (
        unbroken_share(blur.kernel) > 0.85
        and (chance > _CERTAIN or not trial.is_striped())
        and trial.lead(blur, gaussian) > (_NEEDED_LEAD if shake.gain > _NEEDED_GAIN[1] else _CLEAR_LEAD)
    )


def _is_worth_a_search(reading: Reading, best: Candidate | None) -> bool:
    """A free kernel takes long to find."""
    if best:
        return reading.optics["shake"] > (0.4 if best.gain > _CLEAR_GAIN else _WORTH_A_TRY) or (
            reading.moved > _SURE and best.gain < _CLEAR_GAIN
        )
    # A shake that loops reads as a disc, or as a wide blur of uncertain size.
    may_loop = reading.optics["disc"] > _SURE or (reading.sigma > 2.5 and reading.confidence < _SURE)
    return may_loop or reading.moved > _SURE or reading.optics["shake"] > _WORTH_A_TRY


def _needed(chance: float) -> float:
    return float(np.interp(chance, (_WORTH_A_TRY, _SURE), _NEEDED_GAIN))
