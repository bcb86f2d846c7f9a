"""ICC profiles, through Little CMS."""

from functools import lru_cache

import numpy as np

from ..arrays import Array
from ..pixels.curve import Curve, table_curve
from .libraries import require

SRGB_PRIMARIES = (0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06)
_STEPS = 1024
_RELATIVE = 1  # the rendering intent
_SPACES = {1: "gray", 3: "rgb", 4: "cmyk"}


def colour_space(profile: bytes) -> str:
    """Such as "rgb", "gray" or "cmyk"."""
    return profile[16:20].decode("latin-1").strip().lower()


@lru_cache(maxsize=8)
def profile_curve(profile: bytes) -> Curve | None:
    """The luminance that Little CMS gives a ramp of greys, or None for a profile that it cannot use."""
    codecs, space = require("imagecodecs", "A colour profile"), colour_space(profile)
    if space not in ("rgb", "gray"):
        return None
    ramp = np.linspace(0, 1, _STEPS, dtype=np.float32)[None]
    try:
        xyz = codecs.cms_transform(
            np.dstack([ramp] * 3) if space == "rgb" else ramp,
            profile,
            codecs.cms_profile("xyz"),
            colorspace=space,
            outcolorspace="xyz",
            intent=_RELATIVE,
        )
    except (RuntimeError, ValueError):
        return None
    light = xyz[0, :, 1].astype(float) - xyz[0, 0, 1]
    return table_curve(light / light[-1]) if 0 < light[_STEPS // 2] < light[-1] else None


def suits(profile: bytes, colours: int) -> bool:
    return colour_space(profile) == _SPACES[colours]


def make_profile(grey: bool, curve: float | Array, primaries: tuple[float, ...] = SRGB_PRIMARIES) -> bytes:
    """`curve` is a gamma, or the light of evenly spaced values."""
    white, *others = ((x, y, 1.0) for x, y in zip(primaries[::2], primaries[1::2], strict=True))
    shape = {"transferfunction": _table(curve)} if isinstance(curve, np.ndarray) else {"gamma": curve}
    colours = {} if grey else {"primaries": sum(others, ())}
    codecs = require("imagecodecs", "A colour profile")
    return bytes(codecs.cms_profile("gray" if grey else "rgb", whitepoint=white, **colours, **shape))


def to_srgb(values: Array, profile: bytes) -> Array | None:
    """RGB or CMYK integers as sRGB, or None for a profile that cannot be used."""
    srgb = require("imagecodecs", "A colour profile").cms_profile("srgb")
    return _transformed(values, profile, srgb)


def from_light(light: Array, profile: bytes) -> Array | None:
    """Grey or linear sRGB floats as the profile's values, or None for a profile that cannot be used."""
    if light.shape[2] == 1:
        curve = profile_curve(profile)
        return curve.to_values(light) if curve else None
    return _transformed(light, make_profile(grey=False, curve=1.0), profile)


def _transformed(values: Array, source: bytes, target: bytes) -> Array | None:
    codecs = require("imagecodecs", "A colour profile")
    try:
        return codecs.cms_transform(
            np.ascontiguousarray(values),
            source,
            target,
            colorspace=_SPACES[values.shape[2]],
            outcolorspace="rgb",
            planar=False,
            intent=_RELATIVE if values.shape[2] == 3 else 0,
            flags=codecs.CMS.FLAGS.NOOPTIMIZE,
        )
    except (RuntimeError, ValueError):
        return None


def _table(light: Array) -> Array:
    return np.rint(light.clip(0, 1) * 65535).astype(np.uint16)
