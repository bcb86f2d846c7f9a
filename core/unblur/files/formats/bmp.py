"""BMP. Pillow neither reads nor writes the longer headers, which hold alpha and the colour space."""

import struct

import numpy as np

from ...arrays import Array
from ..page import RGB, Extra, Page, check_size, rescaled
from ..spaces import Space
from .pillow import open_still, saved, to_image, to_page

_HEADER_AT, _SHORT_HEADER, _LONG_HEADER = 14, 40, 124
_MASKS_AT, _SPACE_AT, _PROFILE_AT = 54, 70, 126
_PLAIN, _MASKED, _MASKED_WITH_ALPHA = 0, 3, 6
_CALIBRATED, _SRGB, _EMBEDDED, _LINKED = bytes(4), b"BGRs", b"DEBM", b"KNIL"
_INCH = 0.0254


def decode(data: bytes) -> Page:
    start, length = struct.unpack_from("<II", data, 10)
    if length < _SHORT_HEADER:
        return to_page(open_still(data, "BMP"))
    width, height, _, bits, coding, _, across, down = struct.unpack_from("<iiHHIIii", data, 18)
    if coding in (_MASKED, _MASKED_WITH_ALPHA) and bits in (16, 32) and width > 0 and height:
        check_size(width, abs(height))
        masks = struct.unpack_from(
            f"<{RGB + (length >= 56 or coding == _MASKED_WITH_ALPHA)}I", data, _MASKS_AT
        )
        row = -(-width * bits // 32) * 32 // bits
        words = np.frombuffer(data, f"<u{bits // 8}", row * abs(height), start).reshape(-1, row)
        page = _unmasked(words[:: -1 if height > 0 else 1, :width].astype(np.uint32), masks)
    else:
        page = to_page(open_still(data, "BMP"))
    page.dpi = (across * _INCH, down * _INCH) if min(across, down) > 0 else None
    if length >= 108:
        _read_colours(page, data, length)
    return page


def encode(page: Page) -> bytes:
    """The record follows the pixels, since the format has no place for text."""
    image, record = to_image(page.values, page.colours), page.record.encode()
    profile = page.space.profile(grey=False) if page.space else page.icc or b""
    if not (page.alpha or profile):
        plain = saved(image, "BMP", dpi=page.dpi or (0, 0))
        return b"".join([b"BM", struct.pack("<I", len(plain) + len(record)), memoryview(plain)[6:], record])
    order = "BGRA" if page.alpha else "BGR"
    row = -(-image.width * len(order) // 4) * 4
    pixels = image.convert("RGBA" if page.alpha else "RGB").tobytes("raw", order, row, -1)
    coding, per_metre = (
        _MASKED if page.alpha else _PLAIN,
        [round(value / _INCH) for value in page.dpi or (0, 0)],
    )
    header = struct.pack(
        "<IiiHHIIii8x", _LONG_HEADER, *image.size, 1, 8 * len(order), coding, len(pixels), *per_metre
    )
    header += struct.pack("<4I", 0xFF0000, 0xFF00, 0xFF, 0xFF000000 * page.alpha)
    place = (_LONG_HEADER + len(pixels)) * bool(profile)
    header += struct.pack("<4s48x3I4x", _EMBEDDED if profile else _SRGB, 4, place, len(profile))
    parts = [header, pixels, profile, record]
    size = _HEADER_AT + sum(map(len, parts))
    return b"".join([struct.pack("<2sI4xI", b"BM", size, _HEADER_AT + _LONG_HEADER), *parts])


def _unmasked(words: Array, masks: tuple[int, ...]) -> Page:
    planes = []
    for mask in masks:
        step = mask & -mask or 1
        planes.append(rescaled((words & mask) // step, mask // step or 1, np.uint8))
    # Writers that know nothing of alpha leave it at zero.
    page = Page.of_channels(np.dstack(planes if planes[-1].any() else planes[:RGB]))
    if max(mask.bit_count() for mask in masks) > 8:
        page.changes.append("Its channels of over 8 bits now have 8.")
    return page


def _read_colours(page: Page, data: bytes, header_length: int) -> None:
    kind, *numbers = struct.unpack_from("<4s9i3I", data, _SPACE_AT)
    if kind == _EMBEDDED and header_length >= _LONG_HEADER:
        start, length = struct.unpack_from("<II", data, _PROFILE_AT)
        page.icc = data[_HEADER_AT + start :][:length] or None
    elif kind == _LINKED:
        page.extras.append(Extra("the link to a colour profile", kept=False))
    elif kind == _CALIBRATED and 0.1 <= (gamma := numbers[10] / 65536) <= 10:
        corners = np.reshape(numbers[:9], (RGB, RGB)).astype(float)
        if corners[:, 1].min() > 0 <= corners.min():
            corners = corners[:, :2] / corners.sum(1, keepdims=True)
            page.space = Space((*Space().primaries[:2], *corners.ravel().tolist()), gamma)
