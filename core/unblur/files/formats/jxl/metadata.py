"""What a JPEG XL file holds besides its pixels."""

from typing import Any, NamedTuple

import numpy as np

from ....arrays import Array
from ....pixels.curve import SRGB
from ... import exif, icc
from ...libraries import require
from ...lossy import LOSSLESS, compressed, stays_lossless
from ...page import CREDENTIALS, GREY, Extra, Page, rescaled
from ...spaces import Space
from .. import boxes
from ..boxes import Box
from . import libjxl
from .libjxl import Colours, Decoded, Info

CODESTREAM, SIGNATURE = b"\xff\x0a", b"\0\0\0\x0cJXL "
_START, _PIXELS = (b"JXL ", b"ftyp", b"jxll"), (b"jxlc", b"jxlp", b"jxli")
_EXIF, _XMP, _COMPRESSED, _OLD_JPEG, _GAIN_MAP = b"Exif", b"xml ", b"brob", b"jbrd", b"jhgm"
_MOST_INFLATED = 1 << 26
# libjxl's codes for a curve are H.273's, with one more for a plain gamma. Its primaries' differ for P3.
_GAMMA, _D65, _P3, _DISPLAY_P3 = 65535, 1, 11, 12


class _Original(NamedTuple):
    info: Info
    colours: Colours | bytes
    boxes: list[Box]


def decode(data: bytes) -> Page:
    found, trailer = ([], b"") if data.startswith(CODESTREAM) else boxes.split_with_trailer(data)
    stream = data[: len(data) - len(trailer)]
    values, info, colours, in_light = libjxl.decode(stream)
    page = Page.of_channels(values)
    if in_light and isinstance(colours, bytes):
        colours = _into_profile(page, colours, np.dtype(libjxl.value_type(info)))
    page.bits, page.native = info.bits * (page.values.dtype.kind != "f"), _Original(info, colours, [])
    if info.alpha_premultiplied:
        page.divide_by_alpha()
    if isinstance(colours, bytes):
        page.icc = colours
    else:
        page.space = _space(colours, page.colours == GREY)
    if not is_lossless(data):
        page.lossy_bytes = sum(len(box.body) for box in found if box.name in _PIXELS) or len(data)
    for box in (box for box in found if box.name not in _START + _PIXELS):
        _read_box(page, box)
    page.exif = exif.with_orientation(page.exif, info.orientation)
    lost = {
        "its extra channels": info.extra_channels > page.alpha,
        "its separate layers": libjxl.layer_count(stream) > 1,
        "the data after the picture": trailer.strip(b"\0"),
    }
    page.extras += [Extra(name, precious=True, kept=False) for name, present in lost.items() if present]
    page.extras += [Extra("the preview", kept=False)] * info.have_preview
    return page


def encode(page: Page) -> bytes:
    info, colours, others = page.native or _new_tags(page)

    def encoded(values: Array, quality: int) -> bytes:
        if info.exponent_bits and info.bits == 16:
            values = values.astype(np.float16).astype(np.float32)
        elif info.exponent_bits or info.bits > 16:
            info.bits, info.exponent_bits = 32, 8
        return libjxl.encode(Decoded(values, info, colours), quality, page.threads)

    data = encoded(page.values, LOSSLESS) if stays_lossless(page) else compressed(page, encoded, best=99)
    written = boxes.split(data)
    start = [box for box in written if box.name in _START]
    return boxes.joined([*start, *others, Box(_XMP, page.xmp or b""), *written[len(start) :]])


def is_lossless(data: bytes) -> bool:
    """One that was made from a JPEG has that JPEG's losses."""
    found = [] if data.startswith(CODESTREAM) else boxes.split_with_trailer(data)[0]
    return bool(libjxl.header(data).uses_original_profile) and _OLD_JPEG not in dict(found)


def _into_profile(page: Page, profile: bytes, dtype: np.dtype[Any]) -> Colours | bytes:
    """Store the page's linear light by its profile, or else as sRGB. Returns which."""
    light = page.values[..., : page.colours]
    stored = icc.from_light(light, profile)
    light[:] = SRGB.to_values(light) if stored is None else stored
    if dtype.kind != "f":
        page.values = rescaled(page.values, 1, dtype.type)
    if stored is None:
        page.changes.append("Its colour profile cannot be written to, so the picture is sRGB.")
    return libjxl.srgb(page.colours == GREY) if stored is None else profile


def _read_box(page: Page, box: Box) -> None:
    name, body = (box.body[:4], box.body[4:]) if box.name == _COMPRESSED else box
    if box.name == _COMPRESSED and name in (_EXIF, _XMP):
        body = bytes(require("imagecodecs", "JPEG XL").brotli_decode(body, out=_MOST_INFLATED))
    if name == _XMP and not page.xmp:
        page.xmp = body
    elif name == _OLD_JPEG:
        page.extras.append(Extra("the means to rebuild the JPEG that it was made from", kept=False))
    elif Box(name, body).holds_credentials:
        page.extras.append(CREDENTIALS)
    else:
        page.native.boxes.append(box)
        if name == _EXIF:
            page.exif = exif.exif_block(body[4 + int.from_bytes(body[:4], "big") :])
        elif name == _GAIN_MAP:
            page.extras.append(Extra("the HDR gain map", precious=True))
        else:
            page.extras.append(Extra(f"the {name.decode('latin-1').strip()} box"))


def _space(colours: Colours, grey: bool) -> Space:
    primaries = 1 if grey else colours.primaries_code
    primaries = _DISPLAY_P3 if (primaries, colours.white_code) == (_P3, _D65) else primaries
    named = Space.of_codes(primaries, colours.transfer)
    numbers = named.primaries if grey else (*colours.white, *colours.primaries)
    if colours.transfer == _GAMMA:
        return Space(numbers, 1 / colours.gamma)
    return named if np.allclose(numbers, named.primaries, atol=0.002) else Space(numbers, named.gamma)


def _new_tags(page: Page) -> _Original:
    """For a page from another format."""
    block = exif.with_dpi(page.exif, page.dpi)
    return _Original(
        libjxl.new_info(max(page.depth, 8), exif.orientation_of(page.exif)),
        page.icc or libjxl.srgb(page.colours == GREY),
        [Box(_EXIF, bytes(4) + block)] if block else [],
    )
