"""What follows a JPEG's picture: gain maps, further pictures, a video, a maker's data.

It is kept byte for byte. Most of it is found from the end of the file, and so needs no change.
The Multi-Picture index counts from its own place, and is put right.
"""

import struct

from ...exif import parse_exif
from ...page import Extra
from .segments import APP2, START, Parts, Segment

INDEX = (APP2, b"MPF\0")
_PICTURES, _ROW = 0xB002, 16
_HEADER = 4  # a segment's marker and length
_GAIN_MAPS = (b"hdr-gain-map", b"urn:iso:std:iso:ts:21496", b"HDRGainMap")


def extras(parts: Parts) -> list[Extra]:
    trailer, found = parts.trailer, []
    if b"ftyp" in trailer:
        found.append("the motion video")
    if any(sign in trailer for sign in _GAIN_MAPS):
        found.append("the HDR gain map")
    elif trailer.startswith(START) or (not found and START + b"\xff" in trailer):
        found.append("the further pictures")
    if not found and trailer.strip(b"\0\xff \r\n"):
        found.append(f"the {len(trailer)} bytes after the picture")
    return [Extra(name, precious=True) for name in found]


def with_index_moved(segments: list[Segment], picture_length: int, old: Parts) -> list[Segment]:
    """For a file of these segments, then a picture of that length, then the old trailer."""
    trailer_offset = len(START) + sum(_HEADER + len(part.body) for part in segments) + picture_length
    moved, offset = [], len(START)
    for part in segments:
        offset += _HEADER
        shift = (trailer_offset - offset) - (old.trailer_offset - part.offset)
        moved.append(_moved(part, trailer_offset, shift) if part.is_a(*INDEX) else part)
        offset += len(part.body)
    return moved


def _moved(index: Segment, first_length: int, shift: int) -> Segment:
    start, body = len(INDEX[1]), bytearray(index.body)
    directory = parse_exif(index.body[start:])[0]
    if not (table := directory.entries.get(_PICTURES)):
        return index
    place = struct.Struct(f"{directory.order}II")
    for row in range(len(table.data) // _ROW):
        at = start + table.offset + row * _ROW + 4
        length, offset = place.unpack_from(body, at)
        if offset or not row:
            place.pack_into(body, at, *((length, (offset + shift) % 2**32) if offset else (first_length, 0)))
    return index._replace(body=bytes(body))
