"""The parts of one picture on which candidates are proposed and judged."""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Box, blown, box_mean, singles
from ..networks.features import main_colours
from ..pixels.tone import EDITED, LIGHT, Tone
from ..psf.base import Blur
from ..psf.gaussian import Gaussian
from .jury import merit
from .outlines import Window
from .patches import Overview, binned_light
from .zeros import Zeros

_JUDGED_SIDE, _HALVED_SIDE = 384, 256
# The last is for a picture whose contrast was raised afterwards.
_POWERS = (LIGHT, EDITED, 0.28)


class Candidate(NamedTuple):
    blur: Blur
    gain: float  # see `Fit`


class Trial:
    def __init__(self, overview: Overview, gaussian: Gaussian, tone: Tone, binning: int) -> None:
        """All blurs here are in pixels of the picture as it is reduced by `binning`."""
        self._binning = binning
        self._overview, self.gaussian, self.tone = overview, gaussian, tone
        self.shortest_side = min(overview.picture.box[2:]) // binning
        self._windows: dict[tuple[int, int], Window] = {}
        wanted = 128 if gaussian.widest < 2.2 else 256 if gaussian.widest < 9 else 512
        self._side = min(wanted, self.shortest_side // 2 * 2)

    @cached_property
    def zeros(self) -> Zeros:
        boxes = self._best_boxes(self._side, 12 if self._side <= 128 else 6 if self._side <= 256 else 3)
        return Zeros(self._planes(boxes).planes, self.gaussian.narrowest)

    def window(self, side: int, binning: int = 1) -> Window:
        """The most detailed square, which has this side once it is reduced."""
        if (side, binning) not in self._windows:
            self._windows[side, binning] = self._planes(self._best_boxes(side * binning, 1), binning)
        return self._windows[side, binning]

    def merit(self, kernel: Array) -> float:
        """How well it restores, and explains the zeros. Only differences mean anything."""
        gain = max(self.zeros.fit(kernel).gain, -0.5)
        return gain + merit(self.window(_JUDGED_SIDE), self.window(_HALVED_SIDE, 2), kernel)

    def lead(self, blur: Blur, *rivals: Blur) -> float:
        """How much more merit it has than these, and than no blur at all."""
        kernels = (np.pad([[1.0]], 1), *(rival.kernel for rival in rivals))
        return self.merit(blur.kernel) - max(map(self.merit, kernels))

    def is_striped(self) -> bool:
        """Whether nearly all edges run one way, as in wood or hatching. Those cannot vouch for a kernel."""
        planes = self.window(_JUDGED_SIDE).planes
        slopes = (
            np.diff(planes[:, ::2, ::2], axis=2)[:, 1:] + 1j * np.diff(planes[:, ::2, ::2], axis=1)[:, :, 1:]
        )
        return bool(abs(np.mean(slopes**2)) > 0.6 * np.mean(np.abs(slopes) ** 2))

    def in_likeliest_tone(self, blur: Blur, chance_of_light: float) -> "Trial":
        """The gaps are deepest in the tone in which the blur took place. The wrong one would ring badly."""
        others = [power for power in _POWERS if power != self.tone.power]
        trials = [
            self,
            *(
                Trial(self._overview, self.gaussian, replace(self.tone, power=p), self._binning)
                for p in others
            ),
        ]
        odds = math.log((chance_of_light + 0.01) / (1.01 - chance_of_light))
        lead = {LIGHT: 0.01 + 0.012 * odds, EDITED: 0.0}
        return max(trials, key=lambda one: one.zeros.fit(blur.kernel).gain + lead.get(one.tone.power, -0.005))

    def holds_everywhere(self, blur: Blur) -> bool:
        """Whether it explains most parts, as it would not after a roll, or where one thing moved."""
        side = min(max(256, 64 * math.ceil(blur.reach / 8)), 512)
        if self.shortest_side < 1.7 * side:
            return True
        boxes = self._overview.spread_boxes(side * self._binning, (0.3, 0.7))[0]
        gains = [
            Zeros(self._planes([box]).planes, self.gaussian.narrowest).fit(blur.kernel).gain
            for box in boxes[: max(3, 2 * len(boxes) // 3)]
        ]
        return bool(np.percentile(gains, 35) > -0.02)

    def _best_boxes(self, side: int, count: int) -> list[Box]:
        return self._overview.best_boxes(side * self._binning, count)

    def _planes(self, boxes: list[Box], binning: int = 1) -> Window:
        """In the colour that holds the detail."""
        light = binned_light(self._overview.picture, boxes, binning * self._binning)
        mixed = self.tone.mixed(self.tone.spanned(light).clip(-1, 4))
        lamps = box_mean(singles(blown(light)), 2) > 0
        # White paper that is clipped all over is no lamp.
        known = ~lamps | (lamps.mean((1, 2), keepdims=True) > 0.25)
        return Window(np.einsum("nc,nchw->nhw", main_colours(mixed), mixed), known)
