"""A PDF's image as a page, and the page as that image's new data."""

import zlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....arrays import Array, white_of
from ...page import CMYK, GREY, RGB, Page, finish_palette, rescaled
from ...spaces import Space
from .. import jpeg, jpeg2000, png_rows
from .drawing import size_of

_JPEG, _JPEG_2000, _FLATE = "/DCTDecode", "/JPXDecode", "/FlateDecode"
_COLOURS = {"/DeviceGray": GREY, "/CalGray": GREY, "/DeviceRGB": RGB, "/CalRGB": RGB, "/DeviceCMYK": CMYK}
_ANY_PNG_FILTER = 15
_IN_FULL = {"/DCT": _JPEG}
_MERELY_TEXT = ("/ASCII85Decode", "/A85", "/ASCIIHexDecode", "/AHx")
_TALLEST_JPEG = 65500


@dataclass(frozen=True)
class _Coding:
    filter: str
    inverted: bool
    native: Any  # the JPEG's or JPEG 2000's own
    icc: bytes | None


def decode(pikepdf: Any, image: Any) -> Page:
    """Raises ValueError, with the reason, for an image that is better left alone. A JPEG may lack rows."""
    width, height = size_of(image)
    data, coding = _unwrapped(pikepdf, image)
    space, palette = _space_of(pikepdf, image)
    colours = _colour_count(space)
    if coding == _FLATE:
        page = Page(_samples(data, image, colours, palette), colours)
    elif palette is not None:
        raise ValueError("it is a lossy picture with a palette")
    else:
        page = jpeg.decode(data, height) if coding == _JPEG else jpeg2000.decode(data)
    if page.paletted and colours in (0, GREY):
        finish_palette(page)
    page.paletted = False
    rows = height if coding == _JPEG and height <= _TALLEST_JPEG else len(page.values)
    if len(page.values) < rows:
        page.changes.append(f"Its scan ends after {len(page.values)} of {rows} rows. The rest is now blank.")
    if (
        (page.values.shape[1], rows) != (width, height)
        or page.alpha
        or page.colours != (colours or page.colours)
    ):
        raise ValueError("its data and its description differ")
    # JPEG's decoder takes inks to be stored inverted, where a PDF says so itself.
    inverted = coding != _JPEG_2000 and _is_inverted(image, palette) != (coding == _JPEG and colours == CMYK)
    if inverted:
        page.values = white_of(page.values) - page.values
    page.native = _Coding(coding, inverted, page.native, page.icc)
    page.deflated = _is_deflated(pikepdf, image)
    if page.deflated and page.lossy_bytes:
        page.lossy_bytes = len(zlib.compress(data))
    if space:
        _read_colours(page, space)
    return page


def encode(page: Page) -> bytes:
    coding: _Coding = page.native
    values = white_of(page.values) - page.values if coding.inverted else page.values
    inner = replace(page, values=values, native=coding.native, icc=coding.icc)
    if coding.filter == _FLATE:
        return b"".join(png_rows.deflated(values, page.threads))
    data = jpeg.encode(inner) if coding.filter == _JPEG else jpeg2000.encode(inner)
    return zlib.compress(data) if page.deflated else data


def new_dictionary(pikepdf: Any, image: Any, data: bytes) -> Any:
    """That of `image`, for data from `encode`."""
    coding, unwanted = _last_filter(pikepdf, image), ("/Length", "/DecodeParms", "/DL")
    entries = {key: value for key, value in image.stream_dict.items() if key not in unwanted}
    entries |= {"/Filter": pikepdf.Name(coding), "/Length": len(data)}
    if _is_deflated(pikepdf, image):
        entries["/Filter"] = pikepdf.Array([pikepdf.Name(_FLATE), entries["/Filter"]])
    if coding != _JPEG and "/BitsPerComponent" in entries:
        entries["/BitsPerComponent"] = 16 if entries["/BitsPerComponent"] > 8 else 8
    if coding == _FLATE:
        space, palette = _space_of(pikepdf, image)
        if palette is not None:
            entries["/ColorSpace"] = image.ColorSpace[1]
            entries.pop("/Decode", None)
        entries["/DecodeParms"] = pikepdf.Dictionary(
            Predictor=_ANY_PNG_FILTER,
            Colors=_colour_count(space),
            BitsPerComponent=entries["/BitsPerComponent"],
            Columns=size_of(image)[0],
        )
    return pikepdf.Dictionary({key: value for key, value in entries.items() if value is not None})


def _listed(pikepdf: Any, value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, pikepdf.Array) else [value]


def _last_filter(pikepdf: Any, image: Any) -> str:
    """Flate stands for every lossless one."""
    last = "".join(map(str, _listed(pikepdf, image.get("/Filter"))[-1:]))
    last = _IN_FULL.get(last, last)
    return last if last in (_JPEG, _JPEG_2000) else _FLATE


def _is_deflated(pikepdf: Any, image: Any) -> bool:
    """Whether its JPEG is compressed once more, which pays on a page that is mostly blank."""
    outer = _listed(pikepdf, image.get("/Filter"))[:-1]
    return _last_filter(pikepdf, image) != _FLATE and any(str(name) not in _MERELY_TEXT for name in outer)


def _unwrapped(pikepdf: Any, image: Any) -> tuple[bytes, str]:
    """The data under all lossless filters, and its coding."""
    coding, lossless = _last_filter(pikepdf, image), pikepdf.StreamDecodeLevel.specialized
    if coding == _FLATE:
        return image.read_bytes(lossless), coding
    *outer, _ = _listed(pikepdf, image.Filter)
    data, settings = image.read_raw_bytes(), _listed(pikepdf, image.get("/DecodeParms"))
    if outer:
        with pikepdf.new() as scratch:
            filters = [pikepdf.Name(str(name)) for name in outer]
            own = [_copied(pikepdf, one) for one in [*settings, *[None] * len(outer)][: len(outer)]]
            data = scratch.make_stream(data, Filter=filters, DecodeParms=own).read_bytes(lossless)
    transforms = [one.get("/ColorTransform") for one in settings if isinstance(one, pikepdf.Dictionary)]
    if 0 in transforms and image.get("/ColorSpace") != "/DeviceGray" and b"\xff\xee\0\x0eAdobe" not in data:
        raise ValueError("its JPEG does not say what its channels are")
    return data, coding


def _copied(pikepdf: Any, settings: Any) -> Any:
    """A lossless filter's settings, free of the file that they came from."""
    numbers = settings.items() if isinstance(settings, pikepdf.Dictionary) else ()
    return pikepdf.Dictionary({key: value for key, value in numbers if isinstance(value, int)})


def _space_of(pikepdf: Any, image: Any) -> tuple[list[Any], Array | None]:
    """The colour space's name and parameters, and any palette of its colours."""
    space = _listed(pikepdf, image.get("/ColorSpace"))
    if not space or space[0] != "/Indexed":
        return space, None
    table, base = space[3], _listed(pikepdf, space[1])
    stored = table.read_bytes() if isinstance(table, pikepdf.Stream) else bytes(table)
    colours = _colour_count(base)
    return base, np.frombuffer(stored, np.uint8, len(stored) // colours * colours).reshape(-1, colours)


def _colour_count(space: list[Any]) -> int:
    """0 where it is left to a JPEG 2000 to say."""
    if not space:
        return 0
    count = int(space[1].N) if space[0] == "/ICCBased" else _COLOURS.get(str(space[0]))
    if count not in (GREY, RGB, CMYK):
        raise ValueError("it is neither grey, RGB nor CMYK")
    return count


def _read_colours(page: Page, space: list[Any]) -> None:
    page.icc = space[1].read_bytes() if space[0] == "/ICCBased" else None
    if space[0] in ("/CalGray", "/CalRGB"):
        gamma = space[1].get("/Gamma", 1 if page.colours == GREY else [1] * RGB)
        page.space = Space(gamma=float(gamma if page.colours == GREY else gamma[1]))


def _is_inverted(image: Any, palette: Array | None) -> bool:
    ends = [float(end) for end in image.get("/Decode", ())]
    ranges = set(zip(ends[::2], ends[1::2], strict=True))
    if palette is None and ranges == {(1, 0)}:
        return True
    if ranges - {(0, 1 if palette is None else 2 ** int(image.BitsPerComponent) - 1)}:
        raise ValueError("its values are mapped in an unusual way")
    return False


def _samples(data: bytes, image: Any, colours: int, palette: Array | None) -> Array:
    (width, height), bits = size_of(image), int(image.BitsPerComponent)
    count = width * (colours if palette is None else 1)
    row = -(-count * bits // 8)
    if bits not in (2, 4, 8, 16) or not colours or len(data) < row * height:
        raise ValueError("its data and its description differ")
    values: Array = np.frombuffer(data, np.uint8, row * height).reshape(height, row)
    if bits == 16:
        values = values.view(">u2").astype(np.uint16)
    elif bits < 8:
        shifts = np.arange(8 - bits, -1, -bits, dtype=np.int8).view(np.uint8)
        values = (values[..., None] >> shifts & 2**bits - 1).reshape(height, -1)[:, :count]
    if palette is not None:
        return palette.take(values, 0, mode="clip")
    return rescaled(values, 2**bits - 1, values.dtype.type).reshape(height, width, colours)
