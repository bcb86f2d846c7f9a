"""One picture of a file, with everything that must survive the trip."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, white_of
from ..errors import LimitError
from ..pixels.curve import LINEAR, SRGB, Curve
from ..pixels.picture import Picture
from .icc import profile_curve, suits
from .spaces import Space

MAX_PIXELS = 600_000_000
MAX_PAGES = 5000
MAX_CHANNELS = 8
GREY, RGB, CMYK = 1, 3, 4
BILEVEL = "A 1-bit picture has nothing to restore. Scan in grey to use Unblur."


class Extra(NamedTuple):
    """Something in a file that no other format can take, such as "the video"."""

    name: str
    precious: bool = False  # a picture or a video, which the page does not show
    kept: bool = True  # whether its own format's writer takes it back


CREDENTIALS = Extra("the Content Credentials, which sign the old pixels", kept=False)


@dataclass
class Page:
    """`values` is H×W×C: `colours` channels, then any `alpha`, then any others. CMYK is stored as ink."""

    values: Array
    colours: int
    alpha: bool = False
    paletted: bool = False  # as stored
    bits: int = 0  # as stored, where the values have been stretched to fill their type
    white: float = 1.0  # as stored, where floats have been divided by it
    lossy_bytes: int = 0  # what the pixels took, if they were compressed with loss
    deflated: bool = False  # whether they took that only after being compressed once more
    icc: bytes | None = None
    space: Space | None = None  # counts before `icc`
    dpi: tuple[float, float] | None = None
    exif: bytes | None = None
    xmp: bytes | None = None
    iptc: bytes | None = None
    extras: list[Extra] = field(default_factory=list)
    native: Any = None  # from a format's reader to its own writer
    number: int = 1
    exempt: str = ""  # why the page is not to be restored
    notes: list[str] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)  # notes that hold only if the page is written anew
    # For the writer:
    converted: bool = False
    quality: int = 0
    threads: int = 1
    record: str = ""

    @classmethod
    def of_channels(cls, values: Array, bits: int = 0) -> "Page":
        """Grey or RGB, with or without alpha, by the number of channels. `bits` of each value are in use."""
        values = np.atleast_3d(values)
        if bits and values.dtype.kind != "f":
            values = rescaled(values, 2**bits - 1, np.uint8 if bits <= 8 else np.uint16)
        return cls(values, GREY if values.shape[2] < RGB else RGB, values.shape[2] in (2, 4), bits=bits)

    @classmethod
    def undecoded(cls, reason: str) -> "Page":
        """Stands for a page that its file keeps as it is."""
        return cls(np.zeros((1, 1, 1), np.uint8), GREY, exempt=reason)

    @property
    def depth(self) -> int:
        return self.bits or 8 * self.values.itemsize

    def picture(self, linear: bool) -> Picture:
        return Picture(
            self.as_light(self.values), LINEAR if linear else self.curve(), self.colours, self.alpha
        )

    def as_light(self, values: Array) -> Array:
        """Turn ink into the light that it lets through, or back."""
        if self.colours != CMYK:
            return values
        return np.dstack([white_of(values) - values[..., :CMYK], values[..., CMYK:]])

    def divide_by_alpha(self) -> None:
        """For colours that were stored multiplied by it."""
        white = white_of(self.values)
        opacity = self.values[..., self.colours, None] / np.float32(white)
        straight = self.values[..., : self.colours] / np.where(opacity > 0, opacity, 1)
        whole = self.values.dtype.kind != "f"
        self.values[..., : self.colours] = np.rint(straight).clip(0, white) if whole else straight

    def curve(self) -> Curve:
        if self.space:
            return self.space.curve()
        if self.icc and self.colours != CMYK:
            if curve := profile_curve(self.icc):
                return curve
            self.notes.append("Its colour profile cannot be read, and plays no part.")
        return LINEAR if self.values.dtype.kind == "f" and self.white == 1 else SRGB


def rescaled(values: Array, white: float, dtype: type[np.unsignedinteger[Any]]) -> Array:
    """Values whose white is `white`, stretched over the whole range of `dtype`."""
    if white == np.iinfo(dtype).max:
        return values.astype(dtype, copy=False)
    if values.dtype.kind != "f" and white < 65536:
        table = np.rint(np.arange(white + 1) / white * np.iinfo(dtype).max).astype(dtype)
        return table[np.minimum(values, int(white))]
    stretched = np.nan_to_num(values.astype(np.float64 if dtype is np.uint32 else np.float32)).clip(
        0, white
    ) * (np.iinfo(dtype).max / white)
    return np.rint(stretched).astype(dtype)


def narrowed(values: Array, bits: int) -> Array:
    """The reverse of `rescaled`: integers that use only so many bits."""
    white = white_of(values)
    if white == 2**bits - 1:
        return np.ascontiguousarray(values)
    return np.rint(np.arange(white + 1) / white * (2**bits - 1)).astype(values.dtype)[values]


def finish_palette(page: Page) -> None:
    """Make a page grey if its palette was, and say so. Its tags must have been read."""
    colour = page.values[..., :RGB]
    if (not page.icc or suits(page.icc, GREY)) and (colour == colour[..., :1]).all():
        page.values, page.colours = page.values[..., RGB - 1 :], GREY
    if not page.exempt:
        page.changes.append(f"The palette became {'grey' if page.colours == GREY else 'RGB'}.")


def check_size(width: int, height: int, channels: int = 1) -> None:
    """Call this on the header's figures, before any pixel is decoded."""
    if width * height > MAX_PIXELS:
        raise LimitError(
            f"{width}×{height} is past the limit of {MAX_PIXELS // 10**6} megapixels. Cut it into parts."
        )
    if channels > MAX_CHANNELS:
        raise LimitError(f"{channels} channels are past the limit of {MAX_CHANNELS}. Save it as grey or RGB.")


def check_page_count(count: int) -> None:
    if count > MAX_PAGES:
        raise LimitError(f"has more than the limit of {MAX_PAGES} pages. Split the file.")
