"""Measure a picture's blur and noise."""

import math
from dataclasses import replace

import numpy as np

from ..arrays import Turn
from ..grain import Grain
from ..networks.estimator import Reading, read_picture
from ..networks.features import SIDE
from ..networks.restored import is_restored
from ..options import Hints
from ..pixels.picture import Picture
from ..pixels.tone import EDITED, LIGHT, NEGATIVE, Tone
from ..psf.field import Field
from ..psf.gaussian import Gaussian
from .choice import choose_blur
from .fringes import read_fringes
from .grain import read_grain, read_screen
from .noise import fine_noise, holds_detail
from .patches import SMALLEST_SIDE, Overview, binned_light
from .proposers.gaussian import stretched
from .result import FIELD_ERROR, Estimate
from .survey import CUTS, Survey, at_the_best_size, read_survey
from .variation import fit_field

_SURELY_NEGATIVE, _HARDLY_LIGHT = 0.85, 0.72
_DOUBTFUL = (0.28, 0.55)
# A σ of more than this many of its periods would have wiped a screen out.
_SCREEN_SURVIVES = 0.42


def measure(picture: Picture, hints: Hints) -> Estimate:
    if min(picture.box[2:]) < SMALLEST_SIDE:
        return Estimate(None, 0.0, Grain())
    # Measured one way up, a picture and its mirror image give the very same figures.
    turn = Overview(picture).upright()
    hints = hints if hints.angle is None else hints._replace(angle=turn.angle(hints.angle))
    return _turned_back(_measure_upright(Overview(picture.turned(turn)), hints), turn)


def _measure_upright(overview: Overview, hints: Hints) -> Estimate:
    picture, tone = overview.picture, _span(overview)
    clear, marginal = overview.spread_boxes(SIDE, CUTS)
    light = binned_light(picture, clear + marginal)
    if np.ptp(light, (2, 3)).max() <= 1e-5 * np.abs(light).max() + 1e-9:
        return Estimate(None, 0.0, Grain(levels=0.0))
    values = picture.curve.to_values(light[: min(len(clear), 12)])
    if not holds_detail(values, noise := fine_noise(values)):
        return Estimate(None, 0.0, Grain(levels=min(noise, 255), boosted=min(noise, 255) / 255), tone=tone)
    first = read_survey(clear, marginal, tone.spanned(light), 1)
    if (
        restored := hints.shape == "auto"
        and hints.field != "local"
        and is_restored(first.features.of(slice(first.clear)))
    ):
        hints = hints._replace(shape="gaussian", field="even")
    last = at_the_best_size(overview, tone, first)
    optics = {name: max(chance, last.reading.optics[name]) for name, chance in first.reading.optics.items()}
    if screen := read_screen(first):
        # Its dots read as a shake's echoes, and a free kernel would take on their lattice.
        optics["shake"] = 0.0
    reading = replace(last.reading, sigma=last.reading.sigma * last.binning, optics=optics)
    choice = choose_blur(overview, reading, _with_likely_power(tone, last.reading, hints.negative), hints)
    if choice.unexplained and first.reading.moved < 0.5 and not first.is_too_wide:
        # Only the reduced picture looked shaken, as coarse grain can make it.
        last, reading = first, first.reading
        choice = choose_blur(overview, reading, choice.tone, hints._replace(shape="gaussian"))
    varying = None
    if choice.blur.shape == "gaussian":
        if hints.field != "even" and not choice.unexplained:
            varying = fit_field(last.patches, last.boxes, last.light, picture.box, hints.field == "local")
        # A gutter or a soft corner is no editor's work, though its mixture of sizes reads like it.
        if not varying or varying[1].is_defocus:
            choice = choice._replace(tone=_hedged(choice.tone, overview))
    grain = replace(read_grain(picture, values, first, last, choice.tone), screen=screen)
    if (
        screen
        and choice.blur.is_round
        and choice.blur.sigma > (most := _SCREEN_SURVIVES / math.hypot(*screen[0]))
    ):
        choice = choice._replace(blur=Gaussian(most, most))
    found = Estimate(choice.blur, choice.confidence, grain, None, None, choice.tone, choice.doubt)
    if hints.field == "even" or choice.blur.shape != "gaussian" or choice.unexplained:
        return replace(found, unexplained=choice.unexplained and not screen, restored=restored)
    if varying:
        found = _with_field(found, last, *varying)
    has_soft_corners = bool(found.field and found.field.form == "corners")
    return replace(
        found, fringes=read_fringes(last.light, last.boxes, picture.box, last.reading.sigma, has_soft_corners)
    )


def _with_field(found: Estimate, survey: Survey, sigma: float, field: Field) -> Estimate:
    # The noise and the blur's profile show best where it is wide.
    softer = survey.patches.log_sigma > np.median(survey.patches.log_sigma)
    softer &= survey.patches.doubt <= np.percentile(survey.patches.doubt[softer], 70)
    soft = read_picture(survey.features.of(softer))
    # A mixture of sizes looks like a skirt.
    skirt = min(soft.skirt, 0)
    blur = stretched(sigma * survey.binning, 0 if field.spoke else survey.reading.stretch / 2, skirt)
    boosted = min(found.grain.boosted, soft.boosted * survey.binning / 255)
    grain = found.grain if found.grain.colourful else replace(found.grain, boosted=boosted)
    # Only on a page does a field account for a mixture of sizes. In a photograph that may be depth.
    confidence = max(found.confidence, 0.7) if grain.is_page else found.confidence
    return replace(found, blur=blur, field=field, grain=grain, confidence=confidence, model_error=FIELD_ERROR)


def _span(overview: Overview) -> Tone:
    darkest, lightest = overview.percentiles(3, 90)
    return Tone(black=darkest if darkest < -0.02 else 0.0, white=lightest if lightest > 1.2 else 1.0)


def _with_likely_power(tone: Tone, reading: Reading, negative: bool) -> Tone:
    if negative:
        return replace(tone, power=NEGATIVE, negative=1.0)
    edited, inverted = reading.tones[1:].tolist()
    # Too low a power only softens the result, and too high a one draws outlines.
    power = (
        NEGATIVE if inverted > _SURELY_NEGATIVE else LIGHT if edited + inverted < _HARDLY_LIGHT else EDITED
    )
    return replace(tone, power=power, edited=edited, negative=inverted)


def _hedged(tone: Tone, overview: Overview) -> Tone:
    """A Gaussian leaves no gaps that would tell its tone, so a doubtful one gets a power in between."""
    chance = tone.edited + tone.negative
    usual, lightest = overview.percentiles(75, 99.5)
    # The glow of a blown highlight would keep a faint ring.
    if tone.power != LIGHT or chance < _DOUBTFUL[0] or (lightest > 0.99 and usual < 0.9):
        return tone
    return replace(tone, power=float(np.interp(chance, _DOUBTFUL, (0.8, EDITED))))


def _turned_back(found: Estimate, turn: Turn) -> Estimate:
    return replace(
        found,
        blur=found.blur and found.blur.turned(turn.back),
        grain=replace(found.grain, screen=turn.back.points(found.grain.screen)),
        field=found.field and found.field.turned(turn.back),
        turn=turn,
    )
