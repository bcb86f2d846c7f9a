"""Scanned PDFs, as scanners and OCR programs make them."""

import zlib

import pikepdf
from pikepdf import Dictionary, Name

from tests.cli.samples import saved

WHOLE_PAGE = b"q 128 0 0 96 0 0 cm /Im0 Do Q "


def image(pdf, pixels, coding="flate", **entries):
    height, width = pixels.shape[:2]
    space = {2: Name.DeviceGray, 3: Name.DeviceRGB}[pixels.ndim]
    if coding == "flate":
        data = zlib.compress(pixels.astype(pixels.dtype.newbyteorder(">")).tobytes())
    else:
        data = saved(pixels, coding.upper(), quality=85)
    described = {
        "Type": Name.XObject,
        "Subtype": Name.Image,
        "Width": width,
        "Height": height,
        "ColorSpace": space,
        "BitsPerComponent": 8 * pixels.itemsize,
        "Filter": {"flate": Name.FlateDecode, "jpeg": Name.DCTDecode, "jpeg2000": Name.JPXDecode}[coding],
    }
    data = entries.pop("data", data)
    return pdf.make_stream(
        data, **{key: value for key, value in (described | entries).items() if value is not None}
    )


def add_page(pdf, *images, content=WHOLE_PAGE):
    """Of 128×96 points, so that at 72 dpi a scan shows pixel for pixel."""
    page = pdf.add_blank_page(page_size=(128, 96))
    font = Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica)
    named = {f"/Im{number}": one for number, one in enumerate(images)}
    page.Resources = Dictionary(XObject=Dictionary(named), Font=Dictionary(F=font))
    page.Contents = pdf.make_stream(content)
    return page


def text(words, visible=False):
    return b"BT /F 9 Tf %d Tr 9 40 Td (%s) Tj ET " % (0 if visible else 3, words.encode())


def write_scan(name, pixels, coding="flate", pages=1, **options):
    with pikepdf.new() as pdf:
        for _ in range(pages):
            add_page(pdf, image(pdf, pixels, coding))
        pdf.save(name, **options)
