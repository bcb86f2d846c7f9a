"""A drawable's pixels, in and out in the format that they are stored in, so that nothing is converted."""

import base64
from collections.abc import Callable, Iterator

from gi.repository import Babl, Gegl, Gimp

from .core import Message, Progress
from .language import core_language

Box = tuple[int, int, int, int]

_STRIP_PIXELS = 1 << 18
_TYPES = {"u8": "u1", "u16": "u2", "u32": "u4", "half": "f2", "float": "f4", "double": "f8"}


def whole_box(drawable: Gimp.Drawable) -> Box:
    return 0, 0, drawable.get_width(), drawable.get_height()


def overlap(one: Box, other: Box) -> Box:
    """The common part, whose width or height is 0 where there is none."""
    x, y = max(one[0], other[0]), max(one[1], other[1])
    right, bottom = (min(one[axis] + one[axis + 2], other[axis] + other[axis + 2]) for axis in (0, 1))
    return x, y, max(right - x, 0), max(bottom - y, 0)


def format_name(drawable: Gimp.Drawable) -> str:
    """Such as "R'G'B'A u8", followed by the name of the colour space where that is not sRGB."""
    return Babl.get_name(drawable.get_format())


def is_linear(drawable: Gimp.Drawable) -> bool:
    """A ' in the format marks the profile's own curve, and a ~ marks sRGB's."""
    return not {"'", "~"} & set(format_name(drawable).split()[0])


def load_request(drawable: Gimp.Drawable) -> Message:
    """What the core needs to know to read the bytes of `read_drawable`."""
    model, rest = format_name(drawable).split(" ", 1)
    sample = _TYPES[rest.split("-")[0]]
    profile = drawable.get_image().get_color_profile() if "'" in model else None
    return {
        "do": "load",
        "layer": drawable.get_id(),
        "shape": [drawable.get_height(), drawable.get_width(), drawable.get_bpp() // int(sample[1])],
        "type": sample,
        "linear": is_linear(drawable),
        "profile": profile and base64.b64encode(bytes(profile.get_icc_profile())).decode(),
        "language": core_language(),
    }


def read_box(buffer: Gegl.Buffer, box: Box, name: str | None = None, zoom: float = 1) -> bytes:
    """`box` counts the pixels after zooming."""
    return buffer.get(Gegl.Rectangle.new(*box), zoom, name, Gegl.AbyssPolicy.CLAMP)


def read_strips(buffer: Gegl.Buffer, box: Box, name: str | None = None) -> Iterator[bytes]:
    for strip in _strips(box):
        yield read_box(buffer, strip, name)


def read_drawable(drawable: Gimp.Drawable) -> Iterator[bytes]:
    return read_strips(drawable.get_buffer(), whole_box(drawable))


def write_shadow(drawable: Gimp.Drawable, box: Box, read: Callable[[int], bytes], progress: Progress) -> None:
    """Fill `box` of the drawable's shadow buffer, which changes nothing until it is merged."""
    buffer, name, pixel_bytes = drawable.get_shadow_buffer(), format_name(drawable), drawable.get_bpp()
    try:
        for strip in _strips(box):
            buffer.set(Gegl.Rectangle.new(*strip), name, read(strip[2] * strip[3] * pixel_bytes))
            progress((strip[1] + strip[3] - box[1]) / box[3])
    finally:
        # Tiles left waiting would reach GIMP after an abandoned layer is deleted, and it would end us.
        buffer.flush()


def _strips(box: Box) -> Iterator[Box]:
    """Whole rows of GIMP's tiles, so that each tile crosses from GIMP once."""
    x, y, width, height = box
    rows = max(_STRIP_PIXELS // (width * Gimp.tile_height()), 1) * Gimp.tile_height()
    for top in range(y // rows * rows, y + height, rows):
        yield x, max(top, y), width, min(top + rows, y + height) - max(top, y)
