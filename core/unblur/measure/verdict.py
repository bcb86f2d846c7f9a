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
from .pan import is_a_pan
from .proposal import FEW_ZEROS, completed
from .proposers.gaussian import BELL_LIKE, bell_like, propose_gaussian
from .pyramid import Pyramid
from .ranking import Entry, Ranking
from .result import SUREST, VISIBLE_CHANGE, Estimate, Refusal

_RIVALS = 3
# A rival whose kernel is less alike than this is another account of the picture. By its share of the
# winner's gain it is close, or worth a look.
_ALIKE, _CLOSE, _WORTH_A_LOOK = 0.9, 0.9, 0.5
# A bell is nearly as good with this share of the merit.
_NEARLY_AS_GOOD = 0.7
# One that is this many times as wide as a kernel is another account of the picture, and would overshoot.
_FAR_WIDER = 2
# A picture that nothing improves counts as sharp up to this σ.
_NEARLY_SHARP = 1.0
# So does one with this chance of being sharp: it has little to gain, and a correction would overshoot.
_MAYBE_SHARP = 0.2
# It is noisy where its noise is this share of its contrast, and uneven where log σ differs by this.
_NOISY, _UNEVEN = 0.1, 0.7
# A picture looks shaken above this chance. A faint correction must then gain these dB.
_MOVED, _TOKEN = 0.5, 1.0
# Noise reduction can mislead one of two levels. So where no kernel was found, it is called shaken above this.
_SURELY_MOVED = 0.65
# The confidence in a bell where the picture looks shaken.
_MISREAD = 0.2
# The guard sees little at a time, so it is more lenient where the trial gained these dB at every place,
# and more so where the user wants all in focus, or says that this is a negative.
_CLEAR_GAIN, _LENIENCY, _ON_YOUR_WORD = (1, 3), (1, 1.4), 2.0
# It has nothing to do where a bell gains at every place, is this sure, and has no patch below this share.
_EVEN = 0.65
# The same holds for a disc that explains this share of the zeros, which discs of many sizes would fill in.
_ONE_DISC = 0.4
# Nor can it tell a gutter from a blur that is meant to be there.
_ON_A_PAGE = 4.0
# A wrong free kernel overshoots. So where its nearly sure gain is low, it gets down to this share of its
# correction, which keeps most of a gain and avoids most of a loss.
_HEDGE, _SAFE_GAIN = 0.6, (-0.3, 1.3)
# That gain counts these dB less for each share of the zeros that speaks against the kernel.
_AGAINST = 6
# A bell that was read too wide overshoots too. That gain, or the estimator's confidence, may vouch for it.
_SAFE_BELL, _SURELY_READ = (0.5, _SAFE_GAIN[1]), (0.55, 0.65)
_NOTHING = 0.05  # dB
_FAINT_ZEROS = 2 * FEW_ZEROS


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
    best, pyramid = _plainest(ranking), ranking.pyramid
    # A little sharpening is no answer to a shake, nor is a kernel whose work or zeros can hardly be seen.
    is_faint = best.proposal.blur.is_round or best.forecast.change < VISIBLE_CHANGE
    is_faint |= not (best.proposal.field or best.is_attested) and best.hypothesis.explained < _FAINT_ZEROS
    is_token = is_faint and pyramid.moved > _MOVED and best.merit < _TOKEN
    may_be_meant = hints.field != "local" and not best.proposal.field
    is_pan = may_be_meant and is_a_pan(best.proposal.blur, pyramid.levels[: pyramid.oversampling][-1])
    is_unwanted = is_token or is_pan or _may_be_sharp(best) or (may_be_meant and _is_behind(best, pyramid))
    if (is_unwanted or not best.helps) and hints.shape == "auto":
        refusal = Refusal.UNEVEN if is_pan and best.helps else _refusal(ranking)
        if refusal is Refusal.SHARP:
            finest = completed(pyramid, propose_gaussian(pyramid, level := pyramid.distinct_levels[0]))
            return replace(_with(plain, finest), confidence=level.reading.confidence, refusal=refusal)
        rivals = tuple(
            estimate_of(pyramid, plain, entry, hints) for entry in _distinct(ranking.entries, 0)[:_RIVALS]
        )
        confidence = min(plain.confidence, _MISREAD if refusal is Refusal.SHAKEN else 1)
        return replace(plain, confidence=confidence, refusal=refusal, rivals=rivals)
    others = _distinct([best, *ranking.entries], _WORTH_A_LOOK * best.forecast.gain)[1:]
    is_close = any(other.helps and other.forecast.gain > _CLOSE * best.forecast.gain for other in others)
    is_narrow = is_close or _is_in_doubt(best)
    rivals = tuple(estimate_of(pyramid, plain, entry, hints) for entry in others[:_RIVALS])
    return replace(estimate_of(pyramid, plain, best, hints), is_narrow_win=is_narrow, rivals=rivals)


def _is_in_doubt(entry: Entry) -> bool:
    """Whether it may well lose, once all that speaks against it counts, or its zeros hardly fit."""
    proposal = entry.proposal
    if entry.safe_gain < 0:
        return True
    if proposal.blur.is_free:
        return entry.is_unseen if entry.is_attested else entry.hypothesis.explained < _FAINT_ZEROS
    # A wide disc is undone with caution only where it does not quite fit.
    return proposal.blur.shape == "disc" and proposal.is_rough


def _plainest(ranking: Ranking) -> Entry:
    """The leader, unless a bell is much like it or nearly as good, and only the trial speaks against that."""
    best = ranking.best
    blur, bells = (
        best.proposal.blur,
        [e for e in ranking.entries if e.helps and not e.proposal.blur.has_zeros],
    )
    if not bells or best.proposal.field or not blur.has_zeros:
        return best
    if blur.is_free:
        is_alike = any(correlation(blur.kernel, bell.proposal.blur.kernel)[0] > BELL_LIKE for bell in bells)
        is_alike |= bool(bell_like(best.proposal)) and bells[0].proposal.blur.sigma < _FAR_WIDER * blur.sigma
        return bells[0] if is_alike and best.hypothesis.explained < _FAINT_ZEROS else best
    is_read = best.proposal.level.reading.optics[blur.shape] > 1 / 2
    is_as_good = bells[0].merit >= _NEARLY_AS_GOOD * best.merit and bells[0].risk <= best.risk + _NOTHING
    return bells[0] if is_as_good and not is_read else best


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
    hedge = _hedge(entry)
    return replace(
        _with(plain, entry.hypothesis),
        confidence=min(confidence, SUREST),
        change=hedge * forecast.change,
        hedge=hedge,
        leniency=_leniency(pyramid, entry, hints),
        fringes=fringes,
        refusal=None,
    )


def _hedge(entry: Entry) -> float:
    proposal, least = entry.proposal, entry.forecast.least_gain
    if proposal.blur.is_free:
        safe = entry.safe_gain + _AGAINST * min(entry.hypothesis.explained, 0)
        return float(np.interp(safe, _SAFE_GAIN, (_HEDGE, 1)))
    if proposal.blur.has_zeros or proposal.field:
        return 1.0
    vouchers = ((least, _SAFE_BELL), (proposal.level.reading.confidence, _SURELY_READ))
    return max(float(np.interp(value, bounds, (_HEDGE, 1))) for value, bounds in vouchers)


def _leniency(pyramid: Pyramid, entry: Entry, hints: Hints) -> float:
    field = entry.proposal.field
    if field and field.form in ("band", "slope") and entry.proposal.is_on_paper:
        return _ON_A_PAGE if entry.proposal.blur.has_zeros else math.inf
    if hints.field == "local" and entry.hypothesis.grain.is_page:
        return _ON_A_PAGE
    blur, level = entry.proposal.blur, entry.proposal.level
    sharpest = math.exp(level.patches.log_sigma[: level.clear].min()) * level.binning
    is_even = not field and min(sharpest / blur.sigma, level.reading.confidence) > _EVEN
    is_clear, explained = (
        hints.negative or entry.forecast.worst_gain > _CLEAR_GAIN[0],
        entry.hypothesis.explained,
    )
    if blur.shape == "disc":
        # A wide one that leads is too wide for the guard to judge.
        is_sure = is_clear and explained > _ONE_DISC and entry.forecast.least_gain > _CLEAR_GAIN[0]
        is_clear = is_sure or entry.proposal.lead > 0
        is_clear &= entry.hypothesis.fits_its_zeros
    if is_even and is_clear and blur.is_round and not blur.is_free:
        return math.inf
    if hints.field == "local" or hints.negative:
        return _ON_YOUR_WORD
    return float(np.interp(entry.forecast.worst_gain, _CLEAR_GAIN, _LENIENCY))


def _may_be_sharp(entry: Entry) -> bool:
    blur, level = entry.proposal.blur, entry.proposal.level
    is_slight = not (blur.has_zeros or entry.proposal.field) and blur.widest < _NEARLY_SHARP
    return is_slight and level.reading.optics["sharp"] > _MAYBE_SHARP


def _is_behind(entry: Entry, pyramid: Pyramid) -> bool:
    """Whether this is the blur behind a sharp subject: a part reads as sharp, and a place gains nothing."""
    is_behind = pyramid.is_partly_sharp and entry.proposal.level.binning > 1
    return is_behind and not entry.proposal.blur.is_free and entry.forecast.worst_gain < _NOTHING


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
    kernels = [one for one in ranking.entries if one.proposal.blur.is_free and not one.is_refuted]
    if any(kernel.forecast.gain > _TOKEN for kernel in kernels):
        return Refusal.SHAKEN
    if finest.widest < _NEARLY_SHARP and (is_clear or pyramid.moved < _MOVED):
        # A hand that rests leaves sharp detail too, and its tail shows only on a smaller picture.
        is_streaked = max(one.reading.moved for one in pyramid.levels) > _MOVED
        return Refusal.UNEVEN if is_streaked else Refusal.SHARP
    if pyramid.moved > _SURELY_MOVED:
        return Refusal.SHAKEN
    sharpest, softest = np.percentile(level.patches.log_sigma[: level.clear], (10, 80))
    if softest - sharpest > _UNEVEN:
        return Refusal.UNEVEN
    grain = ranking.best.hypothesis.grain
    return Refusal.NOISY if grain.total_light > _NOISY * grain.contrast else Refusal.UNKNOWN
