"""EXIF blocks, which a Page holds as bytes, from the byte-order mark on."""

import contextlib
import io
from fractions import Fraction

from PIL import ExifTags

from .directories import EXIF, INTEROPERABILITY, RATIONAL, SHORT, Directory, DirectoryReader, serialised

Tag = ExifTags.Base
Dpi = tuple[float, float]
PREFIX = b"Exif\0\0"
RESOLUTION_TAGS = (Tag.XResolution, Tag.YResolution, Tag.ResolutionUnit)
_INCH = 2
_PER_INCH = {_INCH: 1, 3: 2.54}
_SRGB = 1


def exif_block(data: bytes | None) -> bytes | None:
    """Without the prefix that some formats store and others do not."""
    return (data or b"").removeprefix(PREFIX) or None


def parse_exif(block: bytes | None) -> list[Directory]:
    """The main directory, which is empty where it cannot be parsed, and any thumbnail's."""
    chain: list[Directory] = []
    with contextlib.suppress(EOFError, ValueError):
        chain.extend(DirectoryReader(io.BytesIO(block or b"")).chain())
    return chain or [Directory("<")]


def dpi_of(directory: Directory) -> Dpi | None:
    scale = _PER_INCH.get(directory.number(Tag.ResolutionUnit, _INCH))
    across, down = ((*directory.numbers(tag), 1, 0)[:2] for tag in RESOLUTION_TAGS[:2])
    if not scale or min(*across, *down) <= 0:
        return None
    return across[0] / across[1] * scale, down[0] / down[1] * scale


def put_dpi(directory: Directory, dpi: Dpi) -> None:
    for tag, value in zip(RESOLUTION_TAGS, dpi, strict=False):
        fraction = Fraction(min(value, 400_000)).limit_denominator(10_000)
        directory.put(tag, RATIONAL, fraction.as_integer_ratio())
    directory.put(Tag.ResolutionUnit, SHORT, [_INCH])


def with_dpi(block: bytes | None, dpi: Dpi | None) -> bytes | None:
    """For formats that have no other place for the resolution."""
    chain = parse_exif(block)
    if not dpi or dpi_of(chain[0]) == dpi:
        return block
    put_dpi(chain[0], dpi)
    return serialised(chain)


def orientation_of(block: bytes | None) -> int:
    found = parse_exif(block)[0].number(Tag.Orientation)
    return found if 1 <= found <= 8 else 1


def with_orientation(block: bytes | None, orientation: int) -> bytes | None:
    if orientation_of(block) == orientation:
        return block
    chain = parse_exif(block)
    chain[0].put(Tag.Orientation, SHORT, [orientation])
    return serialised(chain)


def says_adobe_rgb(block: bytes | None) -> bool:
    """Cameras name this colour space by a code, and embed no profile."""
    exif = parse_exif(block)[0].child(EXIF)
    code = exif.child(INTEROPERABILITY).data(1) or b""
    return code.startswith(b"R03") and exif.number(Tag.ColorSpace) != _SRGB
