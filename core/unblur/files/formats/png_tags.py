"""A PNG's chunks as the metadata that other formats hold, and the reverse."""

import struct
import zlib
from typing import NamedTuple

from .. import iptc
from ..exif import exif_block
from ..page import Extra, Page
from ..spaces import Space

_TEXTS = (b"tEXt", b"zTXt", b"iTXt")
_XMP, _RAW = b"XML:com.adobe.xmp", b"Raw profile type "
_UNDERSTOOD = (*_TEXTS, b"iCCP", b"eXIf", b"pHYs", b"gAMA", b"cHRM", b"sRGB", b"cICP", b"tIME", b"sBIT")
_MOST_INFLATED = 1 << 26
_INCH = 0.0254


class Chunk(NamedTuple):
    name: bytes
    body: bytes


def read_tags(page: Page, chunks: list[Chunk]) -> None:
    found = dict(chunks)
    for chunk in chunks:
        name = chunk.name.decode("latin-1")
        try:
            _read_chunk(page, chunk)
        except (ValueError, zlib.error, struct.error):
            page.extras.append(Extra(f"the damaged {name} chunk"))
        if chunk.name not in _UNDERSTOOD:
            page.extras.append(Extra(f"the {name} chunk"))
    if len(codes := found.get(b"cICP", b"")) == 4:
        page.space = Space.of_codes(codes[0], codes[1])
        page.extras += [Extra("the mark of its narrow range")] * (not codes[3])
    elif not page.icc and b"sRGB" not in found:
        page.space = _space(found.get(b"gAMA", b""), found.get(b"cHRM", b""))


def new_chunks(page: Page) -> list[Chunk]:
    """For a page from another format."""
    chunks = []
    if page.space and page.space.codes:
        chunks.append(Chunk(b"cICP", bytes([*page.space.codes, 0, 1])))
    if page.icc:
        chunks.append(_profile_chunk(page.icc))
    if page.dpi:
        chunks.append(
            Chunk(b"pHYs", struct.pack(">IIB", *(min(round(dpi / _INCH), 2**31) for dpi in page.dpi), 1))
        )
    if page.exif:
        chunks.append(Chunk(b"eXIf", page.exif))
    if page.iptc:
        block = iptc.wrap(page.iptc)
        text = f"\niptc\n{len(block):8}\n{block.hex(chr(10), -36)}\n"
        chunks.append(Chunk(b"zTXt", _RAW + b"iptc\0\0" + zlib.compress(text.encode())))
    return chunks


def with_profile(chunks: list[Chunk], profile: bytes | None) -> list[Chunk]:
    old = (_RAW + b"icc\0", _RAW + b"icm\0")
    others = [
        one for one in chunks if one.name != b"iCCP" and not (one.name in _TEXTS and one.body.startswith(old))
    ]
    return [_profile_chunk(profile), *others] if profile else others


def with_xmp(chunks: list[Chunk], packet: bytes) -> list[Chunk]:
    old = (_XMP + b"\0", _RAW + b"xmp\0")
    others = [chunk for chunk in chunks if not (chunk.name in _TEXTS and chunk.body.startswith(old))]
    # Pillow, and so many a program, refuses compressed text that is long, but takes it plain.
    return [*others, Chunk(b"iTXt", _XMP + bytes(5) + packet)]


def _profile_chunk(profile: bytes) -> Chunk:
    return Chunk(b"iCCP", b"ICC Profile\0\0" + zlib.compress(profile))


def _read_chunk(page: Page, chunk: Chunk) -> None:
    if chunk.name == b"iCCP":
        page.icc = _inflated(chunk.body.partition(b"\0")[2][1:])
    elif chunk.name == b"eXIf":
        page.exif = exif_block(chunk.body)
    elif chunk.name == b"pHYs":
        across, down, in_metres = struct.unpack(">IIB", chunk.body)
        page.dpi = (across * _INCH, down * _INCH) if across and down and in_metres else None
    elif chunk.name in _TEXTS:
        _read_text(page, chunk)


def _read_text(page: Page, chunk: Chunk) -> None:
    keyword = chunk.body.partition(b"\0")[0]
    if keyword == _XMP:
        page.xmp = _text(chunk)
    elif keyword == _RAW + b"xmp":
        page.xmp = page.xmp or _raw_profile(chunk)
    elif keyword in (_RAW + b"exif", _RAW + b"APP1"):
        page.exif = page.exif or exif_block(_raw_profile(chunk))
    elif keyword in (_RAW + b"icc", _RAW + b"icm"):
        page.icc = page.icc or _raw_profile(chunk)
    elif keyword in (_RAW + b"iptc", _RAW + b"8bim"):
        block = _raw_profile(chunk)
        page.iptc, others = (block, False) if block.startswith(b"\x1c") else iptc.unwrap(block)
        page.extras += [Extra("Photoshop's resources")] * others
    else:
        page.extras.append(Extra(f'the text "{keyword[:79].decode("latin-1")}"'))


def _text(chunk: Chunk) -> bytes:
    rest = chunk.body.partition(b"\0")[2]
    if chunk.name == b"iTXt":
        _language, _translation, text = rest[2:].split(b"\0", 2)
        return _inflated(text) if rest[0] else text
    return _inflated(rest[1:]) if chunk.name == b"zTXt" else rest


def _raw_profile(chunk: Chunk) -> bytes:
    """ImageMagick's and Exiv2's way to hold bytes as text."""
    _name, _length, digits = _text(chunk).lstrip(b"\n").split(b"\n", 2)
    return bytes.fromhex("".join(digits.decode().split()))


def _inflated(data: bytes) -> bytes:
    inflater = zlib.decompressobj()
    inflated = inflater.decompress(data, _MOST_INFLATED)
    if not inflater.eof:
        raise ValueError("cut short, or too long")
    return inflated


def _space(gamma_chunk: bytes, primaries_chunk: bytes) -> Space | None:
    exponent = int.from_bytes(gamma_chunk, "big") / 100_000 if len(gamma_chunk) == 4 else 0
    gamma = 1 / exponent if 0.1 <= exponent <= 10 else 0
    primaries = (
        [value / 100_000 for value in struct.unpack(">8I", primaries_chunk)]
        if len(primaries_chunk) == 32
        else []
    )
    if primaries and max(primaries) <= 1 and min(primaries[1::2]) > 0:
        return Space(tuple(primaries), gamma)
    return Space(gamma=gamma) if gamma else None
