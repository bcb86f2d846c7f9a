"""The boxes that JPEG 2000, HEIF and JPEG XL files are made of."""

import struct
from collections.abc import Iterable
from typing import NamedTuple


class Box(NamedTuple):
    name: bytes
    body: bytes

    def stored(self) -> bytes:
        return struct.pack(">I4s", len(self.body) + 8, self.name) + self.body


def split(data: bytes) -> list[Box]:
    found, trailer = split_with_trailer(data)
    if len(trailer) >= 8:
        raise EOFError("the file is cut short")
    return found


def split_with_trailer(data: bytes) -> tuple[list[Box], bytes]:
    """The whole boxes, and what follows them."""
    found, start = [], 0
    while start + 8 <= len(data):
        (length, name), header = struct.unpack_from(">I4s", data, start), 8
        if length == 1:
            length, header = int.from_bytes(data[start + 8 : start + 16], "big"), 16
        end = start + max(length, header) if length else len(data)
        if end > len(data):
            break
        found.append(Box(name, data[start + header : end]))
        start = end
    return found, data[start:]


def joined(boxes: Iterable[Box]) -> bytes:
    return b"".join(box.stored() for box in boxes)
