"""The parts of a JPEG file."""

import re
import struct
from dataclasses import dataclass, field
from typing import NamedTuple

START, END = b"\xff\xd8", b"\xff\xd9"
APP0, APP1, APP2, APP11, APP13, APP14, COMMENT = 0xE0, 0xE1, 0xE2, 0xEB, 0xED, 0xEE, 0xFE
LONGEST = 65533
_SCAN = 0xDA
_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
# Stuffed zeros, restarts and fill bytes belong to the data round them.
_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd8-\xfe]")


class Segment(NamedTuple):
    marker: int
    body: bytes
    offset: int = 0  # of the body, in the file that it came from

    def is_a(self, marker: int, prefix: bytes) -> bool:
        return self.marker == marker and self.body.startswith(prefix)

    def stored(self) -> bytes:
        return struct.pack(">BBH", 0xFF, self.marker, len(self.body) + 2) + self.body


class Frame(NamedTuple):
    marker: int
    bits: int
    height: int
    width: int
    channels: int

    @property
    def progressive(self) -> bool:
        return self.marker & 3 == 2

    @property
    def lossless(self) -> bool:
        return self.marker & 3 == 3


@dataclass
class Parts:
    frame: Frame = field(default=Frame(0, 0, 0, 0, 0))
    metadata: list[Segment] = field(default_factory=list)
    picture: bytes = b""  # tables, headers and scans
    scans: list[bytes] = field(default_factory=list)  # their headers
    ended: bool = False
    trailer: bytes = b""
    trailer_offset: int = 0


def split(data: bytes) -> Parts:
    parts, picture, position = Parts(), [], len(START)
    while found := _MARKER.search(data, position):
        start, marker = found.start(), data[found.start() + 1]
        if found[0] in (START, END) and parts.scans:
            parts.ended = found[0] == END
            parts.trailer_offset = start + 2 * parts.ended
            parts.trailer = data[parts.trailer_offset :]
            break
        length = 0 if found[0] in (START, END) else max(int.from_bytes(data[start + 2 : start + 4], "big"), 2)
        position = start + 2 + length
        if position > len(data):
            raise EOFError("the file is cut short")
        body = data[start + 4 : position]
        if marker == _SCAN:
            parts.scans.append(body)
            position = after.start() if (after := _MARKER.search(data, position)) else len(data)
        elif marker in _FRAMES and not parts.frame.marker and len(body) >= 6:
            parts.frame = Frame(marker, *struct.unpack_from(">BHHB", body))
        if marker >= APP0:
            parts.metadata.append(Segment(marker, body, start + 4))
        elif length:
            picture.append(data[start:position])
    if not (parts.frame.marker and parts.scans):
        raise EOFError("it has no picture")
    parts.picture = b"".join(picture)
    return parts


def is_lossless(data: bytes) -> bool:
    return split(data).frame.lossless


def has_all_scans(parts: Parts) -> bool:
    """Whether every coefficient of every channel has had its last bit."""
    finished: set[tuple[int, int]] = set()
    for scan in (scan for scan in parts.scans if len(scan) > 4):
        first, last, bits = scan[-3:] if parts.frame.progressive else (0, 63, 0)
        if not bits & 15:
            finished |= {(channel, index) for channel in scan[1:-3:2] for index in range(first, last + 1)}
    return len(finished) >= 64 * parts.frame.channels
