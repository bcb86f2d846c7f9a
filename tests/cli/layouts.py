"""The ways in which a PDF's page may show a scan, or something else."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pikepdf
from hypothesis import strategies as st
from pikepdf import Dictionary, Name

from tests.cli.pdfs import add_page, image
from tests.cli.samples import GREY, saved

# What a page with no scan to restore holds, and the words that must name it.
CAUSES = {
    "nothing": "no picture",
    "text": "no picture",
    "logo": "too small",
    "illustration": "illustration",
    "watermark": "watermark",
    "1 bit": "1-bit",
    "1-bit strips": "1-bit",
    "layers": "in layers",
    "colour key": "transparency",
    "damaged": "cannot be read",
    "endless form": "within themselves",
}
# The scan is 128×96 pixels, and is drawn into a rectangle of as many units.
PLACES = {
    "whole page": "1 0 0 1 0 0",
    "margins": "0.625 0 0 0.625 20 13",
    "on its side": "0 0.7 -0.7 0 100 3",
    "mirrored": "1 0 0 -1 0 96",
    "askew": "0.8 0.02 -0.02 0.8 9 9",
}
WORDS = b"(" + b"Anno 1788 " * 40 + b") Tj"


class Layout(NamedTuple):
    rows: tuple[int, ...] = ()  # at which the scan is cut
    columns: tuple[int, ...] = ()
    backwards: bool = False  # the order of the pieces
    inline: bool = False
    within: tuple[str, ...] = ()  # from the inside out
    place: str = "whole page"
    text: tuple[str, int] | None = None  # "over" or "under", and the mode
    stamp: str = ""


def cuts(side):
    return st.sets(st.integers(1, side - 1), max_size=3).map(lambda places: tuple(sorted(places)))


LAYOUTS = st.builds(
    Layout,
    cuts(96),
    cuts(128),
    st.booleans(),
    st.booleans(),
    st.sampled_from(
        [(), ("form",), ("pattern",), ("form", "form"), ("pattern", "form"), ("form", "pattern")]
    ),
    st.sampled_from(list(PLACES)),
    st.none() | st.tuples(st.sampled_from(["over", "under"]), st.integers(0, 3)),
    st.sampled_from(["", "soft mask", "stencil", "translucent", "opaque", "annotation"]),
)


def add_scan(pdf, pixels, layout):
    content, resources = _pieces(pdf, pixels, layout)
    for wrapper in layout.within:
        content, resources = _wrapped(pdf, wrapper, content, resources)
    # A pattern does not follow the matrix of the path that it fills, but it does follow a form's.
    content, resources = (
        _wrapped(pdf, "form", content, resources) if "Pattern" in resources else (content, resources)
    )
    content = b"q %s cm %s Q " % (PLACES[layout.place].encode(), content)
    if layout.text:
        words = b"q %s cm BT /F 4 Tf %d Tr 9 40 Td %s ET Q " % (
            PLACES[layout.place].encode(),
            layout.text[1],
            WORDS,
        )
        content = content + words if layout.text[0] == "over" else words + content
    page = add_page(pdf, content=content)
    for kind, named in resources.items():
        page.Resources[f"/{kind}"] = Dictionary(**named)
    if layout.stamp:
        _stamp(pdf, page, layout.stamp)


def add_other(pdf, kind):
    whole, words = b"q 128 0 0 96 0 0 cm /Im0 Do Q ", b"BT /F 4 Tf 9 9 Td %s ET " % WORDS
    if kind in ("nothing", "text"):
        add_page(pdf, content=words * (kind == "text"))
    elif kind == "logo":
        add_page(pdf, image(pdf, GREY), content=b"20 0 0 15 3 3 cm /Im0 Do")
    elif kind == "illustration":
        add_page(pdf, image(pdf, GREY), content=words + b"90 0 0 60 20 30 cm /Im0 Do")
    elif kind == "watermark":
        page = add_page(pdf, image(pdf, GREY), content=words + b"/Faint gs " + whole)
        page.Resources.ExtGState = Dictionary(Faint=Dictionary(ca=0.3))
    elif kind == "1 bit":
        add_page(pdf, _bits(pdf, GREY))
    elif kind == "1-bit strips":
        strips = b"".join(b"q 128 0 0 16 0 %d cm /Im%d Do Q " % (80 - 16 * row, row) for row in range(6))
        add_page(pdf, *(_bits(pdf, rows) for rows in np.split(GREY, 6)), content=strips)
    elif kind == "layers":
        ink = _bits(pdf, GREY.repeat(2, 0).repeat(2, 1), ImageMask=True, ColorSpace=None)
        add_page(pdf, image(pdf, GREY), ink, content=whole + whole.replace(b"Im0", b"Im1"))
    elif kind == "colour key":
        add_page(pdf, image(pdf, GREY, Mask=[200, 255]))
    elif kind == "damaged":
        add_page(pdf, image(pdf, GREY, data=GREY[:40].tobytes(), Filter=None))
    else:
        form = pdf.make_stream(b"/Im0 Do", Subtype=Name.Form, BBox=[0, 0, 1, 1])
        add_page(pdf, form)


def save(pdf, name):
    pdf.save(name, compress_streams=False, stream_decode_level=pikepdf.StreamDecodeLevel.none)


def _bits(pdf, rows, **entries):
    return image(pdf, np.packbits(rows > 200, axis=1), Width=rows.shape[1], BitsPerComponent=1, **entries)


def _pieces(pdf, pixels, layout):
    drawn, named = [], {}
    for top, bottom in pairwise((0, *layout.rows, 96)):
        for left, right in pairwise((0, *layout.columns, 128)):
            piece, name = pixels[top:bottom, left:right], f"P{len(drawn)}"
            if layout.inline:
                header = b"/W %d /H %d /BPC 8 /CS /G /F /AHx" % piece.shape[::-1]
                shown = b"BI %s ID %s> EI" % (header, piece.tobytes().hex().encode())
            else:
                shown, named[name] = f"/{name} Do".encode(), image(pdf, piece)
            drawn.append(
                b"q %d 0 0 %d %d %d cm %s Q\n" % (right - left, bottom - top, left, 96 - bottom, shown)
            )
    return b"".join(drawn[:: -1 if layout.backwards else 1]), {"XObject": named}


def _wrapped(pdf, wrapper, content, resources):
    own = Dictionary(**{kind: Dictionary(**named) for kind, named in resources.items()})
    inner = pdf.make_stream(content, BBox=[0, 0, 128, 96], Resources=own)
    if wrapper == "form":
        inner.Subtype, inner.Matrix = Name.Form, [2, 0, 0, 2, 0, 0]
        return b"0.5 0 0 0.5 0 0 cm /In Do", {"XObject": {"In": inner}}
    inner.PatternType, inner.PaintType, inner.TilingType = 1, 1, 1
    inner.XStep, inner.YStep, inner.Matrix = 128, 96, [1, 0, 0, 1, -256, 96]
    return b"/Pattern cs /In scn 0 0 128 96 re f", {"Pattern": {"In": inner}}


def _stamp(pdf, page, kind):
    """Blurred, so that it would change if it were taken for a scan."""
    mark, place = GREY[::-1], b"70 0 0 55 30 20 cm"
    stamp = {
        "soft mask": lambda: image(pdf, mark, SMask=image(pdf, mark // 2)),
        "stencil": lambda: _bits(pdf, mark[:64, :64], ImageMask=True, ColorSpace=None),
        "opaque": lambda: image(pdf, mark, "jpeg", data=saved(mark, "JPEG")),
    }.get(kind, lambda: image(pdf, mark))()
    if kind == "annotation":
        look = pdf.make_stream(b"/S Do", BBox=[0, 0, 1, 1], Resources=Dictionary(XObject=Dictionary(S=stamp)))
        look.Subtype = Name.Form
        page.Annots = [Dictionary(Subtype=Name.Stamp, Rect=[30, 20, 100, 75], AP=Dictionary(N=look))]
        return
    if kind in ("stencil", "opaque"):
        place = b"30 0 0 25 40 30 cm"
    page.Resources.XObject.Stamp = stamp
    page.Resources.ExtGState = Dictionary(G=Dictionary(ca=0.4 if kind == "translucent" else 1))
    page.contents_add(b" q /G gs %s /Stamp Do Q" % place)
