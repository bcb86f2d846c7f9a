"""The pixels of HEIC, through pillow-heif, and of AVIF, through imagecodecs."""

import io
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ....arrays import Array
from ... import exif
from ...libraries import require
from ...lossy import LOSSLESS
from ...page import Page, check_size
from ...spaces import Space

_TILE, _MOST_TILES = 512, 900
# The defaults take several times as long, and gain next to nothing at twice the source's size.
_AV1_SPEED, _HEVC_SPEED = 8, {"preset": "veryfast"}


class Coding(NamedTuple):
    bits: int
    chroma: int  # 420, 422 or 444
    tiled: bool = False
    codes: tuple[int, int] = (1, 13)  # H.273's, for the primaries and the curve
    threads: int = 1


class Codec(NamedTuple):
    configuration: bytes  # the name of its property
    depth_and_chroma: Callable[[bytes], tuple[int, int]]
    decode: Callable[[bytes, int], Page]
    encode: Callable[[Array, int, Coding], bytes]
    decode_as_shown: Callable[[bytes], Page] | None = None  # a whole file, with its tags


def _describe_hevc(configuration: bytes) -> tuple[int, int]:
    return 8 + (configuration[17] & 7), {1: 420, 2: 422}.get(configuration[16] & 3, 444)


def _describe_av1(configuration: bytes) -> tuple[int, int]:
    flags = configuration[2]
    return {2: 10, 3: 12}.get(flags >> 5 & 3, 8), {3: 420, 2: 422}.get(flags >> 2 & 3, 444)


def _decode_hevc(data: bytes, bits: int) -> Page:
    return _pixels(_opened(data), bits)


def _decode_hevc_as_shown(data: bytes) -> Page:
    image = _opened(data)
    check_size(*image.size)
    page, codes = _pixels(image, image.info["bit_depth"]), image.info.get("nclx_profile")
    page.icc, page.xmp = image.info.get("icc_profile"), image.info.get("xmp")
    # The library has turned the pixels.
    page.exif = exif.with_orientation(exif.exif_block(image.info.get("exif")), 1)
    if codes and not page.icc:
        page.space = Space.of_codes(codes["color_primaries"], codes["transfer_characteristics"])
    return page


def _opened(data: bytes) -> Any:
    file = require("pillow_heif", "HEIC").open_heif(data, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    if not len(file):
        raise ValueError("its picture has an unknown coding")
    return file


def _pixels(image: Any, bits: int) -> Page:
    page = Page.of_channels(np.array(image), bits)
    if image.premultiplied_alpha:
        page.divide_by_alpha()
    return page


def _decode_av1(data: bytes, bits: int) -> Page:
    return Page.of_channels(require("imagecodecs", "AVIF").avif_decode(data), bits)


def _encode_hevc(values: Array, quality: int, coding: Coding) -> bytes:
    height, width, channels = values.shape
    mode = ("L", "LA", "RGB", "RGBA")[channels - 1] + f";{coding.bits}" * (coding.bits > 8)
    options = {"quality": quality, "chroma": coding.chroma, "matrix_coefficients": 6}
    if quality == LOSSLESS:
        options = {"quality": -1, "chroma": 444, "matrix_coefficients": 0 if channels > 2 else 6}
    options |= {"color_primaries": coding.codes[0], "transfer_characteristics": coding.codes[1]}
    if coding.tiled:
        # Phones decode in hardware, which takes only so much at once.
        few = -(-width // _TILE) * -(-height // _TILE) <= _MOST_TILES
        options["tile_size"] = _TILE if few else 4 * _TILE
    file = io.BytesIO()
    require("pillow_heif", "HEIC").encode(
        mode,
        (width, height),
        values.tobytes(),
        file,
        full_range_flag=1,
        enc_params=dict(_HEVC_SPEED),
        **options,
    )
    return file.getvalue()


def _encode_av1(values: Array, quality: int, coding: Coding) -> bytes:
    grey = values.shape[2] < 3
    layout = None if grey else f"yuv{444 if quality == LOSSLESS else coding.chroma}"
    return bytes(
        require("imagecodecs", "AVIF").avif_encode(
            values if values.shape[2] > 1 else values[..., 0],
            quality,
            speed=_AV1_SPEED,
            bitspersample=coding.bits,
            pixelformat=layout,
            numthreads=coding.threads,
        )
    )


HEVC = Codec(b"hvcC", _describe_hevc, _decode_hevc, _encode_hevc, _decode_hevc_as_shown)
AV1 = Codec(b"av1C", _describe_av1, _decode_av1, _encode_av1)
