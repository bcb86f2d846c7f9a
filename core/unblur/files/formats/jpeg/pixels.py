"""A JPEG's pixels: through Pillow, and through imagecodecs for the rarer codings."""

import io
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageFile, JpegImagePlugin

from ....arrays import Array
from ...libraries import require
from ...lossy import compressed
from ...page import CMYK, GREY, RGB, Page, check_size, narrowed
from ..pillow import open_still, saved, to_page
from .bands import LEAST_PIXELS, in_bands, in_one_piece
from .segments import APP0, APP14, END, START, Frame, Parts, has_all_scans

Tables = list[list[int]]


class Coding(NamedTuple):
    """How the source was compressed."""

    frame: Frame
    tables: Tables  # one for each channel
    subsampling: int = 0


def decode(parts: Parts) -> tuple[Page, Coding]:
    frame = parts.frame
    check_size(frame.width, frame.height, frame.channels)
    if not 2 <= frame.bits <= 16:
        raise ValueError("its header is damaged")
    # These two say what the channels are. The decoder need not see, or stumble over, the rest.
    header = (part for part in parts.metadata if part.is_a(APP0, b"JFIF\0") or part.is_a(APP14, b"Adobe"))
    stream = START + b"".join(part.stored() for part in header) + parts.picture
    page, coding = _decoded(stream + END, frame) if parts.ended else _decoded_without_end(stream, parts)
    page.lossy_bytes = 0 if frame.lossless else len(parts.picture)
    return page, coding


def encode(page: Page, coding: Coding | None) -> bytes:
    """A JPEG of the bare pixels."""
    if coding and coding.frame.lossless:
        space = {GREY: "GRAY", RGB: "RGB", CMYK: "CMYK"}[page.colours]
        return _rare(
            page, page.values, lossless=True, bitspersample=page.depth, colorspace=space, outcolorspace=space
        )
    if page.depth > 8:
        return compressed(page, lambda values, quality: _rare(page, values, level=quality, optimize=True))
    original = coding.tables if coding and not page.quality else []
    own = _quality_of(original)

    def common(values: Array, quality: int) -> bytes:
        tables = _standard_tables(quality, page.colours)
        if original and quality >= own:
            tables = np.minimum(tables, original).tolist()
        options = {"qtables": tables, "subsampling": coding.subsampling if coding else 0}
        progressive = bool(coding and coding.frame.progressive)
        if page.values[..., 0].size >= LEAST_PIXELS and not progressive:
            return in_bands(values, page.colours, page.threads, **options)
        return _optimised(values, page.colours, progressive=progressive, **options)

    return compressed(page, common, own=own)


def _decoded(stream: bytes, frame: Frame) -> tuple[Page, Coding]:
    if frame.bits == 8 and not frame.lossless:
        image: Any = open_still(stream, "JPEG")
        # The arithmetic decoder cannot wait for more data.
        image.decodermaxblock = len(stream)
        tables = [list(image.quantization[component[3]]) for component in image.layer]
        coding = Coding(frame, tables, max(JpegImagePlugin.get_sampling(image), 0))
        return to_page(image), coding
    values = require("imagecodecs", "A lossless or 12-bit JPEG").jpeg_decode(stream)
    page = Page.of_channels(values, frame.bits)
    if frame.channels == CMYK:
        page.colours, page.alpha = CMYK, False
        page.values = page.as_light(page.values)
    return page, Coding(frame, [])


def _decoded_without_end(stream: bytes, parts: Parts) -> tuple[Page, Coding]:
    """Decoders make up what is missing. Where nothing is, what follows the data makes no difference."""
    filler = b"".join(bytes([*range(151, 167), 0xFF, restart]) for restart in range(0xD0, 0xD8))
    stream = stream.rstrip(b"\xff")
    page, coding = _decoded(stream + bytes(16) + END, parts.frame)
    other = _decoded(stream + filler + END, parts.frame)[0]
    if not has_all_scans(parts) or not np.array_equal(page.values, other.values):
        raise EOFError("the file is cut short")
    return page, coding


def _rare(page: Page, values: Array, **options: object) -> bytes:
    values = narrowed(page.as_light(values), page.depth)
    codecs = require("imagecodecs", "A lossless or 12-bit JPEG")
    return bytes(codecs.jpeg8_encode(values, **options))


def _optimised(values: Array, colours: int, **options: object) -> bytes:
    # Such a file must fit Pillow's buffer, which is too small for a grainy picture.
    ImageFile.MAXBLOCK = max(ImageFile.MAXBLOCK, min(2 * values.size + 65536, 2**31 - 1))
    return in_one_piece(values, colours, optimize=True, **options)


@cache
def _standard_tables(quality: int, colours: int) -> Tables:
    image: Any = Image.open(io.BytesIO(saved(Image.new("RGB", (8, 8)), "JPEG", quality=quality)))
    return [list(image.quantization[int(colours == RGB and channel > 0)]) for channel in range(colours)]


def _quality_of(tables: Tables) -> int:
    """The finest standard quality that is, on the whole, no finer than these tables."""
    if not tables:
        return 0
    coarser = (
        quality for quality in range(100, 0, -1) if sum(_standard_tables(quality, GREY)[0]) >= sum(tables[0])
    )
    return next(coarser, 1)
