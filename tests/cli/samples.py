"""Small files of awkward kinds, made without the core's own writers."""

import io
import struct
import zlib
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import tifffile
from PIL import Image

import unblur
from tests.pictures.scanner import page

RGB = page(side=128)[:96]
GREY = RGB[..., 1].copy()
THUMBNAIL = RGB[::4, ::4].copy()
GIVEN = ("--blur-size", 6)
XMP_MARK = b"http://ns.adobe.com/xap/1.0/\0"


def restored(picture, **options):
    """What the command makes of it under GIVEN."""
    return unblur.restore(np.asarray(picture), blur_size=6, **options)


def saved(picture, kind, **options):
    file = io.BytesIO()
    Image.fromarray(picture).save(file, kind, **options)
    return file.getvalue()


def xmp_packet(attributes="", elements=""):
    return (
        '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        f'<rdf:Description rdf:about="" xmlns:dc="http://purl.org/dc/elements/1.1/" {attributes}>{elements}'
        "</rdf:Description></rdf:RDF></x:xmpmeta>"
    ).encode()


def directory_packet(still, padding):
    """A motion photo's XMP, for a still of this length and then `video()`."""
    spaces = "http://ns.google.com/photos/1.0/container/"
    items = (f'I:Length="{still}" I:Padding="{padding}"', f'I:Length="{len(video())}"')
    listed = "".join(f'<rdf:li rdf:parseType="Resource"><C:Item {item}/></rdf:li>' for item in items)
    return xmp_packet(
        f'xmlns:C="{spaces}" xmlns:I="{spaces}item/"',
        f"<C:Directory><rdf:Seq>{listed}</rdf:Seq></C:Directory>",
    )


def stated_lengths(packet):
    """The still's, the padding's and the video's."""
    items = ElementTree.fromstring(packet).findall(".//{*}Item")
    return [int(number) for item in items for number in item.attrib.values()]


def with_chunks(png, *chunks):
    stored = (
        struct.pack(">I", len(body)) + name + body + struct.pack(">I", zlib.crc32(name + body))
        for name, body in chunks
    )
    return png[:33] + b"".join(stored) + png[33:]


def with_segments(jpeg, *segments):
    """After the JFIF header."""
    stored = (struct.pack(">BBH", 0xFF, marker, len(body) + 2) + body for marker, body in segments)
    return jpeg[:20] + b"".join(stored) + jpeg[20:]


def as_a_feeder_writes(jpeg, claimed, line_count=0):
    """With another height in its header, and perhaps a DNL marker that gives the true one."""
    at = jpeg.index(b"\xff\xc0") + 5
    marker = struct.pack(">3H", 0xFFDC, 4, line_count) if line_count else b""
    return jpeg[:at] + struct.pack(">H", claimed) + jpeg[at + 2 : -2] + marker + jpeg[-2:]


@cache
def video():
    return b"\0\0\0\x14ftypmp42\0\0\0\0mp42\0\0\2\x08mdat" + bytes(range(256)) * 2


def write_tiff(name, *images):
    """Each image is its pixels, and tifffile's options."""
    with tifffile.TiffWriter(name) as tiff:
        for pixels, options in images:
            tiff.write(pixels, metadata=None, **options)


def write_picture_behind_thumbnail(name, picture=RGB, **options):
    write_tiff(name, (THUMBNAIL, {"subfiletype": 1, "subifds": 1}), (picture, options))


def contents(folder="."):
    return {str(path): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}
