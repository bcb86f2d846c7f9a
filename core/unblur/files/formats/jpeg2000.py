"""JPEG 2000. Neither library carries its metadata, so the boxes are handled here."""

import struct
from collections.abc import Iterator

import numpy as np

from ...arrays import Array
from ...errors import InputError
from .. import icc
from ..exif import Dpi, exif_block
from ..libraries import require
from ..lossy import compressed, stays_lossless
from ..page import BILEVEL, CMYK, CREDENTIALS, GREY, Extra, Page, check_size
from . import boxes
from .boxes import Box
from .pillow import open_still, to_page

CODESTREAM = b"\xff\x4f\xff\x51"
_CODING_STYLE, _COMMENT, _FIRST_TILE = 0xFF52, 0xFF64, 0xFF90
_EXIF_ID, _XMP_ID = b"JpgTiffExif->JP2", bytes.fromhex("be7acfcb97a942e89c71999491e3afac")
_STRUCTURE = (b"jP  ", b"ftyp", b"rreq", b"jp2h", b"jp2c", b"jpch", b"jplh", b"free")
_PROFILE_METHODS, _SPACES = (b"\2", b"\3"), {"rgb": 16, "gray": 17, "cmyk": 12}
_LONG_BOX = 1 << 18
_INCH = 0.0254


def decode(data: bytes) -> Page:
    found, trailer = (
        ([Box(b"jp2c", data)], b"") if data.startswith(CODESTREAM) else boxes.split_with_trailer(data)
    )
    streams = [box.body for box in found if box.name == b"jp2c"]
    if not streams:
        raise EOFError("the file is cut short")
    header = boxes.split(dict(found).get(b"jp2h", b""))
    page = _decoded(data if data.startswith(CODESTREAM) else _bare(found, header), streams[0], dict(header))
    page.lossy_bytes = 0 if is_lossless(streams[0]) else len(streams[0])
    page.native = []
    for name, body in found + header:
        if name == b"colr" and body[:1] in _PROFILE_METHODS:
            page.icc = body[3:]
        elif name == b"res ":
            page.dpi = next(filter(None, (_dpi(box.body) for box in boxes.split(body))), None)
        elif name == b"uuid" and body.startswith(_EXIF_ID):
            page.exif = exif_block(body[16:])
        elif name == b"uuid" and body.startswith(_XMP_ID):
            page.xmp = body[16:]
        elif Box(name, body).holds_credentials:
            page.extras.append(CREDENTIALS)
        elif name not in _STRUCTURE and (name, body) not in header:
            page.native.append(Box(name, body))
            page.extras.append(Extra(f"the {name.decode('latin-1').strip()} box"))
    if len(streams) > 1 or trailer.strip(b"\0\r\n"):
        page.extras.append(Extra("what follows the first picture", precious=True, kept=False))
    return page


def encode_codestream(page: Page) -> bytes:
    stream, comment = encode_pixels(page, "j2k"), b"\0\1" + page.record.encode()
    end = len(CODESTREAM) + int.from_bytes(stream[4:6], "big")
    return stream[:end] + struct.pack(">HH", _COMMENT, len(comment) + 2) + comment + stream[end:]


def encode(page: Page) -> bytes:
    written = []
    for box in boxes.split(encode_pixels(page, "jp2")):
        if box.name != b"jp2h":
            written.append(box)
            continue
        written.append(Box(b"jp2h", _header(page, dict(boxes.split(box.body)))))
        tags = ((_EXIF_ID, page.exif), (_XMP_ID, page.xmp))
        written += [Box(b"uuid", identifier + content) for identifier, content in tags if content]
        written += page.native or ()
    # Pillow cannot skip a long box on its way to the pixels.
    return boxes.joined(
        sorted(written, key=lambda box: box.name not in _STRUCTURE and len(box.body) > _LONG_BOX)
    )


def encode_pixels(page: Page, container: str) -> bytes:
    codecs = require("imagecodecs", "JPEG 2000")
    space = codecs.JPEG2K.CLRSPC[{GREY: "GRAY", CMYK: "CMYK"}.get(page.colours, "SRGB")]

    def encoded(values: Array, quality: int = 0) -> bytes:
        # The library's level is a PSNR in dB, which for JPEG's qualities runs from about 25 to 50.
        coding = {"level": 25 + 0.25 * quality, "reversible": False} if quality else {"reversible": True}
        values = np.ascontiguousarray(values if values.shape[2] > 1 else values[..., 0])
        return bytes(
            codecs.jpeg2k_encode(
                values,
                codecformat=container,
                numthreads=page.threads,
                colorspace=space,
                planar=False,
                **coding,
            )
        )

    return encoded(page.values) if stays_lossless(page) else compressed(page, encoded, best=99)


def is_lossless(stream: bytes) -> bool:
    """By its wavelet. The reversible one can be cut short too, which shows in under a bit a pixel."""
    stream = stream[stream.find(CODESTREAM) :]
    style = dict(_main_header(stream)).get(_CODING_STYLE, b"")
    width, height, *_ = _size(stream)
    return style[9:10] == b"\1" and 8 * len(stream) >= width * height


def _size(stream: bytes) -> tuple[int, int, int, int]:
    """Width, height, channels and bits."""
    right, bottom, left, top, channels, depth = struct.unpack_from(">8x4I16xHB", stream)
    return right - left, bottom - top, channels, depth + 1


def _main_header(stream: bytes) -> Iterator[tuple[int, bytes]]:
    start = 2
    while start + 4 <= len(stream):
        marker, length = struct.unpack_from(">HH", stream, start)
        if marker == _FIRST_TILE:
            return
        yield marker, stream[start + 4 : start + 2 + length]
        start += 2 + length


def _bare(found: list[Box], header: list[Box]) -> bytes:
    """Without the metadata, and without the profile, which imagecodecs would apply to the pixels."""
    plain = [
        Box(name, b"\1" + struct.pack(">2xI", _SPACES.get(icc.colour_space(body[3:]), _SPACES["rgb"])))
        if name == b"colr" and body[:1] in _PROFILE_METHODS
        else Box(name, body)
        for name, body in header
    ]
    kept = (box for box in found if box.name in _STRUCTURE)
    return boxes.joined(Box(b"jp2h", boxes.joined(plain)) if box.name == b"jp2h" else box for box in kept)


def _decoded(data: bytes, stream: bytes, header: dict[bytes, bytes]) -> Page:
    width, height, channels, bits = _size(stream)
    check_size(width, height, channels)
    if bits > 16 or channels > CMYK:
        raise InputError("holds signed samples, over 16 bits or over four channels. Save it as a TIFF.")
    if bits <= 8:
        page = to_page(open_still(data, "JPEG2000"))
        page.exempt = BILEVEL if bits == 1 else page.exempt
        return page
    page = Page.of_channels(require("imagecodecs", "A deep JPEG 2000").jpeg2k_decode(data), bits)
    colours = header.get(b"colr", b"")
    if channels == CMYK and (
        colours[3:] == struct.pack(">I", _SPACES["cmyk"]) or icc.suits(colours[3:], CMYK)
    ):
        page.colours, page.alpha = CMYK, False
    return page


def _header(page: Page, header: dict[bytes, bytes]) -> bytes:
    if page.icc:
        header[b"colr"] = b"\2\0\0" + page.icc
    if page.alpha:
        roles = [(channel, 0, channel + 1) for channel in range(page.colours)] + [(page.colours, 1, 0)]
        header[b"cdef"] = struct.pack(f">{1 + 3 * len(roles)}H", len(roles), *np.ravel(roles))
    if page.dpi:
        (across, across_power), (down, down_power) = map(_per_metre, page.dpi)
        header[b"res "] = Box(
            b"resc", struct.pack(">4H2b", down, 254, across, 254, down_power, across_power)
        ).stored()
    return boxes.joined(Box(*box) for box in header.items())


def _dpi(body: bytes) -> Dpi | None:
    down, per_down, across, per_across, power_down, power_across = struct.unpack(
        ">4H2b", body[:10].ljust(10, b"\0")
    )
    if not (down and per_down and across and per_across) or max(abs(power_down), abs(power_across)) > 12:
        return None
    return across / per_across * 10.0**power_across * _INCH, down / per_down * 10.0**power_down * _INCH


def _per_metre(dpi: float) -> tuple[int, int]:
    """The 16-bit number and the power of ten whose product is 254 times the pixels in a metre."""
    shift = int(np.floor(np.log10(65535 / dpi)))
    return round(dpi * 10.0**shift), 4 - shift
