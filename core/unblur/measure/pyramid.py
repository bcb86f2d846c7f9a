"""All that is read of one upright picture. It is read once, and the proposers and the trials share it."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from itertools import product

import numpy as np

from ..arrays import Array, Box, box_mean, singles
from ..grain import Grain
from ..hypothesis import Hypothesis
from ..networks.edges import read_tones
from ..networks.features import SIDE, main_colours
from ..pixels.picture import Picture
from ..pixels.tone import Tone
from ..psf.base import Blur
from .grain import read_grain, read_screen, with_contrast
from .noise import fine_noise, holds_detail
from .outlines import Window
from .patches import Overview, binned_light
from .survey import CUTS, Survey, read_levels, read_survey
from .zeros import Fit, Zeros

# The zeros of a σ up to each of these, in a level's pixels, show in so many patches with this side.
_ZERO_PATCHES = ((2.2, 12, 128), (9, 6, 256), (np.inf, 3, 512))
# Beyond this σ they are read on a smaller picture.
_WIDE_SIGMA = 6.5
# Levels whose σ differ by less than this ratio read the same blur.
_SAME_BLUR = 1.25
# White that fills more than this share of a window is paper, and no lamp.
_WHITE_PAPER = 0.25
# Noise and JPEG leave a blown highlight this far below white.
_NEARLY_WHITE = 0.9
# A lamp is this many times as bright as the lighter parts of its window.
_LAMP, _FILL = 3.0, 0.01
# Light within these bounds is taken as it is. A float picture that goes far beyond is scaled.
_PLAIN = (-0.02, 1.2)
_UNSURE = 0.3
_FLAT = 1e-5
# The tone is read in so many of the most detailed patches.
_OF_THE_TONE = 24
_LARGE_FRAME, _KEPT_WINDOWS = 6_000_000, 4


def read_pyramid(
    picture: Picture, is_negative: bool = False, pool: Executor | None = None
) -> "Pyramid | Hypothesis":
    """Or, where the picture holds no evidence of blur, the hypothesis that leaves it alone."""
    overview = Overview(picture)
    darkest, lightest = overview.percentiles(3, 90)
    span = Tone(
        black=darkest if darkest < _PLAIN[0] else 0.0, white=lightest if lightest > _PLAIN[1] else 1.0
    )
    clear, marginal = overview.spread_boxes(SIDE, CUTS)
    light = binned_light(picture, clear + marginal)
    if np.ptp(light, (2, 3)).max() <= _FLAT * (np.abs(light).max() + _FLAT):
        return Hypothesis(None, Grain(levels=0.0))
    values = picture.curve.to_values(light[: min(len(clear), 12)])
    if not holds_detail(values, noise := fine_noise(values)):
        return Hypothesis(None, Grain(levels=min(noise, 255), boosted=min(noise, 255) / 255), span)
    first = read_survey(clear, marginal, span.spanned(light), 1, pool)
    return Pyramid(overview, span, read_levels(overview, span, first, pool), values, is_negative)


class Pyramid:
    def __init__(
        self, overview: Overview, span: Tone, levels: list[Survey], values: Array, is_negative: bool
    ) -> None:
        """The first level is at full size, and `values` are the stored ones of its best patches."""
        self.overview, self.picture, self.span, self.values = overview, overview.picture, span, values
        self.is_negative = is_negative  # by the user's word
        self.levels, self.screen = levels, read_screen(levels[0])
        self.shortest_side = min(self.picture.box[2:])
        # A large frame holds little but noise in its finest detail, once it is shaken.
        self.oversampling = 2 if self.picture.box.area > _LARGE_FRAME else 1
        self._grains: dict[int, Grain] = {}
        self._fits: dict[tuple[Zeros, Blur], Fit] = {}
        self._zeros: dict[tuple[int, int, Tone], Zeros] = {}
        # A cache of a bound method would make a cycle, and keep all this alive during the passes.
        self._light = lru_cache(_KEPT_WINDOWS)(partial(binned_light, self.picture))

    @cached_property
    def distinct_levels(self) -> list[Survey]:
        """Those that each read a blur of their own, and are fit to, from fine to coarse."""
        fit = [level for level in self.levels if not level.is_too_wide] or self.levels[-1:]
        found = fit[:1]
        for level in fit[1:]:
            if not level.is_narrow and level.sigma > _SAME_BLUR * found[-1].sigma:
                found.append(level)
        return found

    @cached_property
    def likeliest_level(self) -> Survey:
        return max(self.distinct_levels, key=lambda level: level.reading.confidence)

    @cached_property
    def moved(self) -> float:
        """The chance that the camera moved. Noise and JPEG mislead one level, but seldom two."""
        first, *reduced = self.levels
        # A level that is too small to show the blur cannot speak against it.
        others = [one for one in reduced if not one.is_narrow or one.reading.moved > first.reading.moved]
        return float(np.mean(sorted(level.reading.moved for level in (first, *others))[-2:]))

    @cached_property
    def tones(self) -> Array:
        """The chance of each of TONES."""
        level = self.likeliest_level
        return read_tones(level.light[: min(level.clear, _OF_THE_TONE)], level.reading.sigma)

    @property
    def is_partly_sharp(self) -> bool:
        """Whether the finest detail more likely reads as sharp than not. Sharpened noise does so unsurely."""
        reading = self.levels[0].reading
        return reading.optics["sharp"] > 1 / 2 and reading.confidence > _UNSURE

    def grain(self, level: Survey, tone: Tone) -> Grain:
        if level.binning not in self._grains:
            found = read_grain(self.picture, self.values, self.levels[0], level, self.span)
            self._grains[level.binning] = replace(found, screen=self.screen)
        return with_contrast(self._grains[level.binning], self.levels[0], tone)

    def zeros(self, level: Survey, tone: Tone) -> tuple[Zeros, int]:
        """The spectrum in which a blur of about this level's size shows its zeros, and its binning."""
        binning = 1
        while level.sigma**2 / level.widest > _WIDE_SIGMA * binning and self.shortest_side > 256 * binning:
            binning *= 2
        if (key := (level.binning, binning, tone)) not in self._zeros:
            self._zeros[key] = self._read_zeros(level.sigma, level.widest, binning, tone)
        return self._zeros[key], binning

    def fit_of_zeros(self, blur: Blur, level: Survey, tone: Tone) -> Fit:
        zeros, binning = self.zeros(level, tone)
        if (zeros, blur) not in self._fits:
            self._fits[zeros, blur] = zeros.fit(blur.scaled(1 / binning).kernel)
        return self._fits[zeros, blur]

    def noise_to_slopes(self, blur: Blur, level: Survey, tone: Tone) -> float:
        zeros, binning = self.zeros(level, tone)
        return zeros.noise_to_slopes(blur.scaled(1 / binning).kernel) * binning**2

    def zeros_within(self, box: Box, level: Survey, tone: Tone, binning: int) -> Zeros:
        """The same for one square, where the blur varies."""
        side = box.width // binning // 3 * 2 * binning
        corners = product((box.x, box.x + box.width - side), (box.y, box.y + box.height - side))
        planes = self._planes([Box(x, y, side, side) for x, y in corners], binning, tone)
        return Zeros(planes, level.sigma**2 / level.widest / binning)

    def window(self, side: int, binning: int, tone: Tone) -> Window:
        """The most detailed square, which has this side once it is reduced."""
        return self.windows(self.overview.best_boxes(side * binning, 1), binning, tone)

    def windows(self, boxes: Sequence[Box], binning: int, tone: Tone) -> Window:
        brightest = (tone.spanned(light).max(0) for light in self._light(tuple(boxes), binning))
        found = map(_without_lamps, self._planes(boxes, binning, tone), brightest)
        planes, known = map(np.array, zip(*found, strict=True))
        level = self.likeliest_level
        noise = (
            level.reading.boosted
            / 255
            * level.binning
            / binning
            * tone.per_lightness(np.abs(tone.light(planes.mean((1, 2)))))
        )
        return Window(planes, known, noise / (planes.std((1, 2)) + _FLAT))

    def light(self, box: Box, binning: int) -> Array:
        return binned_light(self.picture, [box], binning)[0]

    def _planes(self, boxes: Sequence[Box], binning: int, tone: Tone) -> Array:
        """Of what the blur mixed, in the colour that holds the detail."""
        mixed = tone.mixed(tone.spanned(self._light(tuple(boxes), binning)).clip(-1, 4))
        return np.einsum("nc,nchw->nhw", main_colours(mixed), mixed)

    def _read_zeros(self, sigma: float, widest: float, binning: int, tone: Tone) -> Zeros:
        count, side = next((count, side) for most, count, side in _ZERO_PATCHES if widest < most * binning)
        boxes = self.overview.best_boxes(min(side, self.shortest_side // binning // 2 * 2) * binning, count)
        return Zeros(self._planes(boxes, binning, tone), sigma**2 / widest / binning)


def _without_lamps(plane: Array, brightest: Array) -> tuple[Array, Array]:
    """A clipped trail has sharp edges, which would outweigh all else and vouch for no blur at all."""
    usual = np.percentile(brightest[::3, ::3], 95)
    lamps = box_mean(singles(brightest > np.minimum(_LAMP * usual, _NEARLY_WHITE)), 2) > _FLAT
    known = ~lamps | (lamps.mean() > _WHITE_PAPER)
    if known.all():
        return plane, known
    around, share = (box_mean(box_mean(singles(part), 4), 4) for part in (plane * known, known))
    # Deep within a wide highlight there is nothing to go by, and nothing sharp.
    return np.where(known, plane, (around + _FILL * plane) / (share + _FILL)), known
