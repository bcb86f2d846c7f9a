"""Two scales of light: the one that the eye sees, and the one in which a blur took place."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, raised, signed

_TOE = 0.01
# The light of a film's clear base, which keeps a negative power of black finite.
_FOG = 0.03
# With this toe, the power EDITED gives sRGB's own values.
_SRGB_TOE = 0.0012

LIGHT, EDITED, NEGATIVE = 1.0, 0.417, -0.6
# The tones in which a blur may have taken place, as a power and a contrast. Each is like the next.
TONES = (LIGHT, 4.5), (LIGHT, 2.6), (LIGHT, 0.0), (0.7, 0.0), (EDITED, 0.0), (NEGATIVE, 0.0)


def to_lightness(light: Array) -> Array:
    """Close to sRGB values, but cheap, and as smooth below black and above white as between them."""
    root = np.abs(light)
    root += _TOE
    return np.divide(light, np.sqrt(root, out=root), out=root)


def from_lightness(lightness: Array) -> Array:
    light = lightness * lightness
    light += 4 * _TOE
    np.sqrt(light, out=light)
    light += np.abs(lightness)
    light *= lightness
    light *= 0.5
    return light


def light_per_lightness(light: Array) -> Array:
    """The slope of `from_lightness` at this light."""
    size = np.abs(light) + _TOE
    return 2 * size * np.sqrt(size) / (size + _TOE)


@dataclass(frozen=True)
class Tone:
    """The blur mixed light to this `power`: 1 in a lens, 0.42 in an editor, and below 0 on a negative.

    edited, negative: the chances of those two, whichever power is used.
    black, white: the light that counts as those, where a float picture goes far beyond 0 or 1.
    contrast: the steepness of an S-curve that a camera added after the blur, in place of a power.
    """

    power: float = LIGHT
    edited: float = 0.0
    negative: float = 0.0
    black: float = 0.0
    white: float = 1.0
    contrast: float = 0.0

    @property
    def is_light(self) -> bool:
        return self.power == LIGHT and not self.contrast

    def spanned(self, light: Array) -> Array:
        """Light from 0 at black to 1 at white, which is what the other methods take and give."""
        return (
            light if (self.black, self.white) == (0, 1) else (light - self.black) / (self.white - self.black)
        )

    def mixed(self, light: Array) -> Array:
        """What the blur mixed, also from 0 to 1."""
        if self.contrast:
            return from_lightness(0.5 + np.sinh(self._steepened(light)) / self._stretch)
        if self.power == LIGHT:
            return light
        start, span = self._ends
        return signed((raised(np.abs(light) + self._fog, self.power) - start) / span, light)

    def light(self, mixed: Array) -> Array:
        if self.contrast:
            return from_lightness(
                0.5 + np.arcsinh((to_lightness(mixed) - 0.5) * self._stretch) / self.contrast
            )
        if self.power == LIGHT:
            return mixed
        start, span = self._ends
        # A negative power reaches infinite light soon after white.
        size = np.abs(mixed).clip(0, 1.07) if self.power < 0 else np.abs(mixed)
        return signed(raised(size * span + start, 1 / self.power) - self._fog, mixed)

    def seen(self, mixed: Array) -> Array:
        return to_lightness(self.light(mixed))

    def per_lightness(self, light: Array) -> Array:
        """How much `mixed` changes with the lightness, at this light."""
        if self.contrast:
            steepness = np.cosh(self._steepened(light)) * (self.contrast / self._stretch)
            return light_per_lightness(self.mixed(light)) * steepness
        slope = light_per_lightness(light)
        if self.power == LIGHT:
            return slope
        return slope * raised(np.abs(light) + self._fog, self.power - 1) * (self.power / self._ends[1])

    @property
    def _fog(self) -> float:
        return _FOG if self.power < 0 else _SRGB_TOE

    @property
    def _stretch(self) -> float:
        return 2 * math.sinh(self.contrast / 2)

    def _steepened(self, light: Array) -> Array:
        return self.contrast * (to_lightness(light) - 0.5).clip(-1, 1)

    @property
    def _ends(self) -> tuple[float, float]:
        start = self._fog**self.power
        return start, (1 + self._fog) ** self.power - start
