"""WebP."""

from collections.abc import Iterator

from ...arrays import Array
from ..exif import exif_block, with_dpi
from ..lossy import compressed, stays_lossless
from ..page import Extra, Page
from .pillow import open_still, saved, to_image, to_page

_PIXELS = (b"VP8 ", b"VP8L", b"ALPH")
_UNDERSTOOD = (*_PIXELS, b"VP8X", b"ICCP", b"EXIF", b"XMP ", b"ANIM", b"ANMF")
_FIRST_CHUNK = 12


def decode(data: bytes) -> Page:
    image = open_still(data, "WEBP")
    page, info = to_page(image), image.info
    page.icc, page.exif, page.xmp = info.get("icc_profile"), exif_block(info.get("exif")), info.get("xmp")
    chunks = dict(_chunks(data))
    page.lossy_bytes = 0 if is_lossless(data) else sum(chunks.get(name, 0) for name in _PIXELS)
    others = (name.decode("latin-1") for name in chunks if name not in _UNDERSTOOD)
    page.extras += [Extra(f"the {name} chunk", kept=False) for name in others]
    if data[_end(data) :].strip(b"\0"):
        page.extras.append(Extra("the data after the picture", precious=True, kept=False))
    return page


def encode(page: Page) -> bytes:
    tags = {"icc_profile": page.icc, "exif": with_dpi(page.exif, page.dpi), "xmp": page.xmp}
    tags = {name: value for name, value in tags.items() if value}
    if stays_lossless(page):
        return saved(to_image(page.values, page.colours), "WEBP", lossless=True, exact=True, method=2, **tags)
    if page.lossy_bytes:
        page.lossy_bytes += sum(len(value or b"") for value in tags.values()) // 2

    def lossy(values: Array, quality: int) -> bytes:
        return saved(to_image(values, page.colours), "WEBP", quality=quality, **tags)

    return compressed(page, lossy)


def is_lossless(data: bytes) -> bool:
    return b"VP8 " not in dict(_chunks(data))


def _end(data: bytes) -> int:
    return 8 + int.from_bytes(data[4:8], "little")


def _chunks(data: bytes) -> Iterator[tuple[bytes, int]]:
    """Each one's name and length."""
    start = _FIRST_CHUNK
    while start + 8 <= min(_end(data), len(data)):
        length = int.from_bytes(data[start + 4 : start + 8], "little")
        yield data[start : start + 4], length
        start += 8 + length + length % 2
