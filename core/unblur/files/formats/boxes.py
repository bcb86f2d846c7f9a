"""The boxes that JPEG 2000, HEIF and JPEG XL files are made of."""

import struct
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_C2PA = bytes.fromhex("d8fec3d61b0e483c92975828877ec481")


class Box(NamedTuple):
    name: bytes
    body: bytes

    @property
    def holds_credentials(self) -> bool:
        """C2PA's signed record."""
        if self.name == b"uuid":
            return self.body.startswith(_C2PA)
        return self.name == b"jumb" and b"c2pa" in self.body[:64]

    def stored(self) -> bytes:
        return struct.pack(">I4s", len(self.body) + 8, self.name) + self.body


def split(data: bytes) -> list[Box]:
    found, trailer = split_with_trailer(data)
    if len(trailer) >= 8:
        raise EOFError("the file is cut short")
    return found


def split_with_trailer(data: bytes) -> tuple[list[Box], bytes]:
    """The whole boxes, and what follows them."""
    found = list(placed(data))
    return [box for box, _ in found], data[found[-1][1].stop if found else 0 :]


def placed(data: bytes) -> Iterator[tuple[Box, slice]]:
    """The whole boxes, each with its place."""
    start = 0
    while start + 8 <= len(data):
        (length, name), header = struct.unpack_from(">I4s", data, start), 8
        if length == 1:
            length, header = int.from_bytes(data[start + 8 : start + 16], "big"), 16
        end = start + max(length, header) if length else len(data)
        if end > len(data):
            break
        yield Box(name, data[start + header : end]), slice(start, end)
        start = end


def joined(boxes: Iterable[Box]) -> bytes:
    return b"".join(box.stored() for box in boxes)
