"""PNG. The libraries see only the pixels: they drop tags that they do not know, and refuse long ones."""

import struct
import zlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...arrays import white_of
from ..libraries import require
from ..page import BILEVEL, Extra, Page, check_size
from .pillow import animation, open_still, to_page
from .png_rows import deflated
from .png_tags import Chunk, new_chunks, read_tags, with_xmp

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_PIXELS = (b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"IEND")
# The first two mean nothing under another depth or kind of pixel, and the others under any new pixels.
_BOUND_TO_LAYOUT, _BOUND_TO_PIXELS = (
    (b"bKGD", b"sBIT"),
    (b"hIST", b"iDOT", b"dSIG", b"caBX", b"acTL", b"fcTL"),
)
_GREY, _RGB, _PALETTE = 0, 2, 3
_KINDS = {1: _GREY, 2: 4, 3: _RGB, 4: 6}  # by the number of channels


@dataclass(frozen=True)
class _Original:
    chunks: list[Chunk]
    trailer: bytes


def decode(data: bytes) -> Page:
    chunks, trailer = _split(data)
    found = dict(chunks)
    width, height, bits, kind = struct.unpack_from(">IIBB", found.get(b"IHDR", b""))
    check_size(width, height)
    if b"fdAT" in found:
        raise animation()
    key = found.get(b"tRNS") if kind in (_GREY, _RGB) else None
    bare = _joined(chunk for chunk in chunks if chunk.name in _PIXELS and not (key and chunk.name == b"tRNS"))
    if bits == 16:  # Pillow would read 48 bits as 24.
        page = Page.of_channels(require("imagecodecs", "A 16-bit PNG").png_decode(bare))
    else:
        page = to_page(open_still(bare, "PNG"))
        page.exempt = BILEVEL if bits == 1 else page.exempt
    if key and len(key) == 2 * page.colours:
        _make_transparent(page, key, bits)
    unfit = _BOUND_TO_PIXELS + _BOUND_TO_LAYOUT * (kind == _PALETTE or bits < 8 or bool(key))
    page.extras += [Extra(f"the {name.decode()} chunk", kept=False) for name in unfit if name in found]
    page.native = _Original([chunk for chunk in chunks if chunk.name not in _PIXELS + unfit], trailer)
    read_tags(page, page.native.chunks)
    if trailer.strip(b"\0\r\n"):
        page.extras.append(Extra("the data after the picture", precious=True))
    return page


def encode(page: Page) -> bytes:
    values, bits = page.values, 8 * page.values.itemsize
    height, width, channels = values.shape
    if page.exempt and channels == 1 and np.isin(values, (0, 255)).all():
        values, bits = np.packbits(values > 0, axis=1), 1
    header = struct.pack(">IIBB3x", width, height, bits, _KINDS[channels])
    original = page.native or _Original(new_chunks(page), b"")
    tags = with_xmp(original.chunks, page.xmp or b"")
    pixels = (Chunk(b"IDAT", piece) for piece in deflated(values, page.threads))
    return _joined([Chunk(b"IHDR", header), *tags, *pixels, Chunk(b"IEND", b"")]) + original.trailer


def _make_transparent(page: Page, key: bytes, bits: int) -> None:
    """Turn the one colour that stands for transparency into an alpha channel."""
    white, stored_white = white_of(page.values), 2**bits - 1
    colour = (np.frombuffer(key, ">u2") & stored_white).astype(int) * (white // stored_white)
    alpha = (page.values != colour).any(2).astype(page.values.dtype) * white
    page.values, page.alpha = np.dstack([page.values, alpha]), True


def _split(data: bytes) -> tuple[list[Chunk], bytes]:
    """The chunks, and whatever follows the last."""
    chunks, start = [], len(_SIGNATURE)
    while start + 12 <= len(data):
        length, name = struct.unpack_from(">I4s", data, start)
        body, start = data[start + 8 : start + 8 + length], start + length + 12
        if start > len(data):
            break
        # The pixels have zlib's own check.
        if name in (b"IHDR", b"PLTE") and _checksum(name, body) != data[start - 4 : start]:
            raise ValueError("its header is damaged")
        chunks.append(Chunk(name, body))
        if name == b"IEND":
            return chunks, data[start:]
    raise EOFError("the file is cut short")


def _joined(chunks: Iterable[Chunk]) -> bytes:
    parts = [_SIGNATURE]
    for name, body in chunks:
        parts += [struct.pack(">I4s", len(body), name), body, _checksum(name, body)]
    return b"".join(parts)


def _checksum(name: bytes, body: bytes) -> bytes:
    return zlib.crc32(body, zlib.crc32(name)).to_bytes(4, "big")
