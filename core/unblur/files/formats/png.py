"""PNG. The libraries see only the pixels: they drop tags that they do not know, and refuse long ones."""

import struct
import zlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...arrays import white_of
from ..libraries import require
from ..page import BILEVEL, CREDENTIALS, Extra, Page, check_size
from .pillow import animation, open_still, to_page
from .png_rows import deflated
from .png_tags import Chunk, new_chunks, read_tags, with_profile, with_xmp

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_PIXELS = (b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"IEND")
# A capital last letter marks a chunk that may depend on the pixels. These are known to suit new ones.
_STILL_TRUE = {b"gAMA", b"cHRM", b"sRGB", b"iCCP", b"cICP", b"mDCV", b"cLLI", b"tIME", b"bKGD", b"sBIT"}
_STILL_TRUE |= {b"sPLT", b"sCAL", b"pCAL", b"sTER", b"gmAP", b"gdAT"}
# These mean nothing under another depth or kind of pixel.
_BOUND_TO_LAYOUT = (b"bKGD", b"sBIT")
_FIREWORKS = Extra("Fireworks' layers", precious=True, kept=False)
_NAMES = {b"caBX": CREDENTIALS} | dict.fromkeys((b"mkBF", b"mkBS", b"mkBT", b"mkTS"), _FIREWORKS)
_GREY, _RGB, _PALETTE = 0, 2, 3
_KINDS = {1: _GREY, 2: 4, 3: _RGB, 4: 6}  # by the number of channels


@dataclass(frozen=True)
class _Original:
    chunks: list[Chunk]
    trailer: bytes
    icc: bytes | None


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
    others = [chunk for chunk in chunks if chunk.name not in _PIXELS]
    outdated = _BOUND_TO_LAYOUT * (kind == _PALETTE or bits < 8 or bool(key))
    unfit = [name for name in dict(others) if name in outdated or not _is_safe_to_copy(name)]
    page.extras += [
        _NAMES.get(name, Extra(f"the {name.decode('latin-1')} chunk", kept=False)) for name in unfit
    ]
    kept = [chunk for chunk in others if chunk.name not in unfit]
    read_tags(page, kept)
    page.native = _Original(kept, trailer, page.icc)
    if trailer.strip(b"\0\r\n"):
        page.extras.append(Extra("the data after the picture", precious=True))
    return page


def encode(page: Page) -> bytes:
    values, bits = page.values, 8 * page.values.itemsize
    height, width, channels = values.shape
    if page.exempt and channels == 1 and np.isin(values, (0, 255)).all():
        values, bits = np.packbits(values > 0, axis=1), 1
    header = struct.pack(">IIBB3x", width, height, bits, _KINDS[channels])
    original = page.native or _Original(new_chunks(page), b"", page.icc)
    tags = original.chunks if page.icc == original.icc else with_profile(original.chunks, page.icc)
    tags = with_xmp(tags, page.xmp or b"")
    pixels = (Chunk(b"IDAT", piece) for piece in deflated(values, page.threads))
    return _joined([Chunk(b"IHDR", header), *tags, *pixels, Chunk(b"IEND", b"")]) + original.trailer


def _is_safe_to_copy(name: bytes) -> bool:
    return name in _STILL_TRUE or (name[:1].islower() and name[3:].islower())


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
