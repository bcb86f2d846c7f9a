"""Try a hypothesis: run its passes on a few patches, and let the score network foretell the result."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Box, singles
from ..fourier import quick_length
from ..hypothesis import Hypothesis
from ..networks import score
from ..networks.weights import load_weights
from ..passes.auto import AutoPasses
from ..passes.cells import RIM
from ..passes.reduced import ReducedPasses, reduced_tile
from ..passes.schedule import auto_passes, softness
from ..pixels.picture import Picture
from ..psf.base import Blur
from .survey import Survey

# The side of what is judged at each place, and of what the network sees for that, in the passes' own pixels.
JUDGED = 128
_SEEN = JUDGED + 2 * score.MARGIN * score.BLOCK + 4 * RIM
# The passes get this margin beyond that: less than a restoration gives them, but enough to judge by.
_LEAST_MARGIN, _MOST_MARGIN = 16, 52
PLACES, _TRIED_FIRST = 6, 2
# A patch whose log σ is in more doubt than this shows too little to judge by.
_READABLE = 0.3
# So does one with less than this share of the contrast of the best few, as on a page with few words.
_BLANK = 0.08
_Passes = AutoPasses | ReducedPasses[AutoPasses]


class Spot(NamedTuple):
    """A place for a trial: its middle, and the σ that the estimator read there, with the doubt of that."""

    x: int
    y: int
    sigma: float
    doubt: float


class Forecast(NamedTuple):
    """For the whole picture. See the score network's outputs; `change` is in levels here."""

    gain: float = 0.0
    least_gain: float = 0.0
    change: float = 0.0
    worst_gain: float = 0.0  # at any one place
    first_gain: float = 0.0  # at the places that are tried first


class Sample(NamedTuple):
    """What the score network takes for one place."""

    symptoms: Array
    facts: Array
    place: Array


def spread_spots(level: Survey, count: int = PLACES) -> list[Spot]:
    """From the sharpest detailed part to the softest, since a blur that suits one may harm another."""
    readings = level.patches
    contrast = np.sqrt(level.light[..., ::2, ::2].clip(0, 1)).std((2, 3)).max(1)
    marked = contrast >= _BLANK * np.sort(contrast)[-PLACES // 2 :][0]
    readable = np.flatnonzero(marked & (readings.doubt <= max(_READABLE, np.median(readings.doubt[marked]))))
    ordered = readable[np.argsort(readings.log_sigma[readable], kind="stable")]
    chosen = dict.fromkeys(ordered[((np.arange(count) + 0.5) / count * len(ordered)).astype(int)].tolist())
    return [
        Spot(
            (box := level.boxes[number]).x + box.width // 2,
            box.y + box.height // 2,
            math.exp(readings.log_sigma[number]) * level.binning,
            float(readings.doubt[number]),
        )
        for number in chosen
    ]


class Trial:
    def __init__(self, picture: Picture, spots: list[Spot], wants_focus: bool = False) -> None:
        """With `wants_focus` no blur counts as meant to be there."""
        self._picture, self.spots, self._wants_focus = picture, spots, wants_focus
        self._tile = lru_cache(2 * PLACES)(
            partial(reduced_tile, picture, margin=(_SEEN - JUDGED) // 2 + _MOST_MARGIN)
        )
        # A sharper and a softer place come first.
        self._order = sorted(spots, key=lambda spot: spots.index(spot) % (PLACES // _TRIED_FIRST) != 1)

    def forecast(self, hypothesis: Hypothesis, pool: Executor, to_beat: float = -math.inf) -> Forecast:
        """It stops after the first places, unless their gain is more than `to_beat`."""
        outputs_at = partial(self._outputs_at, hypothesis, cache(partial(auto_passes, found=hypothesis)))
        outputs = list(pool.map(outputs_at, self._order[:_TRIED_FIRST]))
        first = self._summed_up(np.array(outputs), hypothesis)
        if first.gain > to_beat:
            outputs += pool.map(outputs_at, self._order[_TRIED_FIRST:])
        return self._summed_up(np.array(outputs), hypothesis)._replace(first_gain=first.gain)

    def _summed_up(self, outputs: Array, hypothesis: Hypothesis) -> Forecast:
        gains, least = outputs[:, score.GAIN], outputs[:, score.LEAST_GAIN]
        if self._wants_focus:
            gains, least = outputs[:, score.FOCUS_GAIN], least - gains + outputs[:, score.FOCUS_GAIN]
        change = float(np.percentile(outputs[:, score.CHANGE], 100 if hypothesis.field else 75))
        return Forecast(_overall(gains), _overall(least), change, float(gains.min()))

    def sample(self, spot: Spot, passes: _Passes) -> Sample:
        inner, factor = (passes.passes, passes.factor) if isinstance(passes, ReducedPasses) else (passes, 1)
        blur = inner.inversion.blur
        wanted = 2 * blur.reach + _LEAST_MARGIN if blur.has_zeros else 4 * blur.widest
        side = min(quick_length(_SEEN + 2 * max(int(wanted), _LEAST_MARGIN)), _SEEN + 2 * _MOST_MARGIN)
        light, place = self._tile(self.judged_box(spot, factor), factor=factor)
        spare = (light.shape[1] - side) // 2
        part = light[:, spare : spare + side, spare : spare + side]
        with np.errstate(over="ignore", invalid="ignore"):
            symptoms = inner.symptoms(part, place.moved(spare, spare), (side - _SEEN) // 2)
        return Sample(
            symptoms, inner.score_facts, singles([math.log(blur.sigma * factor / spot.sigma), spot.doubt])
        )

    def judged_box(self, spot: Spot, factor: int) -> Box:
        """Round the spot, and as far within the picture as it can lie."""
        side = JUDGED * factor
        x, y = (
            (length - side) // 2 if length < side else min(max(middle - side // 2, 0), length - side)
            for middle, length in zip(spot[:2], self._picture.box[2:], strict=True)
        )
        return Box(int(x), int(y), side, side)

    def _outputs_at(self, hypothesis: Hypothesis, passes_for: Callable[[Blur], _Passes], spot: Spot) -> Array:
        blur, field, box = hypothesis.blur, hypothesis.field, self._picture.box
        assert blur
        if field:
            blur = field.blur_at(2 * spot.y / box.height - 1, 2 * spot.x / box.width - 1, blur)
        if not (share := softness(blur, field)):
            return np.zeros(score.OUTPUTS)
        weights = load_weights("score")
        symptoms, facts, place = (part[None] for part in self.sample(spot, passes_for(blur)))
        outputs = score.whole_patch(weights, score.each_block(weights, symptoms, facts)[0], facts, place)[0]
        outputs[score.CHANGE] = math.exp(outputs[score.CHANGE])
        return np.asarray(share * outputs, np.float64)


def _overall(gains: Array) -> float:
    """By the mean of the errors that are left, so that a loss in one place outweighs a gain in another."""
    return float(-10 * np.log10(np.mean(10 ** (-gains / 10))))
