"""Transfer curves: how stored values relate to light. Both have black at 0 and white at 1."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..arrays import Array, white_of

_DROPPED_BITS = 11


class Curve:
    """A rising function and its inverse. Both go on past 0 and 1, so that floats are never clipped."""

    def __init__(self, to_light: Callable[[Array], Array], to_values: Callable[[Array], Array]) -> None:
        self.to_light = to_light
        self.to_values = to_values
        self._light_table = cache(self._make_light_table)
        self._byte_table = cache(self._make_byte_table)

    def decode(self, stored: Array) -> Array:
        """The float32 light of unsigned integers or floats."""
        if stored.dtype.kind == "f":
            return self.to_light(stored.astype(np.float32, order="C"))
        if stored.dtype.itemsize > 2:
            return self.to_light((stored / white_of(stored)).astype(np.float32, order="C"))
        return self._light_table(white_of(stored)).take(stored, mode="wrap")

    def encode(self, light: Array, dtype: np.dtype[np.generic]) -> Array:
        """The values of type `dtype` that store `light`."""
        if dtype.kind == "f":
            return self.to_values(light).astype(dtype)
        if dtype.itemsize == 1 and self is not LINEAR:
            # A float's leading bits rise with it, in steps that are fine in the shadows too.
            index = np.right_shift(
                light.astype(np.float32, copy=False).view(np.int32), _DROPPED_BITS, dtype=np.intp
            )
            return self._byte_table().take(index, mode="clip")
        values: Array = np.nan_to_num(self.to_values(light.clip(0, 1)), copy=False).astype(
            np.float64 if dtype.itemsize > 2 else np.float32
        )
        return (np.minimum(values, 1) * (256**dtype.itemsize - 1) + 0.5).astype(dtype)

    def _make_light_table(self, white: int) -> Array:
        return self.to_light(np.arange(white + 1) / white).astype(np.float32)

    def _make_byte_table(self) -> Array:
        white, step = int(np.float32(1).view(np.int32)), 2**_DROPPED_BITS
        light = np.arange(step // 2, white, step, dtype=np.int32).view(np.float32)
        return np.rint(self.to_values(light) * 255).clip(0, 255).astype(np.uint8)


def _srgb_to_light(values: Array) -> Array:
    return np.where(values <= 0.04045, values / 12.92, ((np.maximum(values, 0) + 0.055) / 1.055) ** 2.4)


def _light_to_srgb(light: Array) -> Array:
    return np.where(light <= 0.0031308, light * 12.92, 1.055 * np.maximum(light, 0) ** (1 / 2.4) - 0.055)


SRGB = Curve(_srgb_to_light, _light_to_srgb)
LINEAR = Curve(lambda values: values, lambda light: light)


def gamma_curve(gamma: float) -> Curve:
    """Light as the stored value to the power `gamma`."""
    if abs(gamma - 1) < 1e-3:
        return LINEAR
    return Curve(
        lambda values: np.sign(values) * np.abs(values) ** gamma,
        lambda light: np.sign(light) * np.abs(light) ** (1 / gamma),
    )


def table_curve(light: Array) -> Curve:
    """The curve through the light of evenly spaced values from 0 to 1, or the formula that they follow."""
    values = np.linspace(0, 1, len(light))
    for known in (SRGB, LINEAR, gamma_curve(float(np.log(np.interp(0.5, values, light)) / np.log(0.5)))):
        if np.abs(known.to_light(values) - light).max() < 2e-4:
            return known
    # Strictly rising, so that it has an inverse, and straight beyond both ends.
    light = (np.maximum.accumulate(light) + 1e-3 * values) / (1 + 1e-3)
    return Curve(
        lambda stored: _interpolated(stored, values, light), lambda lit: _interpolated(lit, light, values)
    )


def _interpolated(points: Array, known: Array, wanted: Array) -> Array:
    inside = points.clip(0, 1)
    return np.interp(inside, known, wanted).astype(points.dtype) + (points - inside)
