"""The tag directories that TIFF files and EXIF blocks are made of, read and written without interpretation.

The libraries rewrite types, drop what they do not know and move what must not move, so this is our own.
"""

import io
import os
import struct
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import IO, NamedTuple

BYTE, SHORT, LONG, RATIONAL, UNDEFINED, LONG8 = 1, 3, 4, 5, 7, 16
SUB_IMAGES, EXIF, GPS, INTEROPERABILITY, MAKER_NOTE = 330, 34665, 34853, 40965, 37500
STRIPS, TILES = 273, 324

_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4, 129: 1}
_SIZES |= {16: 8, 17: 8, 18: 8}
_CODES = {1: "B", 3: "H", 4: "I", 5: "I", 8: "h", 9: "i", 13: "I", 16: "Q", 18: "Q"}
_CHILD_TAGS, _CHILD_TYPES = (SUB_IMAGES, EXIF, GPS, INTEROPERABILITY, 400), (13, 18)
# Tags that point at blocks of data, and the tags with those blocks' lengths.
_LENGTH_TAGS = {STRIPS: 279, TILES: 325, 513: 514}
# Old-style JPEG's tables, and the most that each can take.
_TABLE_LENGTHS = {519: 64, 520: 272, 521: 272}
_DEEPEST, _MOST_DIRECTORIES = 4, 100_000
_PIECE, _WORTH_SHARING = 1 << 24, 256


class Entry(NamedTuple):
    type: int
    data: bytes  # in the directory's byte order
    offset: int = 0  # where the data lay


@dataclass
class Directory:
    order: str  # "<" or ">"
    entries: dict[int, Entry] = field(default_factory=dict)
    children: dict[int, list["Directory"]] = field(default_factory=dict)
    source: IO[bytes] = field(default_factory=io.BytesIO)  # holds the blocks
    offset: int = 0
    unreadable: set[int] = field(default_factory=set)  # tags

    def numbers(self, tag: int) -> tuple[int, ...]:
        """Empty unless the tag holds whole numbers or fractions. A fraction gives two."""
        entry = self.entries.get(tag)
        if not entry or not (code := _CODES.get(entry.type)):
            return ()
        return struct.unpack(
            f"{self.order}{len(entry.data) // struct.calcsize('<' + code)}{code}", entry.data
        )

    def number(self, tag: int, default: int = 0) -> int:
        return next(iter(self.numbers(tag)), default)

    def data(self, tag: int) -> bytes | None:
        return self.entries[tag].data if tag in self.entries else None

    def put(self, tag: int, kind: int, numbers: Sequence[int]) -> None:
        self.entries[tag] = Entry(kind, struct.pack(f"{self.order}{len(numbers)}{_CODES[kind]}", *numbers))

    def child(self, tag: int) -> "Directory":
        """Empty where there is none."""
        return next(iter(self.children.get(tag, ())), Directory(self.order))

    def without(self, tags: Iterable[int]) -> "Directory":
        unwanted = set(tags)
        return replace(
            self,
            entries={tag: entry for tag, entry in self.entries.items() if tag not in unwanted},
            children={tag: found for tag, found in self.children.items() if tag not in unwanted},
        )

    def family(self) -> Iterator["Directory"]:
        """This directory and all below it."""
        yield self
        for found in self.children.values():
            for child in found:
                yield from child.family()

    def blocks(self, tag: int) -> list[tuple[int, int]]:
        """The start and length of each block that `tag` points at. One with no length runs to the next."""
        starts, lengths = self.numbers(tag), self.numbers(_LENGTH_TAGS.get(tag, -1))
        if tag in _TABLE_LENGTHS:
            return [(start, _TABLE_LENGTHS[tag]) for start in starts]
        if len(lengths) < len(starts) or not any(lengths):
            ends = (*starts[1:], self.source.seek(0, os.SEEK_END))
            lengths = tuple(
                max(end - start, 0) * bool(start) for start, end in zip(starts, ends, strict=False)
            )
        return list(zip(starts, lengths, strict=False))


class DirectoryReader:
    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._size = file, file.seek(0, os.SEEK_END)
        header = self._read(0, 8)
        if header[:2] not in (b"II", b"MM"):
            raise ValueError("its header is damaged")
        self.order, self.big = "<" if header[:2] == b"II" else ">", b"+" in header[2:4]
        self._count, self._word = _words(self.order, self.big)
        self._seen: set[int] = set()
        self._values: dict[tuple[int, int], bytes] = {}
        # Values that overlap could otherwise ask for any amount of time and memory.
        self._allowance = 4 * self._size + 65536

    def chain(self) -> Iterator[Directory]:
        """The top directories in turn. Raises EOFError at a link to one that is not there."""
        return self._chain(self._word.unpack(self._read(self._word.size, self._word.size))[0], 0)

    def _chain(self, offset: int, depth: int) -> Iterator[Directory]:
        while offset and offset not in self._seen:
            if len(self._seen) >= _MOST_DIRECTORIES:
                raise ValueError("it has too many directories")
            self._seen.add(offset)
            directory, offset = self._directory(offset, depth)
            yield directory

    def _directory(self, offset: int, depth: int) -> tuple[Directory, int]:
        directory = Directory(self.order, source=self._file, offset=offset)
        row, start = _row(self._word), offset + self._count.size
        rows = self._value(start, self._count.unpack(self._read(offset, self._count.size))[0] * row.size)
        for tag, kind, count, value in row.iter_unpack(rows):
            try:
                size, place = count * _SIZES[kind], self._word.unpack(value)[0]
                inline = size <= len(value)
                entry = Entry(kind, value[:size]) if inline else Entry(kind, self._value(place, size), place)
                directory.entries.setdefault(tag, entry)
                if tag in _CHILD_TAGS or kind in _CHILD_TYPES:
                    self._adopt(directory, tag, depth)
            except (EOFError, KeyError):
                directory.unreadable.add(tag)
        self._file.seek(start + len(rows))
        return directory, self._word.unpack(self._file.read(self._word.size).ljust(self._word.size, b"\0"))[0]

    def _adopt(self, parent: Directory, tag: int, depth: int) -> None:
        offsets = parent.numbers(tag)
        del parent.entries[tag]
        if depth >= _DEEPEST:
            raise EOFError
        for offset in filter(None, offsets):
            # Only images come in chains, and pages may share their other directories.
            found = (
                self._chain(offset, depth + 1)
                if tag == SUB_IMAGES
                else self._directory(offset, depth + 1)[:1]
            )
            for child in found:
                parent.children.setdefault(tag, []).append(child)

    def _value(self, offset: int, size: int) -> bytes:
        known = self._values.get((offset, size))
        data = self._values[offset, size] = known or self._read(offset, size)
        self._allowance -= 12 if known else size + 12
        if self._allowance < 0:
            raise ValueError("its tags overlap")
        return data

    def _read(self, offset: int, size: int) -> bytes:
        if not 0 <= offset <= self._size - size:
            raise EOFError("the file is cut short")
        self._file.seek(offset)
        return self._file.read(size)


class DirectoryWriter:
    """Writes the blocks as they come, so that a stack's slices lie end to end, and the directories last.

    A camera's MakerNote holds offsets that only its maker knows, so those in `known` keep their places.
    """

    def __init__(self, file: IO[bytes], order: str, big: bool, known: Iterable[Directory]) -> None:
        self._file, self._big = file, big
        self._count, self._word = _words(order, big)
        self._chain: list[Directory] = []
        version = struct.pack(f"{order}3H", 43, 8, 0) if big else struct.pack(f"{order}H", 42)
        file.write((b"II" if order == "<" else b"MM") + version + bytes(self._word.size))
        self._end = 2 * self._word.size
        notes = {member.entries.get(MAKER_NOTE) for directory in known for member in directory.family()}
        self._pinned = sorted((note for note in notes if note and note.offset >= self._end), key=_offset_of)
        self._placed = {note: note.offset for note in self._pinned}
        for note in self._pinned:
            self._write(note.offset, note.data)

    def add(self, directory: Directory) -> None:
        self._chain.append(self._with_blocks_copied(directory))

    def finish(self) -> None:
        link = self._word.size
        for directory in self._chain:
            offset, next_link = self._write_directory(directory)
            self._write(link, self._word.pack(offset))
            link = next_link

    def _with_blocks_copied(self, directory: Directory) -> Directory:
        copy = Directory(directory.order, dict(directory.entries))
        for tag in directory.entries.keys() & {*_LENGTH_TAGS, *_TABLE_LENGTHS}:
            blocks = [self._copy(directory.source, *block) for block in directory.blocks(tag)]
            self._put_offsets(copy, tag, [start for start, _ in blocks])
            if tag in _LENGTH_TAGS:
                self._put_offsets(copy, _LENGTH_TAGS[tag], [length for _, length in blocks])
        for tag, children in directory.children.items():
            copy.children[tag] = [self._with_blocks_copied(child) for child in children]
        return copy

    def _copy(self, source: IO[bytes], start: int, length: int) -> tuple[int, int]:
        length = min(length, source.seek(0, os.SEEK_END) - start)
        if length <= 0:
            return 0, 0
        place = self._room(length, 1)
        source.seek(start)
        for done in range(0, length, _PIECE):
            self._write(place + done, source.read(min(_PIECE, length - done)))
        return place, length

    def _write_directory(self, directory: Directory) -> tuple[int, int]:
        """Returns its offset, and that of its link to the next."""
        for tag, children in directory.children.items():
            self._put_offsets(directory, tag, [self._write_directory(child)[0] for child in children])
        row = _row(self._word)
        link = self._count.size + len(directory.entries) * row.size
        offset, rows = self._room(link + self._word.size, 2), [self._count.pack(len(directory.entries))]
        for tag, entry in sorted(directory.entries.items()):
            value = entry.data if len(entry.data) <= self._word.size else self._word.pack(self._place(entry))
            rows.append(row.pack(tag, entry.type, len(entry.data) // _SIZES[entry.type], value))
        self._write(offset, b"".join(rows) + bytes(self._word.size))
        return offset, offset + link

    def _place(self, entry: Entry) -> int:
        """Validators object to shared values, so only long ones that were shared before are again."""
        if not (offset := self._placed.get(entry)):
            offset = self._room(len(entry.data), 2)
            self._write(offset, entry.data)
            if entry.offset and len(entry.data) >= _WORTH_SHARING:
                self._placed[entry] = offset
        return offset

    def _put_offsets(self, directory: Directory, tag: int, offsets: list[int]) -> None:
        directory.put(tag, LONG8 if self._big else LONG, offsets)

    def _room(self, size: int, alignment: int) -> int:
        self._end += -self._end % alignment
        while self._pinned and self._end + size > self._pinned[0].offset:
            note = self._pinned.pop(0)
            self._end = max(self._end, note.offset + len(note.data))
            self._end += -self._end % alignment
        self._end += size
        return self._end - size

    def _write(self, offset: int, data: bytes) -> None:
        self._file.seek(offset)
        self._file.write(data)


def serialised(chain: Sequence[Directory], big: bool = False) -> bytes:
    file = io.BytesIO()
    writer = DirectoryWriter(file, chain[0].order, big, chain)
    for directory in chain:
        writer.add(directory)
    writer.finish()
    return file.getvalue()


def _offset_of(entry: Entry) -> int:
    return entry.offset


def _words(order: str, big: bool) -> tuple[struct.Struct, struct.Struct]:
    """How a directory's length is stored, and how an offset is."""
    return struct.Struct(order + ("Q" if big else "H")), struct.Struct(order + ("Q" if big else "I"))


def _row(word: struct.Struct) -> struct.Struct:
    return struct.Struct(f"{word.format[0]}HH{word.format[1]}{word.size}s")
