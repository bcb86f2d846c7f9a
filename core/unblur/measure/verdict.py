"""From a ranking to an estimate: the winner, how sure that is, the runners-up, or why none is trusted."""

import math
from dataclasses import fields, replace

import numpy as np

from ..hypothesis import Hypothesis
from ..options import Hints
from ..passes.schedule import softness
from ..pixels.tone import to_lightness
from ..psf.kernels import correlation
from ..spectrum import mean_power, transform
from .fringes import read_fringes
from .proposal import completed
from .proposers.gaussian import propose_gaussian
from .pyramid import Pyramid
from .ranking import Entry, Ranking
from .result import SUREST, Estimate, Refusal

_RIVALS = 3
# A rival whose kernel is less alike than this is another account of the picture. By its share of the
# winner's gain it is close, or worth a look.
_ALIKE, _CLOSE, _WORTH_A_LOOK = 0.9, 0.9, 0.5
# A picture that nothing improves counts as sharp up to this σ.
_NEARLY_SHARP = 1.0
# It is noisy where its noise is this share of its contrast, and uneven where log σ differs by this.
_NOISY, _UNEVEN = 0.1, 0.7
# The confidence where nothing helps.
_REFUSED = 0.2
# The guard sees little at a time, so it is more lenient where the trial gained these dB at every place.
_CLEAR_GAIN, _LENIENCY = (1, 3), (1, 1.4)


def untried(pyramid: Pyramid) -> Estimate:
    """The Gaussian that the estimator read, with no trial."""
    level = pyramid.likeliest_level
    hypothesis = completed(pyramid, propose_gaussian(pyramid, level))
    first = pyramid.levels[0]
    grey = to_lightness(first.light[: max(first.clear // 3, 1)].mean(1).clip(0, 1))
    power = mean_power(transform(grey))
    spectrum = 255 * np.sqrt((power - 2 * np.median(power)).clip(0))
    found = Estimate(
        hypothesis.blur, hypothesis.grain, confidence=level.reading.confidence, untried=hypothesis
    )
    sharpest = math.exp(np.percentile(first.patches.log_sigma[: first.clear], 25))
    return _with(replace(found, spectrum=spectrum.astype(np.float16), sharpest=sharpest), hypothesis)


def verdict(ranking: Ranking, plain: Estimate, hints: Hints) -> Estimate:
    """A shape that the user names is never refused."""
    best, pyramid = ranking.best, ranking.pyramid
    if not best.helps and hints.shape == "auto":
        refusal = _refusal(ranking)
        if refusal is Refusal.SHARP:
            finest = completed(pyramid, propose_gaussian(pyramid, level := pyramid.distinct_levels[0]))
            return replace(_with(plain, finest), confidence=level.reading.confidence, refusal=refusal)
        rivals = tuple(
            estimate_of(pyramid, plain, entry, hints) for entry in _distinct(ranking.entries, 0)[:_RIVALS]
        )
        return replace(plain, confidence=min(plain.confidence, _REFUSED), refusal=refusal, rivals=rivals)
    others = _distinct(ranking.entries, _WORTH_A_LOOK * best.forecast.gain)[1:]
    is_close = any(other.helps and other.forecast.gain > _CLOSE * best.forecast.gain for other in others)
    is_narrow = is_close or best.forecast.least_gain < 0
    rivals = tuple(estimate_of(pyramid, plain, entry, hints) for entry in others[:_RIVALS])
    return replace(estimate_of(pyramid, plain, best, hints), is_narrow_win=is_narrow, rivals=rivals)


def estimate_of(pyramid: Pyramid, plain: Estimate, entry: Entry, hints: Hints) -> Estimate:
    (blur, level, field), forecast = (
        (entry.proposal.blur, entry.proposal.level, entry.proposal.field),
        entry.forecast,
    )
    # The chance of a gain, by a logistic distribution through the two gains that were foretold.
    odds = math.log(9) * forecast.gain / max(forecast.gain - forecast.least_gain, 1e-3)
    confidence = (1 + math.tanh(odds / 2)) / 2
    fringes = None
    if not blur.has_zeros:
        # Nothing but the estimator vouches for a bell's size.
        confidence = confidence if field else level.reading.confidence * (confidence if forecast.gain else 1)
        if hints.field != "even":
            has_soft_corners = bool(field and field.form == "corners")
            fringes = read_fringes(
                level.light, level.boxes, pyramid.picture.box, level.reading.sigma, has_soft_corners
            )
    return replace(
        _with(plain, entry.hypothesis),
        confidence=min(confidence, SUREST),
        change=forecast.change,
        leniency=float(np.interp(forecast.worst_gain, _CLEAR_GAIN, _LENIENCY)),
        fringes=fringes,
        refusal=None,
    )


def _with(found: Estimate, hypothesis: Hypothesis) -> Estimate:
    return replace(found, **{field.name: getattr(hypothesis, field.name) for field in fields(Hypothesis)})


def _distinct(entries: list[Entry], least_gain: float) -> list[Entry]:
    """The first of each account of the picture, of those that gain more than this."""
    found: list[Entry] = []
    for entry in entries:
        kernel = entry.proposal.blur.kernel
        if entry.forecast.gain > least_gain and all(
            correlation(kernel, other.proposal.blur.kernel)[0] < _ALIKE
            and not (entry.proposal.blur.is_free and other.proposal.blur.is_free)
            for other in found
        ):
            found.append(entry)
    return found


def _refusal(ranking: Ranking) -> Refusal:
    pyramid = ranking.pyramid
    finest, level = pyramid.distinct_levels[0], pyramid.likeliest_level
    is_clear = finest is level or not softness(propose_gaussian(pyramid, finest).blur)
    if finest.widest < _NEARLY_SHARP and (is_clear or pyramid.moved < 1 / 2):
        return Refusal.SHARP
    if pyramid.moved > 1 / 2:
        return Refusal.SHAKEN
    sharpest, softest = np.percentile(level.patches.log_sigma[: level.clear], (10, 80))
    if softest - sharpest > _UNEVEN:
        return Refusal.UNEVEN
    grain = ranking.best.hypothesis.grain
    return Refusal.NOISY if grain.total_light > _NOISY * grain.contrast else Refusal.UNKNOWN
