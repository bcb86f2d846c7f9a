"""A blur as a proposer hands it in, and the whole hypothesis that it becomes."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..hypothesis import FIELD_ERROR, ROUGH_ERROR, Hypothesis
from ..pixels.tone import EDITED, LIGHT, NEGATIVE, TONES, Tone
from ..psf.base import Blur
from ..psf.field import Field
from ..psf.kernels import unbroken_share
from .pyramid import Pyramid
from .survey import Survey

# Which of TONES is plain light, and those from there on, on a scale on which equal errors lose about as much.
_PLAIN, _PLACES = TONES.index((LIGHT, 0.0)), np.array([1, 0.7, 0.42, -0.35])
# The fit draws rare tones often, so the odds of light are raised so many times. A shake's are raised less,
# since its zeros have the last word.
_IN_LIGHT = {False: 6, True: 2}
# Each of TONES starts these dB behind. A factor of e counts for the others: in the zeros, and in the odds.
_HANDICAPS, _FOR_ZEROS, _FOR_THE_READING = (1.0, 0.25, 0, 0.5, 0, 1.0), 12, 0.4
# The spectrum does not speak for a kernel that explains less of it than this.
FEW_ZEROS = 0.05
# The model error of a kernel that explains so much of the zeros, by whether it is free.
_EXPLAINED, _ERRORS = (FEW_ZEROS, 0.5, 0.7), {False: (0.09, 0.04, 0.04), True: (0.12, 0.08, 0.06)}
_RARE = 0.02
# A kernel that varies is held against the zeros in so many windows with this side.
_LOCAL_WINDOWS, _LOCAL_SIDE = 3, 384
_MAYBE_NEGATIVE = 0.15


@dataclass(frozen=True, eq=False)
class Proposal:
    """`level` is the survey whose reading led to it. The rest is as in `Hypothesis`."""

    blur: Blur
    level: Survey
    tone: Tone
    field: Field | None = None
    is_rough: bool = False
    scale: int = 1
    noise: float = math.inf  # see `Grain.boosted`, where the proposer has read less of it
    lead: float = 0.0  # dB in its favour, for evidence from all over the picture that a few trials miss
    is_on_paper: bool = False  # for a field of sizes: no part of its blur is meant to be there


def likeliest_tone(pyramid: Pyramid, is_a_shake: bool = False) -> Tone:
    """The power nearest to the mean. A camera's S-curve is left to the zeros, since a wrong one harms."""
    if pyramid.is_negative:
        return replace(pyramid.span, power=NEGATIVE, negative=1.0)
    chances = np.r_[_IN_LIGHT[is_a_shake] * pyramid.tones[: _PLAIN + 1].sum(), pyramid.tones[_PLAIN + 1 :]]
    chances /= chances.sum()
    power = TONES[_PLAIN + int(np.abs(_PLACES - chances @ _PLACES).argmin())][0]
    _, between, edited, negative = chances.tolist()
    return replace(pyramid.span, power=power, edited=edited + between / 2, negative=negative)


def furthest_tone(tone: Tone, is_steeper: bool) -> Tone:
    """That of a camera, or of an editor. A negative stays one."""
    power, contrast = TONES[0] if is_steeper else (EDITED, 0.0)
    return tone if tone.power == NEGATIVE else replace(tone, power=power, contrast=contrast)


def in_the_next_tone(proposal: Proposal) -> Proposal | None:
    """Light for the tone just below it, and the other way round. None for any other."""
    powers = [power for power, _ in TONES[_PLAIN : _PLAIN + 2] if power != proposal.tone.power]
    return replace(proposal, tone=replace(proposal.tone, power=powers[0])) if len(powers) == 1 else None


def other_tones(pyramid: Pyramid, proposal: Proposal) -> list[Proposal]:
    """The same blur in the next tones, or a shake in all, unless the user has said which it is."""
    if pyramid.is_negative:
        return []
    number = TONES.index((proposal.tone.power, proposal.tone.contrast))
    steps = 1 if proposal.blur.is_round or proposal.field else len(TONES)
    nearby = {*TONES[max(number - steps, 0) : number + steps + 1]} - {TONES[number], TONES[-1]}
    if proposal.tone.negative > _MAYBE_NEGATIVE and proposal.tone.power != NEGATIVE:
        nearby.add(TONES[-1])
    return [
        replace(proposal, tone=replace(proposal.tone, power=power, contrast=contrast))
        for power, contrast in sorted(nearby)
    ]


def evidence_of_tone(pyramid: Pyramid, proposal: Proposal) -> float:
    """In dB, for a blur with zeros. A wrong tone curve fills those in."""
    handicap = _HANDICAPS[TONES.index((proposal.tone.power, proposal.tone.contrast))]
    of_light = 1 - proposal.tone.edited - proposal.tone.negative
    handicap += _FOR_THE_READING * _odds(of_light) * (proposal.tone.power < LIGHT)
    return evidence_of_zeros(_zeros_explained(pyramid, proposal)) - handicap


def evidence_of_zeros(explained: float) -> float:
    """In dB. Where few are explained, they tell nothing apart."""
    return -_FOR_ZEROS * math.log1p(-max(explained, FEW_ZEROS))


def completed(pyramid: Pyramid, proposal: Proposal, local: str | None = None) -> Hypothesis:
    """`local` is the form of a field, where the proposal stands for one place in it."""
    blur, level, tone, reading = proposal.blur, proposal.level, proposal.tone, proposal.level.reading
    form = proposal.field.form if proposal.field else local
    explained, error, undone = 0.0, FIELD_ERROR if form else reading.misfit, 1.0
    if blur.has_zeros and (blur.is_free or not form):
        explained = _zeros_explained(pyramid, proposal)
        error = (
            ROUGH_ERROR
            if proposal.is_rough
            else float(np.interp(explained, _EXPLAINED, _ERRORS[blur.is_free]))
        )
    elif proposal.is_rough:
        undone = 1 - ROUGH_ERROR
    support = (*_of_the_picture(pyramid, level), *_of_the_blur(pyramid, proposal, form), explained, undone)
    grain = pyramid.grain(level, tone)
    grain = grain if grain.colourful else replace(grain, boosted=min(grain.boosted, proposal.noise))
    found = Hypothesis(blur, grain, tone, proposal.field, error, undone, proposal.scale)
    if blur.is_round and not (blur.is_free or proposal.is_rough) and explained > FEW_ZEROS:
        found = replace(found, noise_to_slopes=pyramid.noise_to_slopes(blur, level, tone))
    is_local = bool(form) and not blur.is_free
    support = (*support, grain.is_page)
    return replace(found, support=support, explained=explained, is_measured=True, is_local=is_local)


def _zeros_explained(pyramid: Pyramid, proposal: Proposal) -> float:
    """See `Fit.gain`."""
    blur, level, tone, field = proposal.blur, proposal.level, proposal.tone, proposal.field
    if not field:
        return max(pyramid.fit_of_zeros(blur, level, tone).gain, -0.5)
    gains, (_, _, width, height) = [], pyramid.picture.box
    for box in pyramid.overview.best_boxes(_LOCAL_SIDE * proposal.scale, _LOCAL_WINDOWS):
        local = field.blur_at(
            (2 * box.y + box.height) / height - 1, (2 * box.x + box.width) / width - 1, blur
        )
        zeros = pyramid.zeros_within(box, level, tone, proposal.scale)
        gains.append(zeros.fit(local.scaled(1 / proposal.scale).kernel).gain)
    return max(float(np.mean(gains)), -0.5)


def _of_the_picture(pyramid: Pyramid, level: Survey) -> list[float]:
    reading = level.reading
    chances = [
        reading.confidence,
        pyramid.moved,
        reading.moved,
        reading.optics["disc"],
        reading.optics["enlarged"],
    ]
    sharpest, usual, softest = np.percentile(level.patches.log_sigma[: level.clear], (10, 50, 80))
    others = np.log([other.sigma / level.sigma for other in (pyramid.levels[0], pyramid.levels[-1])])
    return [*map(_odds, chances), math.log(reading.misfit), usual - sharpest, softest - usual, *others]


def _of_the_blur(pyramid: Pyramid, proposal: Proposal, form: str | None) -> list[float]:
    blur, level = proposal.blur, proposal.level
    # At any one place a roll is a shake like another.
    varies = [
        form is not None and not blur.is_free,
        bool(form) and blur.has_zeros and blur.is_round,
        blur.is_free,
    ]
    if form and blur.is_round:
        return [*varies, 0, 0, 0, 0, 1]
    first = pyramid.levels[0]
    sharpest = np.percentile(first.patches.log_sigma[: first.clear], 10)
    sizes = np.log([blur.widest / level.widest, blur.widest / blur.narrowest, blur.widest]) - (0, 0, sharpest)
    # A hand's path is thin and unbroken, and a kernel that was fitted to noise is neither.
    filled = -math.log(np.square(blur.kernel).sum() * 4 * math.pi * blur.widest * blur.narrowest)
    return [*varies, *sizes, filled, unbroken_share(blur.kernel) if blur.is_free else 1]


def _odds(chance: float) -> float:
    return math.log((chance + _RARE) / (1 + _RARE - chance))
