"""Measure a picture's blur and noise."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Box, Turn
from ..blur import Gaussian
from ..field import Field
from ..grain import Grain
from ..options import Hints
from ..pixels.curve import SRGB
from ..pixels.picture import Picture
from ..pixels.tone import EDITED, LIGHT, NEGATIVE, Tone, to_lightness
from .choice import choose_blur
from .clues import SIDE, Clues, gather_clues
from .noise import fine_noise, holds_detail, noise_growth
from .patches import SMALLEST_SIDE, Overview, binned_light
from .reading import PatchReadings, Reading, read_each, read_picture
from .result import Estimate
from .screen import find_screen
from .shapes.gaussian import stretched
from .spectrum import mean_power, transform
from .variation import fit_field

# The picture is cut into cells, which are narrow where a gutter may lie, and each gives a patch.
_CUTS, _REDUCED_CUTS = (0.045, 0.14, 0.29, 0.455, 0.545, 0.71, 0.86, 0.955), (0.15, 0.49, 0.85)
_WIDEST_SIGMA, _UNSURE = 5.0, 0.35
_SMALLEST_REDUCED_SIDE = 128
_SUBJECT_RATIO, _FEWEST_ON_A_SUBJECT = 0.45, 5
_LIKELY_SCREEN, _SURELY_NEGATIVE, _HARDLY_LIGHT = 0.3, 0.85, 0.72
# With more of the detail than this in colour alone, each channel is restored by itself.
# The threshold knows no inks, so for those less is enough.
_COLOURFUL = (0.4, 0.1)
_FIELD_DOUBT = 0.1
# A σ of more than this many of its periods would have wiped a screen out.
_SCREEN_SURVIVES = 0.42


class _Survey(NamedTuple):
    boxes: list[Box]
    light: Array
    clues: Clues
    patches: PatchReadings
    reading: Reading
    binning: int
    clear: int  # the first so many patches


def measure(picture: Picture, hints: Hints) -> Estimate:
    if min(picture.box[2:]) < SMALLEST_SIDE:
        return Estimate(None, 0.0, Grain())
    # Measured one way up, a picture and its mirror image give the very same figures.
    turn = Overview(picture).upright()
    hints = hints if hints.angle is None else hints._replace(angle=turn.angle(hints.angle))
    return _turned_back(_measure_upright(Overview(picture.turned(turn)), hints), turn)


def _measure_upright(overview: Overview, hints: Hints) -> Estimate:
    picture, tone = overview.picture, _span(overview)
    clear, marginal = overview.spread_boxes(SIDE, _CUTS)
    light = binned_light(picture, clear + marginal)
    if np.ptp(light, (2, 3)).max() <= 1e-5 * np.abs(light).max() + 1e-9:
        return Estimate(None, 0.0, Grain(levels=0.0))
    values = picture.curve.to_values(light[: min(len(clear), 12)])
    if not holds_detail(values, noise := fine_noise(values)):
        return Estimate(None, 0.0, Grain(levels=min(noise, 255), boosted=min(noise, 255) / 255), tone=tone)
    first = _survey(clear, marginal, tone.spanned(light), 1)
    last = _at_the_best_size(overview, tone, first)
    optics = {name: max(chance, last.reading.optics[name]) for name, chance in first.reading.optics.items()}
    reading = replace(last.reading, sigma=last.reading.sigma * last.binning, optics=optics)
    choice = choose_blur(overview, reading, _with_likely_power(tone, last.reading, hints.negative), hints)
    if choice.unexplained and first.reading.moved < 0.5 and _widest(first.reading) < _WIDEST_SIGMA:
        # Only the reduced picture looked shaken, as coarse grain can make it.
        last, reading = first, first.reading
        choice = choose_blur(overview, reading, choice.tone, hints._replace(shape="gaussian"))
    grain = _grain(picture, values, first, last, choice.tone)
    if grain.screen and choice.blur.sigma > (most := _SCREEN_SURVIVES / math.hypot(*grain.screen[0])):
        choice = choice._replace(blur=Gaussian(most, most))
    found = Estimate(choice.blur, choice.confidence, grain, None, None, choice.tone, choice.doubt)
    if hints.field == "even" or choice.blur.shape != "gaussian" or choice.unexplained:
        return replace(found, unexplained=choice.unexplained and not grain.screen)
    varying = fit_field(last.patches, last.boxes, last.light, picture.box, hints.field == "local")
    return _with_field(found, last, *varying) if varying else found


def _at_the_best_size(overview: Overview, tone: Tone, survey: _Survey) -> _Survey:
    """A wide blur is read again on a reduced picture, where a patch holds more of it.

    So is one that was read with little confidence: a blur far too wide for a patch can pass for a narrow one.
    """
    best, picture = survey, overview.picture
    while min(picture.box[2:]) >= 2 * survey.binning * _SMALLEST_REDUCED_SIDE:
        is_too_wide = best is survey and _widest(best.reading) > _WIDEST_SIGMA
        is_doubtful = best.reading.confidence < _UNSURE and best.reading.sigma > 1.8 and survey.binning < 4
        if not (is_too_wide or is_doubtful):
            break
        binning = 2 * survey.binning
        clear, marginal = overview.spread_boxes(SIDE * binning, _REDUCED_CUTS)
        survey = _survey(
            clear, marginal, tone.spanned(binned_light(picture, clear + marginal, binning)), binning
        )
        is_wider = survey.reading.sigma * binning > 1.6 * best.reading.sigma * best.binning
        shows_a_shake = survey.reading.moved > 0.9 and best.reading.moved < 0.8
        is_likelier = survey.reading.confidence > best.reading.confidence or shows_a_shake
        if is_too_wide or (is_wider and is_likelier):
            best = survey
    return best


def _with_field(found: Estimate, survey: _Survey, sigma: float, field: Field) -> Estimate:
    # The noise and the blur's profile show best where it is wide.
    softer = survey.patches.log_sigma > np.median(survey.patches.log_sigma)
    softer &= survey.patches.doubt <= np.percentile(survey.patches.doubt[softer], 70)
    soft = read_picture(Clues(*(part[softer] for part in survey.clues)))
    # A mixture of sizes looks like a skirt.
    skirt = min(soft.skirt, 0)
    blur = stretched(sigma * survey.binning, 0 if field.spoke else survey.reading.stretch / 2, skirt)
    boosted = min(found.grain.boosted, soft.boosted * survey.binning / 255)
    grain = found.grain if found.grain.colourful else replace(found.grain, boosted=boosted)
    return replace(
        found, blur=blur, field=field, grain=grain, confidence=max(found.confidence, 0.7), doubt=_FIELD_DOUBT
    )


def _survey(clear: list[Box], marginal: list[Box], light: Array, binning: int) -> _Survey:
    """The `marginal` patches count only for the field."""
    boxes = clear + marginal
    parts = [gather_clues(light[first : first + 8].clip(-0.05, 4)) for first in range(0, len(light), 8)]
    clues = Clues(*map(np.concatenate, zip(*parts, strict=True)))
    reading, patches = read_picture(Clues(*(part[: len(clear)] for part in clues))), read_each(clues)
    # A wide background outvotes the subject before it, so a large, much sharper part is read by itself.
    sharper = patches.log_sigma < math.log(_SUBJECT_RATIO * reading.sigma)
    sharper[len(clear) :] = False
    if sharper.sum() >= max(_FEWEST_ON_A_SUBJECT, len(clear) / 13):
        subject = read_picture(Clues(*(part[sharper] for part in clues)))
        if subject.sigma < _SUBJECT_RATIO * reading.sigma:
            reading = replace(
                subject, levels=reading.levels, boosted=min(subject.boosted, 1.5 * reading.boosted)
            )
    return _Survey(boxes, light, clues, patches, reading, binning, len(clear))


def _widest(reading: Reading) -> float:
    return reading.sigma * math.exp(abs(reading.stretch) / 2)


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


def _grain(picture: Picture, values: Array, first: _Survey, last: _Survey, tone: Tone) -> Grain:
    detailed = first.light[: max(min(first.clear, 4), first.clear // 3)]
    grey = detailed.mean(1)
    brightness = float(np.abs(grey).mean()) + 1e-4
    # The network reads the noise in sRGB levels, which the file's own may not be.
    either_side = SRGB.to_light(SRGB.to_values(np.array([brightness])) + np.array([-1, 1]) / 510)
    stored = 255 * float(
        np.ptp(picture.curve.to_values(tone.black + (tone.white - tone.black) * either_side))
    )
    smooth = to_lightness(
        np.mean([detailed[..., y : y - 3 or None : 4, y : y - 3 or None : 4] for y in range(4)], 0)
    )
    steps = np.diff(smooth, axis=2)[..., 1:] + np.diff(smooth, axis=3)[:, :, 1:]
    colourful = float(steps.var(1).sum()) > _COLOURFUL[picture.colours > 3] * float(
        np.square(steps).mean(1).sum()
    )
    mixed = tone.mixed(detailed[..., ::2, ::2].clip(-1, 2))
    # One channel holds more noise than grey does.
    boosted = last.reading.boosted * last.binning
    growth, value = noise_growth(values)
    return Grain(
        levels=first.reading.levels * stored,
        growth=growth,
        value=value,
        boosted=(max(1.8 * boosted, 1.3 * first.reading.levels) if colourful else boosted) / 255,
        total_light=first.reading.levels * float(np.ptp(either_side)) * (tone.white - tone.black),
        brightness=brightness,
        contrast=float(np.sqrt((mixed if colourful else mixed.mean(1)).var((-2, -1)).mean())) + 1e-5,
        colourful=colourful,
        screen=find_screen(
            mean_power(transform(np.concatenate(detailed[:12]))),
            grey.shape,
            first.reading.halftone > _LIKELY_SCREEN,
        ),
        levels_per_srgb=max(stored, 1e-6),
        srgb_growth=noise_growth(SRGB.to_values(first.light[: len(values)]))[0],
    )


def _turned_back(found: Estimate, turn: Turn) -> Estimate:
    return replace(
        found,
        blur=found.blur and found.blur.turned(turn.back),
        grain=replace(found.grain, screen=turn.back.points(found.grain.screen)),
        field=found.field and found.field.turned(turn.back),
        turn=turn,
    )
