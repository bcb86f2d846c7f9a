"""Encode JPEG on all cores. A large picture is cut into bands of rows, joined by restart markers."""

import struct
import tempfile
from concurrent.futures import ThreadPoolExecutor

from ....arrays import Array
from ..pillow import saved, to_image
from .segments import END, START, Segment

# Bands must share the standard Huffman tables, which cost a few per cent, so small pictures go whole.
LEAST_PIXELS = 8_000_000
_BAND_PIXELS, _LARGEST_BLOCK = 1_000_000, 16
_FRAME, _SCAN, _INTERVAL, _RESTART = (0xC0, 0xC1), 0xDA, 0xDD, 0xD0


def in_bands(values: Array, colours: int, threads: int, **options: object) -> bytes:
    """Decodes to the very pixels that a JPEG in one piece would."""
    height, width = values.shape[:2]
    step = max(_BAND_PIXELS // (width * _LARGEST_BLOCK), 1) * _LARGEST_BLOCK

    def band(top: int) -> tuple[list[Segment], bytes]:
        return _header_and_data(in_one_piece(values[top : top + step], colours, **options))

    with ThreadPoolExecutor(threads) as pool:
        bands = list(pool.map(band, range(0, height, step)))
    (*header, scan), first = bands[0]
    parts = [START]
    for marker, body, _ in header:
        if marker in _FRAME:
            across, down = (8 * factor if colours > 1 else 8 for factor in divmod(body[7], 16))
            parts.append(Segment(_INTERVAL, struct.pack(">H", -(-width // across) * (step // down))).stored())
            body = body[:1] + struct.pack(">H", height) + body[3:]
        parts.append(Segment(marker, body).stored())
    parts += [scan.stored(), first]
    for count, (_, data) in enumerate(bands[1:]):
        parts += [bytes([0xFF, _RESTART + count % 8]), data]
    return b"".join([*parts, END])


def in_one_piece(values: Array, colours: int, **options: object) -> bytes:
    image = to_image(values, colours)
    try:
        # Pillow lets other threads run only while it writes to a real file.
        with tempfile.TemporaryFile() as file:
            image.save(file, "JPEG", **options)
            file.seek(0)
            data = file.read()
    except OSError:
        data = b""
    # It overlooks a short write on a full disk.
    return data if data.endswith(END) else saved(image, "JPEG", **options)


def _header_and_data(stream: bytes) -> tuple[list[Segment], bytes]:
    header: list[Segment] = []
    start = len(START)
    while not header or header[-1].marker != _SCAN:
        end = start + 2 + int.from_bytes(stream[start + 2 : start + 4], "big")
        header.append(Segment(stream[start + 1], stream[start + 4 : end]))
        start = end
    return header, stream[start : -len(END)]
