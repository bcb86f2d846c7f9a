"""Where a PDF lies within its file. Mail, servers and scanners put things before it and after it."""

import io
import mmap
import os
import re
from pathlib import Path
from typing import IO, Any, NamedTuple

_POINTER = re.compile(rb"startxref\s+(\d+)(?:\s+%%EOF\r?\n?)?")
_CONTENT = re.compile(rb"[^\0\s\x1a\xff]")
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"


class Extent(NamedTuple):
    start: int
    end: int
    last_table: int  # of the objects' places, or 0 where the file does not say
    has_more: bool  # than padding, before or after it


def extent_of(file: IO[bytes]) -> Extent:
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        start, last_object = max(data.find(b"%PDF-"), 0), data.rfind(b"endobj")
        at = data.rfind(b"startxref")
        pointer = _POINTER.match(data[at : at + 256]) if at >= 0 else None
        # A file for fast web view has a pointer to nothing near its start.
        if pointer and (at > last_object or int(pointer[1])):
            end, table = at + pointer.end(), int(pointer[1])
        elif last_object >= 0 and _ends_with_an_index(data, last_object):
            end, table = len(data), 0
        else:
            raise EOFError("the file is cut short")
        before = data[:start].removeprefix(_BYTE_ORDER_MARK)
        after = any(_CONTENT.search(data[at : at + 2**20]) for at in range(end, len(data), 2**20))
        return Extent(start, end, table, bool(after or _CONTENT.search(before)))


def pointed_table(tail: bytes) -> int:
    """From the last bytes of a sound PDF."""
    return int(_POINTER.findall(tail)[-1])


def opened_within(path: Path, extent: Extent) -> IO[bytes]:
    """qpdf would take a PDF with much padding for one with a damaged index."""
    return io.BufferedReader(_Window(path.open("rb", buffering=0), extent.start, extent.end))


def _ends_with_an_index(data: mmap.mmap, last_object: int) -> bool:
    as_stream = data.find(b"/XRef", max(data.rfind(b"endobj", 0, last_object), 0))
    return as_stream >= 0 or data.find(b"trailer", last_object) >= 0


class _Window(io.RawIOBase):
    def __init__(self, file: io.FileIO, start: int, end: int) -> None:
        self._file, self._start, self._length, self._place = file, start, end - start, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._place = max(offset + (0, self._place, self._length)[whence], 0)
        return self._place

    def readinto(self, buffer: Any) -> int:
        if self._place >= self._length:
            return 0
        self._file.seek(self._start + self._place)
        count = self._file.readinto(memoryview(buffer)[: self._length - self._place]) or 0
        self._place += count
        return count

    def close(self) -> None:
        self._file.close()
        super().close()
