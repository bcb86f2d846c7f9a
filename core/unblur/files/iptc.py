"""IPTC captions, which JPEG and PNG wrap in Photoshop's resource blocks."""

import struct

PHOTOSHOP = b"Photoshop 3.0\0"
_IPTC, _DIGEST = 0x404, 0x425


def unwrap(data: bytes) -> tuple[bytes | None, bool]:
    """The IPTC among the resources, and whether there are others."""
    found, start, data = {}, 0, data.removeprefix(PHOTOSHOP)
    while data.startswith(b"8BIM", start) and start + 12 <= len(data):
        code, name_length = struct.unpack_from(">HB", data, start + 4)
        start += 12 + name_length // 2 * 2
        length = int.from_bytes(data[start - 4 : start], "big")
        found[code] = data[start : start + length]
        start += length + length % 2
    return found.get(_IPTC), bool(found.keys() - {_IPTC, _DIGEST})


def wrap(iptc: bytes) -> bytes:
    return b"8BIM" + struct.pack(">HHI", _IPTC, 0, len(iptc)) + iptc + bytes(len(iptc) % 2)
