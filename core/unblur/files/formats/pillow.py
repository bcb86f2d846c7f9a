"""What the formats that Pillow handles have in common."""

import io

import numpy as np
from PIL import Image

from ...arrays import Array
from ...errors import InputError
from ..page import BILEVEL, CMYK, GREY, RGB, Page, check_size

# `check_size` takes the place of Pillow's limit, which large scans exceed.
Image.MAX_IMAGE_PIXELS = None
_MODES = {
    (GREY, False): "L",
    (GREY, True): "LA",
    (RGB, False): "RGB",
    (RGB, True): "RGBA",
    (CMYK, False): "CMYK",
}


def animation() -> InputError:
    return InputError("is an animation. Save its frames as separate files or as a multi-page TIFF.")


def open_still(data: bytes, kind: str) -> Image.Image:
    """The image with only its header read."""
    image = Image.open(io.BytesIO(data), formats=[kind])
    check_size(*image.size)
    if getattr(image, "is_animated", False):
        raise animation()
    return image


def to_page(image: Image.Image) -> Page:
    """The pixels of an image of at most 8 bits a channel."""
    image.load()
    colours = CMYK if image.mode == "CMYK" else GREY if image.mode in ("1", "L", "LA") else RGB
    alpha, paletted = image.has_transparency_data, image.mode in ("P", "PA")
    bilevel = image.mode == "1" or (paletted and len(image.getpalette() or ()) <= 2 * RGB)
    mode = _MODES[colours, alpha]
    values = np.atleast_3d(np.asarray(image if image.mode == mode else image.convert(mode)))
    return Page(values, colours, alpha, paletted, exempt=BILEVEL * bilevel)


def to_image(values: Array, colours: int) -> Image.Image:
    height, width, channels = values.shape
    return Image.frombytes(
        _MODES[colours, channels > colours], (width, height), np.ascontiguousarray(values).data
    )


def saved(image: Image.Image, kind: str, **options: object) -> bytes:
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()
