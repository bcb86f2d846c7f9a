"""A JPEG's pixels: through Pillow, and through imagecodecs for the rarer codings."""

import io
import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageFile

from ....arrays import Array
from ...libraries import require
from ...lossy import compressed
from ...page import CMYK, GREY, RGB, Page, check_size, narrowed
from ..pillow import open_still, saved, to_page
from . import height
from .bands import LEAST_PIXELS, in_bands, in_one_piece
from .segments import END, Frame, Parts, has_all_scans, with_filler, with_height

Tables = list[list[int]]
# How many pixels share a colour, across and down. Pillow writes the first three, in this order.
_SUBSAMPLINGS = {(1, 1): "444", (2, 1): "422", (2, 2): "420", (1, 2): "440", (4, 1): "411"}
_PILLOWS = list(_SUBSAMPLINGS)[:3]


class Coding(NamedTuple):
    """How the source was compressed."""

    frame: Frame
    tables: Tables  # one for each channel


def decode(parts: Parts, shown_rows: int = 0) -> tuple[Page, Coding]:
    """`shown_rows` is the height that a document gives the picture. The page may have fewer."""
    if not 2 <= parts.frame.bits <= 16:
        raise ValueError("its header is damaged")
    if shown_rows and (not parts.frame.height or shown_rows < parts.frame.height):
        parts = with_height(parts, min(shown_rows, 0xFFFF))
    if height.is_open_ended(parts):
        if not (parts.ended and (found := height.rows_of_data(parts)) and found[0]):
            raise ValueError("its header gives no height")
        parts = with_height(parts, found[0])
    frame = parts.frame
    check_size(frame.width, frame.height, frame.channels)
    page, coding = _decoded(parts.stream() + END, frame) if parts.ended else _decoded_without_end(parts)
    if height.ends_in_grey(page.values) and (found := height.rows_of_data(parts)):
        rows, is_whole = found
        if rows and is_whole:
            page, coding = _decoded(with_height(parts, rows).stream() + END, frame._replace(height=rows))
            page.notes.append(f"Its header promises {frame.height} rows, and it holds {rows}.")
        else:
            page.notes.append("Its data end early, so the last part is grey. Copy it again if you can.")
    page.lossy_bytes = 0 if frame.lossless else len(parts.picture)
    return page, coding


def encode(page: Page, coding: Coding | None) -> bytes:
    """A JPEG of the bare pixels."""
    if coding and coding.frame.lossless:
        space = {GREY: "GRAY", RGB: "RGB", CMYK: "CMYK"}[page.colours]
        return _rare(
            page, page.values, lossless=True, bitspersample=page.depth, colorspace=space, outcolorspace=space
        )
    original = coding.tables if coding and not page.quality else []
    own, sharing = _quality_of(original), _subsampling(page, coding.frame) if coding else (1, 1)

    def rare(values: Array, quality: int) -> bytes:
        subsampling = _SUBSAMPLINGS[sharing] if page.colours == RGB else None
        return _rare(page, values, level=quality, optimize=True, subsampling=subsampling)

    def common(values: Array, quality: int) -> bytes:
        tables = _standard_tables(quality, page.colours)
        if original and quality >= own:
            tables = np.minimum(tables, original).tolist()
        options = {"qtables": tables, "subsampling": _PILLOWS.index(sharing)}
        progressive = bool(coding and coding.frame.progressive)
        if page.values[..., 0].size >= LEAST_PIXELS and not progressive:
            return in_bands(values, page.colours, page.threads, **options)
        return _optimised(values, page.colours, progressive=progressive, **options)

    return compressed(page, common if page.depth <= 8 and sharing in _PILLOWS else rare, own=own)


def _subsampling(page: Page, frame: Frame) -> tuple[int, int]:
    """The source's, or else the nearest that is no coarser."""
    if page.colours != RGB:
        return 1, 1
    finest = map(max, zip(*frame.sampling[1:], strict=True))
    across, down = (most / own for most, own in zip(frame.blocks_per_unit, finest, strict=True))
    nearest = max((one for one in _SUBSAMPLINGS if one[0] <= across and one[1] <= down), key=math.prod)
    if nearest != (across, down):
        page.notes.append(f"Its rare chroma subsampling became {':'.join(_SUBSAMPLINGS[nearest])}.")
    return nearest


def _decoded(stream: bytes, frame: Frame) -> tuple[Page, Coding]:
    if frame.bits == 8 and not frame.lossless:
        image: Any = open_still(stream, "JPEG")
        # The arithmetic decoder cannot wait for more data.
        image.decodermaxblock = len(stream)
        tables = [list(image.quantization[component[3]]) for component in image.layer]
        return to_page(image), Coding(frame, tables)
    values = require("imagecodecs", "A lossless or 12-bit JPEG").jpeg_decode(stream)
    page = Page.of_channels(values, frame.bits)
    if frame.channels == CMYK:
        page.colours, page.alpha = CMYK, False
        page.values = page.as_light(page.values)
    return page, Coding(frame, [])


def _decoded_without_end(parts: Parts) -> tuple[Page, Coding]:
    """Decoders make up what is missing. Where nothing is, what follows the data makes no difference."""
    stream = parts.stream().rstrip(b"\xff")
    page, coding = _decoded(stream + bytes(16) + END, parts.frame)
    other = _decoded(with_filler(stream) + END, parts.frame)[0]
    if not has_all_scans(parts) or not np.array_equal(page.values, other.values):
        raise EOFError("the file is cut short")
    return page, coding


def _rare(page: Page, values: Array, **options: object) -> bytes:
    values = narrowed(page.as_light(values), page.depth)
    codecs = require("imagecodecs", "This kind of JPEG")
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
