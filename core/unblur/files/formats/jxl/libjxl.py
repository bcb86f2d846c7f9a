"""libjxl's C interface. imagecodecs brings the library, but passes on neither profile nor orientation."""

import ctypes
import ctypes.util
import importlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ctypes import Structure, byref, c_double, c_float, c_int, c_size_t, c_uint32, c_void_p
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ....arrays import Array
from ....cores import cores
from ....errors import InputError, MissingLibraryError
from ...lossy import LOSSLESS
from ...page import check_size
from ..pillow import animation

_OLDEST = 10_000  # 0.10
_DONE, _NEED_MORE, _NEED_BUFFER, _INFO, _COLOURS, _FRAME, _PIXELS = 0, 2, 5, 0x40, 0x100, 0x400, 0x1000
_ORIGINAL, _LINEAR = 0, 8
_TYPES = {"f": 0, "B": 2, "H": 3}
_BLACK_INK = 4
_EFFORT, _QUICK_EFFORT = 0, 5
_PIECE = 1 << 20


def _fields(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class Info(Structure):
    _fields_ = (
        *_fields(c_uint32, "have_container width height bits exponent_bits"),
        *_fields(c_float, "intensity_target min_nits"),
        ("relative_to_max_display", c_int),
        ("linear_below", c_float),
        *_fields(c_uint32, "uses_original_profile have_preview have_animation orientation colours"),
        *_fields(c_uint32, "extra_channels alpha_bits alpha_exponent_bits alpha_premultiplied"),
        ("rest", c_uint32 * 33),
    )


class Colours(Structure):
    _fields_ = (
        *_fields(c_int, "space white_code"),
        ("white", c_double * 2),
        ("primaries_code", c_int),
        ("primaries", c_double * 6),
        ("transfer", c_int),
        ("gamma", c_double),
        ("intent", c_int),
    )


class _Layout(Structure):
    _fields_ = (*_fields(c_uint32, "channels type byte_order"), ("alignment", c_size_t))


class Decoded(NamedTuple):
    values: Array
    info: Info
    colours: Colours | bytes  # numbers, or a profile
    in_light: bool = False  # whether the values are instead unclipped linear sRGB


def decode(data: bytes) -> Decoded:
    """The pixels as they are stored, not turned."""
    library, info, values, in_light = _library(), Info(), np.empty(0), False
    colours: Colours | bytes = b""
    with _coder("Decoder", cores()) as decoder:
        _check(library.JxlDecoderSetKeepOrientation(decoder, 1))
        for event in _events(decoder, data, _INFO | _COLOURS | _PIXELS):
            if event == _INFO:
                _check(library.JxlDecoderGetBasicInfo(decoder, byref(info)))
                _check_header(decoder, info)
            elif event == _COLOURS:
                colours, in_light = _colours(decoder, info)
            elif event == _NEED_BUFFER:
                kind = "f" if in_light else value_type(info)
                values = np.zeros((info.height, info.width, info.colours + bool(info.alpha_bits)), kind)
                _check(library.JxlDecoderSetImageOutBuffer(decoder, *_buffer(values)))
    if not values.size:
        raise EOFError("it has no picture")
    return Decoded(values, info, colours, in_light)


def header(data: bytes) -> Info:
    info = Info()
    with _coder("Decoder", 1) as decoder:
        next(_events(decoder, data, _INFO))
        _check(_library().JxlDecoderGetBasicInfo(decoder, byref(info)))
    return info


def value_type(info: Info) -> str:
    return "f" if info.exponent_bits or info.bits > 16 else "H" if info.bits > 8 else "B"


def layer_count(data: bytes) -> int:
    with _coder("Decoder", 1) as decoder:
        _check(_library().JxlDecoderSetCoalescing(decoder, 0))
        return sum(1 for _ in _events(decoder, data, _FRAME))


def new_info(bits: int, orientation: int) -> Info:
    info = Info()
    _library().JxlEncoderInitBasicInfo(byref(info))
    info.bits, info.orientation = bits, orientation
    return info


def srgb(grey: bool) -> Colours:
    colours = Colours()
    _library().JxlColorEncodingSetToSRGB(byref(colours), int(grey))
    return colours


def encode(picture: Decoded, quality: int, threads: int) -> bytes:
    """A file of boxes. Of `info` the depth, the orientation and the brightness count."""
    library, values, info = (
        _library(),
        np.ascontiguousarray(picture.values),
        Info.from_buffer_copy(picture.info),
    )
    info.height, info.width, channels = values.shape
    alpha, lossless = channels % 2 == 0, quality == LOSSLESS
    info.colours, info.extra_channels, info.uses_original_profile = channels - alpha, alpha, lossless
    info.alpha_bits, info.alpha_exponent_bits = info.bits * alpha, info.exponent_bits * alpha
    info.have_preview = info.alpha_premultiplied = 0
    with _coder("Encoder", threads) as encoder:
        _check(library.JxlEncoderUseContainer(encoder, 1))
        _check(library.JxlEncoderSetBasicInfo(encoder, byref(info)))
        if isinstance(picture.colours, bytes):
            _check(library.JxlEncoderSetICCProfile(encoder, picture.colours, c_size_t(len(picture.colours))))
        else:
            _check(library.JxlEncoderSetColorEncoding(encoder, byref(picture.colours)))
        frame = c_void_p(library.JxlEncoderFrameSettingsCreate(encoder, None))
        _check(library.JxlEncoderFrameSettingsSetOption(frame, _EFFORT, ctypes.c_int64(_QUICK_EFFORT)))
        distance = library.JxlEncoderDistanceFromQuality(c_float(quality))
        _check(library.JxlEncoderSetFrameDistance(frame, c_float(distance)))
        _check(library.JxlEncoderSetFrameLossless(frame, int(lossless)))
        _check(library.JxlEncoderAddImageFrame(frame, *_buffer(values)))
        library.JxlEncoderCloseInput(encoder)
        return b"".join(_output(encoder))


@cache
def _library() -> Any:
    for place in _places():
        with suppress(OSError, AttributeError):
            library = ctypes.CDLL(place)
            if library.JxlDecoderVersion() >= _OLDEST:
                for maker in (
                    library.JxlDecoderCreate,
                    library.JxlEncoderCreate,
                    library.JxlEncoderFrameSettingsCreate,
                ):
                    maker.restype = c_void_p
                library.JxlEncoderDistanceFromQuality.restype = c_float
                return library
    raise MissingLibraryError(
        "JPEG XL needs libjxl 0.10 or later. On Linux and macOS: pip install --upgrade imagecodecs. "
        "On Windows, put libjxl's jxl.dll on PATH."
    )


def _places() -> Iterator[str]:
    with suppress(ImportError):
        yield str(importlib.import_module("imagecodecs._jpegxl").__file__)
    if found := ctypes.util.find_library("jxl"):
        yield found


@contextmanager
def _coder(kind: str, threads: int) -> Iterator[c_void_p]:
    library, runner = _library(), c_void_p()
    coder = c_void_p(getattr(library, f"Jxl{kind}Create")(None))
    try:
        # Threads are a library of their own, which a system's libjxl does not load.
        if threads > 1 and hasattr(library, "JxlThreadParallelRunnerCreate"):
            library.JxlThreadParallelRunnerCreate.restype = c_void_p
            runner = c_void_p(library.JxlThreadParallelRunnerCreate(None, c_size_t(threads)))
            _check(
                getattr(library, f"Jxl{kind}SetParallelRunner")(
                    coder, library.JxlThreadParallelRunner, runner
                )
            )
        yield coder
    finally:
        getattr(library, f"Jxl{kind}Destroy")(coder)
        if runner:
            library.JxlThreadParallelRunnerDestroy(runner)


def _events(decoder: c_void_p, data: bytes, wanted: int) -> Iterator[int]:
    library = _library()
    _check(library.JxlDecoderSubscribeEvents(decoder, wanted))
    _check(library.JxlDecoderSetInput(decoder, data, c_size_t(len(data))))
    library.JxlDecoderCloseInput(decoder)
    while (event := library.JxlDecoderProcessInput(decoder)) != _DONE:
        if event <= _NEED_MORE:
            raise ValueError("it is cut short or garbled")
        yield event


def _check_header(decoder: c_void_p, info: Info) -> None:
    check_size(info.width, info.height, info.colours + info.extra_channels)
    if info.have_animation:
        raise animation()
    channel = (c_int * 32)()
    for index in range(info.extra_channels):
        _check(_library().JxlDecoderGetExtraChannelInfo(decoder, c_size_t(index), channel))
        if channel[0] == _BLACK_INK:
            raise InputError("is a CMYK JPEG XL. Save it as a TIFF.")


def _colours(decoder: c_void_p, info: Info) -> tuple[Colours | bytes, bool]:
    library, colours = _library(), Colours()
    if library.JxlDecoderGetColorAsEncodedProfile(decoder, _ORIGINAL, byref(colours)) == _DONE:
        return colours, False
    if not info.uses_original_profile:
        # Lossy pixels are stored in a space of the format's own, and not every libjxl can undo a profile.
        colours = srgb(info.colours == 1)
        colours.transfer = _LINEAR
        _check(library.JxlDecoderSetPreferredColorProfile(decoder, byref(colours)))
    return _profile(decoder), not info.uses_original_profile


def _profile(decoder: c_void_p) -> bytes:
    size = c_size_t()
    _check(_library().JxlDecoderGetICCProfileSize(decoder, _ORIGINAL, byref(size)))
    profile = ctypes.create_string_buffer(size.value)
    _check(_library().JxlDecoderGetColorAsICCProfile(decoder, _ORIGINAL, profile, size))
    return profile.raw


def _buffer(values: Array) -> tuple[object, c_void_p, c_size_t]:
    layout = _Layout(values.shape[2], _TYPES[values.dtype.char])
    return byref(layout), c_void_p(values.ctypes.data), c_size_t(values.nbytes)


def _output(encoder: c_void_p) -> Iterator[bytes]:
    piece, status = ctypes.create_string_buffer(_PIECE), _NEED_MORE
    while status == _NEED_MORE:
        place, room = c_void_p(ctypes.addressof(piece)), c_size_t(_PIECE)
        status = _library().JxlEncoderProcessOutput(encoder, byref(place), byref(room))
        yield piece.raw[: _PIECE - room.value]
    _check(status)


def _check(status: int) -> None:
    if status != _DONE:
        raise ValueError("libjxl refuses it")
