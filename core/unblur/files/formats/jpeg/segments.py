"""The parts of a JPEG file."""

import re
import struct
from dataclasses import dataclass, field, replace
from typing import NamedTuple

START, END = b"\xff\xd8", b"\xff\xd9"
APP0, APP1, APP2, APP11, APP13, APP14, COMMENT = 0xE0, 0xE1, 0xE2, 0xEB, 0xED, 0xEE, 0xFE
LONGEST = 65533
_RESTARTS = [bytes([0xFF, marker]) for marker in range(0xD0, 0xD8)]
_SCAN, _LINE_COUNT = 0xDA, 0xDC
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
    sampling: tuple[tuple[int, int], ...] = ()  # across and down, for each channel

    @property
    def blocks_per_unit(self) -> tuple[int, int]:
        if len(self.sampling) < 2:
            return 1, 1
        across, down = map(max, zip(*self.sampling, strict=True))
        return across, down

    @property
    def is_sequential_huffman(self) -> bool:
        return self.marker in (0xC0, 0xC1)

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
    height_offset: int = 0  # within `picture`

    def stream(self) -> bytes:
        """For a decoder, but for the end marker."""
        # These two say what the channels are. The decoder need not see, or stumble over, the rest.
        header = (part for part in self.metadata if part.is_a(APP0, b"JFIF\0") or part.is_a(APP14, b"Adobe"))
        return START + b"".join(part.stored() for part in header) + self.picture


def split(data: bytes) -> Parts:
    parts, picture, position, line_count = Parts(), list[bytes](), len(START), 0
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
            bits, height, width, channels = struct.unpack_from(">BHHB", body)
            sampling = tuple(divmod(factors, 16) for factors in body[7::3])
            parts.frame = Frame(marker, bits, height, width, channels, sampling)
            parts.height_offset = sum(map(len, picture)) + 5
        if marker >= APP0:
            parts.metadata.append(Segment(marker, body, start + 4))
        elif marker == _LINE_COUNT:
            line_count = int.from_bytes(body[:2], "big")
        elif length:
            picture.append(data[start:position])
    if not (parts.frame.marker and parts.scans):
        raise EOFError("it has no picture")
    parts.picture = b"".join(picture)
    return with_height(parts, line_count) if line_count else parts


def with_height(parts: Parts, height: int) -> Parts:
    picture = bytearray(parts.picture)
    struct.pack_into(">H", picture, parts.height_offset, height)
    return replace(parts, frame=parts.frame._replace(height=height), picture=bytes(picture))


def with_filler(stream: bytes) -> bytes:
    """Followed by arbitrary data, with the restart markers that are due."""
    last = max(reversed(range(len(_RESTARTS))), key=lambda index: stream.rfind(_RESTARTS[index]))
    due = _RESTARTS[last + 1 :] + _RESTARTS[: last + 1]
    return stream + b"".join(bytes(range(151, 167)) + marker for marker in due)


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
