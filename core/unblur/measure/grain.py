"""Gather what the passes need to know besides the blur: noise, contrast, colour and a halftone screen."""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..grain import Grain, Peaks
from ..pixels.curve import SRGB
from ..pixels.picture import Picture
from ..pixels.tone import Tone, to_lightness
from ..spectrum import mean_power, transform
from .noise import noise_growth
from .paper import is_page, paper_grain
from .screen import find_screen
from .survey import Survey

_LIKELY_SCREEN, _BLANK = 0.3, 0.05
# With more of the detail than this in colour alone, each channel is restored by itself.
# The fusion network knows no inks, so for those less is enough.
_COLOURFUL = (0.4, 0.1)
# One channel holds at least this many times the boosted noise of grey, and of the noise that was read.
_OF_GREY, _OF_LEVELS = 1.8, 1.3
# Paper's own texture is blurred like the marks, so it counts as noise by this share.
_OF_PAPER = 0.5
# The passes tell calm parts from detail at about the frequencies that these σ would boost.
_PAPER_SIGMAS = (2, 5)


def read_screen(first: Survey) -> Peaks:
    patches = np.concatenate(_detailed(first)[:12])
    return find_screen(mean_power(transform(patches)), patches.shape, first.reading.halftone > _LIKELY_SCREEN)


def read_grain(picture: Picture, values: Array, first: Survey, last: Survey, tone: Tone) -> Grain:
    """`first` is the survey at full size, `values` its stored values, and `last` the one that counts."""
    detailed = _detailed(first)
    brightness = float(np.abs(detailed.mean(1)).mean()) + 1e-4
    # The network reads the noise in sRGB levels, which the file's own may not be.
    either_side = SRGB.to_light(SRGB.to_values(np.array([brightness])) + np.array([-1, 1]) / 510)
    stored = 255 * float(
        np.ptp(picture.curve.to_values(tone.black + (tone.white - tone.black) * either_side))
    )
    colourful = _share_of_colour(detailed) > _COLOURFUL[picture.colours > 3]
    # A reduced picture has few patches, and in those a pale sky may pass for paper.
    on_paper = is_page(last.light) and (last is first or is_page(first.light))
    sigmas = max(last.reading.sigma, 1), float(np.clip(2 * last.reading.sigma, *_PAPER_SIGMAS))
    fine, coarse = paper_grain(last.light, sigmas) if on_paper else (0, 0)
    boosted = max(last.reading.boosted, 255 * _OF_PAPER * fine) * last.binning
    growth, value = noise_growth(values)
    return Grain(
        levels=first.reading.levels * stored,
        growth=growth,
        value=value,
        boosted=(max(_OF_GREY * boosted, _OF_LEVELS * first.reading.levels) if colourful else boosted) / 255,
        total_light=first.reading.levels * float(np.ptp(either_side)) * (tone.white - tone.black),
        brightness=brightness,
        colourful=colourful,
        is_page=on_paper,
        paper=coarse * last.binning,
        levels_per_srgb=max(stored, 1e-6),
        srgb_growth=noise_growth(SRGB.to_values(first.light[: len(values)]))[0],
    )


def with_contrast(grain: Grain, first: Survey, tone: Tone) -> Grain:
    mixed = tone.mixed(_detailed(first)[..., ::2, ::2].clip(-1, 2))
    variances = (mixed if grain.colourful else mixed.mean(1, keepdims=True)).var((-2, -1)).mean(1)
    # Where there are only a few words, most patches are blank.
    variance = variances[variances >= _BLANK * np.sort(variances)[-2:][0]].mean()
    return replace(grain, contrast=float(np.sqrt(variance)) + 1e-5)


def _detailed(survey: Survey) -> Array:
    return survey.light[: max(min(survey.clear, 4), survey.clear // 3)]


def _share_of_colour(light: Array) -> float:
    """Of the detail in N×C×H×W light, how much grey does not show."""
    smooth = to_lightness(
        np.mean([light[..., y : y - 3 or None : 4, y : y - 3 or None : 4] for y in range(4)], 0)
    )
    steps = np.diff(smooth, axis=2)[..., 1:] + np.diff(smooth, axis=3)[:, :, 1:]
    return float(steps.var(1).sum()) / (float(np.square(steps).mean(1).sum()) + 1e-30)
