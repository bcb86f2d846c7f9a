"""The formats: how each is recognised, what it can hold, and what reads and writes it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from .document import Document, OnePage
from .formats import bmp, gif, heif, jpeg, jpeg2000, jxl, pdf, png, pnm, tiff, webp
from .page import Page


@dataclass(frozen=True)
class Format:
    name: str
    suffixes: str
    signature: bytes  # a regular expression
    open: Callable[[Path], Document]
    encode: Callable[[Page], bytes]
    holds: str
    deepest: int = 8  # bits
    longest_side: int = 2**31 - 1

    @property
    def suffix(self) -> str:
        return self.suffixes.split()[0]

    def can_hold(self, what: str) -> bool:
        return what in self.holds.split()


_TAGS = "icc dpi exif xmp"
PNG = Format(
    "PNG",
    ".png",
    rb"\x89PNG",
    partial(OnePage, png.decode),
    png.encode,
    f"colour grey alpha codes iptc {_TAGS}",
    16,
)
GIF = Format(
    "GIF", ".gif", rb"GIF8[79]a", partial(OnePage, gif.decode), gif.encode, "grey alpha", longest_side=65535
)
PDF = Format("PDF", ".pdf", rb"(\xef\xbb\xbf)?\s*%PDF-", pdf.PdfDocument, pdf.encode, "colour")
FORMATS = (
    PNG,
    Format(
        "TIFF",
        ".tif .tiff",
        rb"II[*+]\0|MM\0[*+]",
        tiff.TiffDocument,
        tiff.encode,
        f"colour grey alpha cmyk others floats iptc {_TAGS}",
        64,
    ),
    Format(
        "JPEG",
        ".jpg .jpeg .jpe .jfif",
        rb"\xff\xd8\xff",
        partial(OnePage, jpeg.decode),
        jpeg.encode,
        f"colour grey cmyk iptc {_TAGS}",
        longest_side=65500,
    ),
    Format(
        "WebP",
        ".webp",
        rb"RIFF....WEBP",
        partial(OnePage, webp.decode),
        webp.encode,
        f"colour alpha {_TAGS}",
        longest_side=16383,
    ),
    Format(
        "JPEG 2000",
        ".jp2 .jpx .jpf",
        rb"\0\0\0\x0cjP  ",
        partial(OnePage, jpeg2000.decode),
        jpeg2000.encode,
        f"colour grey alpha {_TAGS}",
        16,
    ),
    Format(
        "J2K",
        ".j2k .j2c .jpc",
        jpeg2000.CODESTREAM,
        partial(OnePage, jpeg2000.decode),
        jpeg2000.encode_codestream,
        "colour grey alpha",
        16,
    ),
    Format(
        "BMP",
        ".bmp .dib",
        rb"BM.{12}.\0\0\0",
        partial(OnePage, bmp.decode),
        bmp.encode,
        "colour alpha icc dpi",
    ),
    Format(
        "PNM",
        ".pnm .pgm .ppm .pbm",
        rb"P[1-6]\s+(#|\d+\s+\d)",
        partial(OnePage, pnm.decode),
        pnm.encode,
        "colour grey",
        16,
    ),
    GIF,
    Format(
        "AVIF",
        ".avif",
        rb"....ftyp(avi[fs]|mif1....(....){0,6}avif)",
        partial(OnePage, partial(heif.decode, heif.AV1)),
        partial(heif.encode, heif.AV1),
        f"colour grey alpha codes {_TAGS}",
        12,
        16384,
    ),
    Format(
        "HEIC",
        ".heic .heif .hif",
        rb"....ftyp(hei[cxms]|hev[cx]|mif[12]|msf1)",
        partial(OnePage, partial(heif.decode, heif.HEVC)),
        partial(heif.encode, heif.HEVC),
        f"colour grey alpha codes {_TAGS}",
        12,
        16384,
    ),
    Format(
        "JPEG XL",
        ".jxl",
        jxl.CODESTREAM + b"|" + jxl.SIGNATURE,
        partial(OnePage, jxl.decode),
        jxl.encode,
        f"colour grey alpha {_TAGS}",
        16,
    ),
    PDF,
)


def format_by_name(path: Path) -> Format | None:
    return next((known for known in FORMATS if path.suffix.lower() in known.suffixes.split()), None)


def format_by_option(choice: str) -> Format | None:
    """None for "same"."""
    return format_by_name(Path(f"name.{choice}"))


def format_by_content(start: bytes) -> Format | None:
    return next((known for known in FORMATS if re.match(known.signature, start, re.DOTALL)), None)


def format_of(path: Path, start: bytes) -> Format | None:
    """Viewers let a PDF begin late. Its name must then say what it is, since an archive may hold one so."""
    is_late_pdf = format_by_name(path) is PDF and b"%PDF-" in start
    return format_by_content(start) or (PDF if is_late_pdf else None)


def start_of(path: Path) -> bytes:
    """Enough of the file to tell its format by."""
    with path.open("rb") as file:
        return file.read(1024)
