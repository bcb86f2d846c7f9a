"""The parts of one picture on which candidates are proposed and judged."""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Box, box_mean, clipped, singles
from ..blur import Blur
from ..pixels.tone import EDITED, LIGHT, Tone
from .clues import main_colours
from .gaps import Gaps
from .jury import demerits
from .patches import Overview, binned_light
from .shapes.shake import Shake, centred, polished, propose_shake, rescaled, unbroken_share

_LEAST_REACH, _LONGEST_UNREDUCED_REACH, _MOST_REACH = 15, 32, 72
_SMALLEST_SEARCHED_SIDE, _SEARCHED_SIDE = 384, 512
_FIRM_PAPER, _CLEARLY_WORSE, _CLEARLY_BETTER = 1.5, 0.6, 0.45
# The last is for a picture whose contrast was raised afterwards.
_POWERS = (LIGHT, EDITED, 0.28)


class Candidate(NamedTuple):
    blur: Blur
    gain: float  # see `Fit`


class Trial:
    def __init__(self, overview: Overview, gaussian: Blur, tone: Tone, binning: int) -> None:
        """All blurs here are in pixels of the picture as it is reduced by `binning`."""
        self._binning = binning
        self._overview, self._gaussian, self.tone = overview, gaussian, tone
        self._shortest_side = min(overview.picture.box[2:]) // binning
        wanted = 128 if gaussian.widest < 2.2 else 256 if gaussian.widest < 9 else 512
        self._side = min(wanted, self._shortest_side // 2 * 2)

    @cached_property
    def gaps(self) -> Gaps:
        boxes = self._best_boxes(self._side, 12 if self._side <= 128 else 6 if self._side <= 256 else 3)
        return Gaps(self._planes(boxes)[0], self._gaussian.narrowest)

    def free_kernel(self) -> Candidate:
        most = min(_MOST_REACH, self._shortest_side // 4)
        reach = min(max(math.ceil(2.6 * self._gaussian.widest + 5), _LEAST_REACH), most)
        binning = 1 if reach <= _LONGEST_UNREDUCED_REACH else 2
        side = min(max(13 * reach // binning, _SMALLEST_SEARCHED_SIDE), _SEARCHED_SIDE) * binning
        planes, known = self._planes(self._best_boxes(side, 1), binning)

        def sought(
            paper: float, reach: int, most: int, guess: Array | None = None
        ) -> tuple[float, float, Array]:
            kernel = propose_shake(planes, known, reach // binning, paper, guess)
            kernel = polished(planes, known, kernel, bool(paper), 2)
            if reach < most and Shake(kernel).length * binning > 1.8 * reach and unbroken_share(kernel) > 0.9:
                return sought(paper, min(reach * 8 // 5, most), reach)  # It was cut short.
            gain = self.gaps.fit(rescaled(kernel, binning, len(kernel) // 2 * binning + 1)).gain
            merit = 0.3 * (max(gain, -0.5) + unbroken_share(kernel)) - float(
                demerits(planes, known, kernel)[0]
            )
            return merit, paper, kernel

        tried = [sought(paper, reach, most) for paper in (0, _FIRM_PAPER)]
        # On type a search may end in the shape of a letter, so others start otherwise till one stands out.
        guess, short = self._gaussian.scaled(1 / binning).kernel, max(reach * 3 // 5, 6)
        for paper, shorter, start in (
            (0.5, reach, guess),
            (_FIRM_PAPER, short, None),
            (0.15, reach, guess),
            (0.5, reach, None),
        ):
            lead = max(found[0] for found in tried[1:]) - tried[0][0]
            if -_CLEARLY_WORSE < lead < _CLEARLY_BETTER:
                tried.append(sought(paper, shorter, 0, start))
        _, paper, kernel = max(tried, key=lambda found: found[0])
        if binning > 1:
            kernel = centred(rescaled(kernel, binning, len(kernel) + 1))
        planes, known = self._planes(self._best_boxes(_SEARCHED_SIDE + 128 * (binning - 1), 1))
        kernel = polished(planes, known, kernel, bool(paper), 9 // binning)
        return Candidate(Shake(kernel), self.gaps.fit(kernel).gain)

    def is_striped(self) -> bool:
        """Whether nearly all edges run one way, as in wood or hatching. Those cannot vouch for a kernel."""
        planes = self._planes(self._best_boxes(_SEARCHED_SIDE, 1))[0]
        slopes = (
            np.diff(planes[:, ::2, ::2], axis=2)[:, 1:] + 1j * np.diff(planes[:, ::2, ::2], axis=1)[:, :, 1:]
        )
        return bool(abs(np.mean(slopes**2)) > 0.6 * np.mean(np.abs(slopes) ** 2))

    def lead(self, blur: Blur, rival: Blur) -> float:
        """How much better it restores."""
        planes, known = self._planes(self._best_boxes(_SEARCHED_SIDE, 1))
        return float(demerits(planes, known, rival.kernel)[0] - demerits(planes, known, blur.kernel)[0])

    def in_likeliest_tone(self, blur: Blur, chance_of_light: float) -> "Trial":
        """The gaps are deepest in the tone in which the blur took place. The wrong one would ring badly."""
        others = [power for power in _POWERS if power != self.tone.power]
        trials = [
            self,
            *(
                Trial(self._overview, self._gaussian, replace(self.tone, power=p), self._binning)
                for p in others
            ),
        ]
        odds = math.log((chance_of_light + 0.01) / (1.01 - chance_of_light))
        lead = {LIGHT: 0.01 + 0.012 * odds, EDITED: 0.0}
        return max(trials, key=lambda one: one.gaps.fit(blur.kernel).gain + lead.get(one.tone.power, -0.005))

    def holds_everywhere(self, blur: Blur) -> bool:
        """Whether it explains most parts, as it would not after a roll, or where one thing moved."""
        side = min(max(256, 64 * math.ceil(blur.reach / 8)), 512)
        if self._shortest_side < 1.7 * side:
            return True
        boxes = self._overview.spread_boxes(side * self._binning, (0.3, 0.7))[0]
        gains = [
            Gaps(self._planes([box])[0], self._gaussian.narrowest).fit(blur.kernel).gain
            for box in boxes[: max(3, 2 * len(boxes) // 3)]
        ]
        return bool(np.percentile(gains, 35) > -0.02)

    def _best_boxes(self, side: int, count: int) -> list[Box]:
        return self._overview.best_boxes(side * self._binning, count)

    def _planes(self, boxes: list[Box], binning: int = 1) -> tuple[Array, Array]:
        """What the blur mixed, in the colour that holds the detail, and where that is not blown."""
        light = binned_light(self._overview.picture, boxes, binning * self._binning)
        mixed = self.tone.mixed(self.tone.spanned(light).clip(-1, 4))
        blown = box_mean(singles((clipped(light) & (light > 0)).any(1)), 2) > 0
        # White paper that is clipped all over is no lamp.
        known = ~blown | (blown.mean((1, 2), keepdims=True) > 0.25)
        return np.einsum("nc,nchw->nhw", main_colours(mixed), mixed), known
