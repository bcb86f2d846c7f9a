"""Colour spaces that a file names by codes or numbers, where others embed a profile."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..arrays import Array
from ..pixels.curve import SRGB, Curve, gamma_curve
from .icc import SRGB_PRIMARIES, make_profile

_D65, _C = (0.3127, 0.329), (0.31, 0.316)
_P3, _NTSC = (0.68, 0.32, 0.265, 0.69, 0.15, 0.06), (0.63, 0.34, 0.31, 0.595, 0.155, 0.07)
# By their codes in ITU-T H.273.
_PRIMARIES = {
    4: (*_C, 0.67, 0.33, 0.21, 0.71, 0.14, 0.08),
    5: (*_D65, 0.64, 0.33, 0.29, 0.6, 0.15, 0.06),
    6: (*_D65, *_NTSC),
    7: (*_D65, *_NTSC),
    8: (*_C, 0.681, 0.319, 0.243, 0.692, 0.145, 0.049),
    9: (*_D65, 0.708, 0.292, 0.17, 0.797, 0.131, 0.046),
    11: (0.314, 0.351, *_P3),
    12: (*_D65, *_P3),
    22: (*_D65, 0.63, 0.34, 0.295, 0.605, 0.155, 0.077),
}
_GAMMAS = {4: 2.2, 5: 2.8, 8: 1.0, 17: 2.6}
_PQ, _HLG = 16, 18
# The light of white paper, as a share of the most that each HDR curve holds.
_PAPER_WHITE = {_PQ: 0.0203, _HLG: 0.265}
_STEPS = 4096


@dataclass(frozen=True)
class Space:
    """Without a `gamma` the curve is sRGB's, which viewers also use for video's, or one of HDR's."""

    primaries: tuple[float, ...] = SRGB_PRIMARIES  # x and y of white, red, green and blue
    gamma: float = 0.0
    codes: tuple[int, int] | None = None  # H.273's, for the primaries and the curve

    @classmethod
    def of_codes(cls, primaries: int, transfer: int) -> "Space":
        return cls(_PRIMARIES.get(primaries, SRGB_PRIMARIES), _GAMMAS.get(transfer, 0), (primaries, transfer))

    @property
    def hdr_code(self) -> int:
        return self.codes[1] if self.codes and self.codes[1] in _PAPER_WHITE else 0

    @property
    def has_srgb_primaries(self) -> bool:
        return bool(np.allclose(self.primaries, SRGB_PRIMARIES, atol=0.002))

    @property
    def looks_like_srgb(self) -> bool:
        return (
            self.has_srgb_primaries and not self.hdr_code and (not self.gamma or abs(self.gamma - 2.2) < 0.01)
        )

    def curve(self) -> Curve:
        return _hdr_curve(self.hdr_code) if self.hdr_code else gamma_curve(self.gamma) if self.gamma else SRGB

    def profile(self, grey: bool) -> bytes:
        light = self.curve().to_light(np.linspace(0, 1, _STEPS))
        if self.hdr_code:
            # A profile knows nothing brighter than white, so the highlights are pressed below it.
            light = np.tanh(light / _PAPER_WHITE[self.hdr_code])
        return make_profile(grey, self.gamma or light, self.primaries)


ADOBE_RGB = Space((*_D65, 0.64, 0.33, 0.21, 0.71, 0.15, 0.06), 563 / 256)


@cache
def _hdr_curve(code: int) -> Curve:
    values = np.linspace(0, 1, _STEPS)
    if code == _PQ:
        power = values ** (1 / 78.84375)
        light = (np.maximum(power - 0.8359375, 0) / (18.8515625 - 18.6875 * power)) ** (16384 / 2610)
    else:
        upper = (np.exp((values - 0.55991073) / 0.17883277) + 0.28466892) / 12
        light = np.where(values <= 0.5, values**2 / 3, upper)

    def to_light(stored: Array) -> Array:
        return np.interp(stored, values, light).astype(stored.dtype)

    def to_values(lit: Array) -> Array:
        return np.interp(lit, light, values).astype(lit.dtype)

    return Curve(to_light, to_values)
