"""A picture as the mathematics sees it: any rectangle of it, as planes of linear light."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, Box, Turn, white_of
from ..errors import ArgumentError
from .curve import Curve
from .holes import fill_holes, fill_margin

# Light beyond this would overflow float32 when squared, so it is treated like infinity.
_BRIGHTEST = 1e12


@dataclass(frozen=True)
class Picture:
    """`values` is H×W×C: `colours` channels of colour, then any `alpha`, then any others."""

    values: Array
    curve: Curve
    colours: int
    alpha: bool

    @classmethod
    def of(cls, image: object, curve: Curve) -> "Picture":
        """Check an array from outside, and wrap it without copying."""
        if not isinstance(image, np.ndarray):
            raise ArgumentError(
                f"image must be a numpy array, not {type(image).__name__}. Use numpy.asarray."
            )
        if image.dtype.kind != "f" and image.dtype.str[1:] not in ("u1", "u2"):
            raise ArgumentError(f"image must be uint8, uint16 or float, not {image.dtype}. Use astype.")
        if image.ndim not in (2, 3) or image.size == 0 or np.atleast_3d(image).shape[2] > 4:
            raise ArgumentError(
                f"image must be H×W or H×W×C with 1 to 4 channels, not of shape {image.shape}."
            )
        values = np.atleast_3d(np.asarray(image))
        return cls.of_channels(values, curve)

    @classmethod
    def of_channels(cls, values: Array, curve: Curve) -> "Picture":
        """Grey, grey and alpha, RGB or RGBA, by the number of channels."""
        return cls(values, curve, 1 if values.shape[2] < 3 else 3, values.shape[2] in (2, 4))

    @property
    def box(self) -> Box:
        return Box(0, 0, self.values.shape[1], self.values.shape[0])

    def cropped(self, box: Box) -> "Picture":
        return replace(self, values=self.values[box.within(self.box)])

    def turned(self, turn: Turn) -> "Picture":
        return replace(self, values=np.moveaxis(turn.apply(np.moveaxis(self.values, 2, 0)), 0, 2))

    def light(self, box: Box, reach: int = 8) -> Array:
        """The C×H×W light of `box`, mirrored past the borders, with holes filled `reach` pixels deep."""
        light, cover = self.decode(self._mirrored(box))
        if cover is None:
            return light
        wider = box.grown(fill_margin(reach))
        light, cover = self.decode(self._mirrored(wider))
        assert cover is not None
        return fill_holes(light, cover, reach)[(slice(None), *box.within(wider))]

    def decode(self, values: Array) -> tuple[Array, Array | None]:
        """Planes of light, and each pixel's opacity unless all are opaque."""
        with np.errstate(over="ignore", invalid="ignore"):
            light = self.curve.decode(np.moveaxis(values[..., : self.colours], 2, 0))
        cover = self._opacity(values)
        if values.dtype.kind == "f":
            sound = (np.abs(light) < _BRIGHTEST).all(0)
            if not sound.all():
                cover = np.where(sound, np.float32(1) if cover is None else cover, 0)
        return light, cover

    def store(self, light: Array, box: Box, out: Array) -> None:
        """Encode the light of `box` into `out`. Alpha and holes keep the values that they have."""
        original = self.values[box.within(self.box)]
        with np.errstate(over="ignore", invalid="ignore"):
            planes = self.curve.encode(light, out.dtype)
        for channel, plane in enumerate(planes):
            out[..., channel] = plane
        out[..., self.colours :] = original[..., self.colours :]
        if self.alpha or out.dtype.kind == "f":
            _, cover = self.decode(original)
            keep = ~np.isfinite(planes).all(0) | (False if cover is None else cover == 0)
            out[keep] = original[keep]

    def blend(self, values: Array, box: Box, share: Array) -> None:
        """Fade new `values` for `box` into the picture's own, in place, as GIMP does through a selection."""
        old, new = self.decode(self.cropped(box).values)[0], self.decode(values)[0]
        with np.errstate(invalid="ignore"):
            self.store(old + share * (new - old), box, values)

    def _opacity(self, values: Array) -> Array | None:
        if not self.alpha:
            return None
        alpha = values[..., self.colours]
        opaque = white_of(alpha)
        if alpha.min() >= opaque:
            return None
        return np.nan_to_num(alpha.clip(0, opaque).astype(np.float32)) / opaque

    def _mirrored(self, box: Box) -> Array:
        if box.overlap(self.box) == box:
            return self.values[box.within(self.box)]
        rows = _reflected(box.y, box.height, self.box.height)
        columns = _reflected(box.x, box.width, self.box.width)
        part = self.values[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
        return part.take(rows - rows.min(), 0).take(columns - columns.min(), 1)


def _reflected(start: int, count: int, length: int) -> Array:
    indices = np.arange(start, start + count) % (2 * length)
    return np.minimum(indices, 2 * length - 1 - indices)
