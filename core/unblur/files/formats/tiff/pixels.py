"""A TIFF page's pixels, through tifffile, and through libtiff where that does better."""

import io
from typing import Any

import numpy as np

from ....arrays import Array, white_of
from ....errors import InputError, MissingLibraryError
from ...directories import Directory, serialised
from ...exif import Tag
from ...libraries import require
from ...lossy import LOSSLESS, compressed, stays_lossless
from ...page import BILEVEL, CMYK, GREY, RGB, Page, rescaled
from .. import jpeg2000, jxl, pillow, webp
from ..jpeg import is_lossless
from .images import pixel_blocks
from .tags import LAYOUT

_MIN_IS_WHITE, _MIN_IS_BLACK, _RGB, _PALETTE, _INKS, _YCBCR = 0, 1, 2, 3, 5, 6
_COLOURS = {_MIN_IS_WHITE: GREY, _MIN_IS_BLACK: GREY, _RGB: RGB, _PALETTE: RGB, _INKS: CMYK, _YCBCR: RGB}
_UNSPECIFIED, _PREMULTIPLIED, _ALPHA = 0, 1, 2
_NONE, _LZW, _OLD_JPEG, _JPEG, _DEFLATE, _PACKBITS, _LZMA, _ZSTD = 1, 5, 6, 7, 8, 32773, 34925, 50000
_FAX, _JPEG_2000, _WEBP = (2, 3, 4), (33003, 33004, 33005, 34712), 50001
_JPEG_XL, _ANY_JPEG = (50002, 52546), (_JPEG, 33007, 34892)
_LOSSLESS = (_NONE, _LZW, _DEFLATE, _PACKBITS, _LZMA, _ZSTD)
_JPEG_XL_ROWS = 2048
# Linear light has highlights above 1, but not a tenth of the picture above this.
_SURELY_LEVELS = 16


def decode(directory: Directory, tiff: Any) -> Page:
    """`tiff` is tifffile's view of the file, where that has this very directory."""
    compression, photometric = (
        directory.number(Tag.Compression),
        directory.number(Tag.PhotometricInterpretation),
    )
    if compression in _FAX or (photometric == _YCBCR and compression != _JPEG):
        page = pillow.to_page(pillow.open_still(_alone(directory), "TIFF"))
    else:
        tifffile = require("tifffile", "A TIFF")
        if tiff:
            tiff.filehandle.seek(directory.offset)
        source = (
            tifffile.TiffPage(tiff, 0) if tiff else tifffile.TiffFile(io.BytesIO(_alone(directory))).pages[0]
        )
        page = _decoded(source, directory)
    if _is_lossy(directory):
        page.lossy_bytes = sum(length for _, length in pixel_blocks(directory))
    return page


def encode(page: Page, order: str) -> bytes:
    """A TIFF of the bare pixels, laid out like those that they replace."""
    old: Directory = page.native or Directory(order)
    tile = old.number(Tag.TileLength), old.number(Tag.TileWidth)
    others = page.values.shape[2] - page.colours - page.alpha

    def written(values: Array, **options: object) -> bytes:
        file = io.BytesIO()
        layout = {
            "photometric": {GREY: _MIN_IS_BLACK, RGB: _RGB, CMYK: _INKS}[page.colours],
            "planarconfig": "contig" if values.shape[2] > 1 else None,
            "extrasamples": [_ALPHA] * page.alpha + [_UNSPECIFIED] * others or None,
            "maxworkers": page.threads,
            "tile": tile if all(side and side % 16 == 0 for side in tile) else None,
        }
        values = values if values.shape[2] > 1 else values[..., 0]
        require("tifffile", "A TIFF").imwrite(
            file, values, byteorder=order, metadata=None, **layout | options
        )
        return file.getvalue()

    def as_jpeg(values: Array, quality: int) -> bytes:
        return written(values, compression=_JPEG, compressionargs={"level": quality})

    def as_jpeg_xl(values: Array, quality: int) -> bytes:
        coding = {"lossless": True} if quality == LOSSLESS else {"level": quality}
        # Small strips would each be coded alone, and show their edges.
        return written(values, compression=_JPEG_XL[0], compressionargs=coding, rowsperstrip=_JPEG_XL_ROWS)

    if old.number(Tag.Compression) in _JPEG_XL and page.colours != CMYK and not others and page.white == 1:
        return as_jpeg_xl(page.values, LOSSLESS) if stays_lossless(page) else compressed(page, as_jpeg_xl, 99)
    # TIFF is what people convert to in order to lose no more, so only a lossy TIFF stays lossy.
    if page.native and not stays_lossless(page):
        if page.values.dtype == np.uint8 and page.values.shape[2] == page.colours:
            return compressed(page, as_jpeg)
        page.notes.append("A TIFF's JPEG cannot hold these channels, so the page is lossless, and larger.")
    compression = old.number(Tag.Compression, _NONE if page.native else _DEFLATE)
    compression = compression if compression in _LOSSLESS else _DEFLATE
    values = page.values if page.white == 1 else page.values * page.values.dtype.type(page.white)
    if page.exempt and values.shape[2] == 1 and np.isin(values, (0, 255)).all():
        return written(values == 0, photometric=_MIN_IS_WHITE, compression=compression)
    predictor = values.dtype.kind == "u" and compression not in (_NONE, _PACKBITS)
    return written(values, compression=compression, predictor=predictor)


def _alone(directory: Directory) -> bytes:
    """A file with only these pixels, so that a library neither walks the other pages nor turns this one."""
    return serialised([directory.without({*directory.entries, *directory.children} - LAYOUT)])


def _is_lossy(directory: Directory) -> bool:
    compression = directory.number(Tag.Compression)
    if compression not in (_WEBP, *_ANY_JPEG, *_JPEG_2000, *_JPEG_XL):
        return compression == _OLD_JPEG
    start, length = max(pixel_blocks(directory), key=lambda block: block[1])
    directory.source.seek(start)
    block = directory.source.read(length)
    if compression in _JPEG_2000:
        return not jpeg2000.is_lossless(block)
    if compression in _JPEG_XL:
        try:
            return not jxl.is_lossless(block)
        except MissingLibraryError:
            return False  # This costs room, and nothing else.
    return not (is_lossless(block) if compression in _ANY_JPEG else webp.is_lossless(block))


def _decoded(source: Any, directory: Directory) -> Page:
    likely = (
        _RGB
        if source.samplesperpixel >= RGB
        else _MIN_IS_BLACK
        if source.bitspersample != 1
        else _MIN_IS_WHITE
    )
    photometric = directory.number(
        Tag.PhotometricInterpretation, _PALETTE if Tag.ColorMap in source.tags else likely
    )
    colours = _COLOURS.get(photometric)
    stored = 1 if photometric == _PALETTE else colours
    if not stored or not colours or source.samplesperpixel < stored or source.imagedepth > 1:
        raise InputError("is neither grey, RGB, CMYK nor a palette picture. Save it as one of those.")
    if source.dtype is None or source.dtype.kind not in "buf" or source.dtype == np.uint64:
        raise InputError("holds signed or unusual samples. Save it with 8 or 16 bits, or as floats.")
    if source.compression not in (_NONE, _DEFLATE) or not isinstance(source.bitspersample, int):
        require("imagecodecs", "This TIFF's compression")
    values, extras = _samples(source, directory), source.extrasamples or (_ALPHA,)
    alpha = values.shape[2] > stored and extras[0] != _UNSPECIFIED
    page = Page(values, colours, alpha, photometric == _PALETTE, exempt=BILEVEL * (source.bitspersample == 1))
    _fill_range(page, source, photometric)
    if alpha and extras[0] == _PREMULTIPLIED:
        page.divide_by_alpha()
    return page


def _samples(source: Any, directory: Directory) -> Array:
    try:
        planes = source.asarray(squeeze=False)
    except (RuntimeError, ValueError):
        if source.compression not in _LOSSLESS or source.bitspersample not in (8, 16, 32):
            raise
        # libtiff forgives strips that hold more than they should.
        planes = require("imagecodecs", "This TIFF").tiff_decode(_alone(directory)).reshape(source.shaped)
    return planes[0, 0] if len(planes) == 1 else np.moveaxis(planes[:, 0, ..., 0], 0, 2)


def _fill_range(page: Page, source: Any, photometric: int) -> None:
    """Put black at 0, and white at the top of the values' type or at 1."""
    values = page.values
    if photometric == _PALETTE:
        # Some writers fill the 16-bit colour map with 8-bit values.
        table = (source.colormap.T >> (8 if source.colormap.max() > 255 else 0)).astype(np.uint8)
        values = np.dstack([table.take(values[..., 0].astype(np.intp), 0), values[..., 1:].astype(np.uint8)])
    elif values.dtype.kind == "f":
        page.white = _white_of_floats(values[..., : page.colours])
        if page.white != 1:
            values /= page.white
            page.notes.append(f"Its floats are taken as levels from 0 to {page.white:g}.")
    elif isinstance(source.bitspersample, int):
        values = rescaled(values, 2**source.bitspersample - 1, np.dtype(f"u{values.itemsize}").type)
    if photometric == _MIN_IS_WHITE:
        values[..., 0] = white_of(values) - values[..., 0]
    page.values = values


def _white_of_floats(values: Array) -> float:
    """Floats say nothing of their range. Some programs fill them with the levels of 8 or 16 bits."""
    sample = values[:: len(values) // 500 + 1, :: values.shape[1] // 500 + 1]
    sample = sample[np.isfinite(sample)]
    if not sample.size or values.itemsize == 2:
        return 1
    bright, brightest = np.percentile(sample, (90, 99.9))
    if bright < _SURELY_LEVELS:
        return 1
    # An earlier sharpening may have overshot white.
    return next((white for white in (255, 4095, 65535) if brightest < 1.5 * white), float(brightest))
