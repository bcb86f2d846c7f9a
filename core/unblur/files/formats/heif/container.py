"""The items that a HEIF file is made of, read and written without interpretation."""

import struct
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from .. import boxes
from ..boxes import Box

_IN_FILE, _IN_IDAT = 0, 1
_REBUILT = (b"pitm", b"iloc", b"iinf", b"iref", b"iprp", b"idat")
_ESSENTIAL = 0x8000
_SAMSUNG_VIDEO = b"MotionPhoto_Datampv2"


class Property(NamedTuple):
    box: Box
    essential: bool = False


class Reference(NamedTuple):
    kind: bytes
    source: int
    targets: tuple[int, ...]


@dataclass
class Item:
    kind: bytes
    description: bytes = b"\0"  # its name, and for text its MIME type
    data: bytes = b""
    properties: list[Property] = field(default_factory=list)
    hidden: bool = False
    inline: bool = False  # whether the data lie within the meta box

    def bodies(self, name: bytes) -> list[bytes]:
        return [found.box.body for found in self.properties if found.box.name == name]


@dataclass
class Container:
    brands: bytes
    primary: int
    items: dict[int, Item]
    references: list[Reference]
    others: list[Box]  # within the meta box
    trailer: bytes = b""  # further boxes, such as a video's
    trailer_offset: int = 0
    was_signed: bool = False  # by Content Credentials, which are not carried along

    def targets(self, kind: bytes, source: int) -> list[int]:
        return [key for one in self.references if one[:2] == (kind, source) for key in one.targets]

    def sources(self, kind: bytes, target: int) -> list[int]:
        return [one.source for one in self.references if one.kind == kind and target in one.targets]


class _Reader:
    """The numbers in a box that begins with a version and flags."""

    def __init__(self, body: bytes, versioned: bool = True) -> None:
        self._body, self._start = body, 0
        self.version, self.flags = (self.number(1), self.number(3)) if versioned else (0, 0)

    def number(self, size: int) -> int:
        self._start += size
        if self._start > len(self._body):
            raise EOFError("its header is damaged")
        return int.from_bytes(self._body[self._start - size : self._start], "big")

    def rest(self) -> bytes:
        return self._body[self._start :]


def parse(data: bytes) -> Container:
    placed = own_boxes(data)
    top = [box for box, _ in placed]
    if b"meta" not in dict(top):
        raise EOFError("the file is cut short")
    meta = boxes.split(dict(top)[b"meta"][4:])
    found = dict(meta)
    items = _items(found.get(b"iinf", b""))
    _read_data(items, found.get(b"iloc", b""), data, found.get(b"idat", b""))
    _read_properties(items, boxes.split(found.get(b"iprp", b"")))
    header = _Reader(found.get(b"pitm", b""))
    primary = header.number(4 if header.version else 2)
    if primary not in items:
        raise ValueError("it has no main picture")
    references = _references(found.get(b"iref", bytes(4)), items)
    trailer, signed = _trailer(data, placed), any(box.holds_credentials for box in top)
    others = [box for box in meta if box.name not in _REBUILT]
    return Container(
        top[0].body, primary, items, references, others, trailer, len(data) - len(trailer), signed
    )


def own_boxes(data: bytes) -> list[tuple[Box, slice]]:
    """Up to a video that has been appended as a whole file."""
    return list(takewhile(lambda one: one[0].name != b"ftyp" or not one[1].start, boxes.placed(data)))


def serialised(file: Container) -> bytes:
    brands = Box(b"ftyp", file.brands).stored()
    start = len(brands) + len(_meta(file, 0)) + 8
    data = Box(b"mdat", b"".join(item.data for item in file.items.values() if not item.inline)).stored()
    trailer = bytearray(file.trailer)
    # Samsung finds its video by the distance from the start of the file.
    if 0 <= (at := trailer.rfind(_SAMSUNG_VIDEO)) <= len(trailer) - len(_SAMSUNG_VIDEO) - 4:
        at += len(_SAMSUNG_VIDEO)
        moved = struct.unpack_from(">I", trailer, at)[0] + start - 8 + len(data) - file.trailer_offset
        struct.pack_into(">I", trailer, at, moved % 2**32)
    return b"".join([brands, _meta(file, start), data, trailer])


def _trailer(data: bytes, placed: list[tuple[Box, slice]]) -> bytes:
    """A video is found by its distance from the end, so all from its box on keeps its length."""
    parts: list[bytes] = []
    for box, place in placed:
        is_void = box.name == b"free" or box.holds_credentials
        if box.name in (b"ftyp", b"meta", b"mdat") or (is_void and not parts):
            continue
        parts.append(Box(b"free", bytes(place.stop - place.start - 8)).stored() if is_void else data[place])
    return b"".join([*parts, data[placed[-1][1].stop :]])


def _items(body: bytes) -> dict[int, Item]:
    table, items = _Reader(body), {}
    table.number(4 if table.version else 2)
    for entry in (_Reader(box.body) for box in boxes.split(table.rest())):
        key, protection = entry.number(4 if entry.version > 2 else 2), entry.number(2)
        if entry.version < 2 or protection:
            raise ValueError("it has protected or outdated items")
        items[key] = Item(entry.number(4).to_bytes(4, "big"), entry.rest(), hidden=bool(entry.flags & 1))
    return items


def _read_data(items: dict[int, Item], body: bytes, data: bytes, inline: bytes) -> None:
    table, allowance = _Reader(body), 4 * len(data)
    (offset_size, length_size), (base_size, index_size) = (divmod(table.number(1), 16) for _ in range(2))
    word = 4 if table.version > 1 else 2
    for _ in range(table.number(word)):
        key, method = table.number(word), table.number(2 if table.version else 0) & 15
        elsewhere, base, pieces = table.number(2), table.number(base_size), []
        if elsewhere or method not in (_IN_FILE, _IN_IDAT):
            raise ValueError("its data lie elsewhere")
        source = inline if method == _IN_IDAT else data
        for _ in range(table.number(2)):
            table.number(index_size if table.version else 0)
            start, length = base + table.number(offset_size), table.number(length_size)
            pieces.append(source[start : start + length] if length else source[start:])
            allowance -= len(pieces[-1]) + 1
            if start + length > len(source) or allowance < 0:
                raise EOFError("the file is cut short")
        if key in items:
            items[key].data, items[key].inline = b"".join(pieces), method == _IN_IDAT


def _read_properties(items: dict[int, Item], found: list[Box]) -> None:
    properties = boxes.split(dict(found).get(b"ipco", b""))
    for table in (_Reader(box.body) for box in found if box.name == b"ipma"):
        size = 2 if table.flags & 1 else 1
        for _ in range(table.number(4)):
            item = items.get(table.number(4 if table.version else 2), Item(b""))
            for _ in range(table.number(1)):
                essential, index = divmod(table.number(size), 1 << 8 * size - 1)
                if 0 < index <= len(properties):
                    item.properties.append(Property(properties[index - 1], bool(essential)))


def _references(body: bytes, items: dict[int, Item]) -> list[Reference]:
    table, references = _Reader(body), []
    word = 4 if table.version else 2
    for kind, content in boxes.split(table.rest()):
        entry = _Reader(content, versioned=False)
        source, targets = entry.number(word), tuple(entry.number(word) for _ in range(entry.number(2)))
        if items.keys() >= {source, *targets}:
            references.append(Reference(kind, source, targets))
    return references


def _meta(file: Container, data_offset: int) -> bytes:
    wide = int(max(file.items) > 0xFFFF)
    word = "I" if wide else "H"

    def box(name: bytes, version: int, flags: int, layout: str, *values: object, rest: bytes = b"") -> bytes:
        return Box(name, struct.pack(f">B2xB{layout}", version, flags, *values) + rest).stored()

    properties = {one.box: 0 for item in file.items.values() for one in item.properties}
    properties = {stored: index for index, stored in enumerate(properties, 1)}
    entries, places, links, offsets = [], [], [], [data_offset, 0]
    for key, item in sorted(file.items.items()):
        entries.append(
            box(b"infe", 2 + wide, item.hidden, f"{word}2x4s", key, item.kind, rest=item.description)
        )
        if marks := [properties[one.box] | _ESSENTIAL * one.essential for one in item.properties]:
            links.append(struct.pack(f">{word}B{len(marks)}H", key, len(marks), *marks))
    for key, item in file.items.items():
        extent = struct.pack(">II", offsets[item.inline], len(item.data)) if item.data else b""
        places.append(struct.pack(f">{word}H2xH", key, item.inline, bool(extent)) + extent)
        offsets[item.inline] += len(item.data)
    references = boxes.joined(
        Box(kind, struct.pack(f">{word}H{len(targets)}{word}", source, len(targets), *targets))
        for kind, source, targets in file.references
    )
    table = Box(b"ipco", boxes.joined(properties)).stored() + box(
        b"ipma", wide, 1, "I", len(links), rest=b"".join(links)
    )
    inline = b"".join(item.data for item in file.items.values() if item.inline)
    parts = [
        boxes.joined(other for other in file.others if other.name != b"grpl"),
        box(b"pitm", wide, 0, word, file.primary),
        box(b"iloc", 1 + wide, 0, f"Bx{word}", 0x44, len(places), rest=b"".join(places)),
        box(b"iinf", wide, 0, word, len(entries), rest=b"".join(entries)),
        box(b"iref", wide, 0, "", rest=references) if references else b"",
        Box(b"iprp", table).stored(),
        boxes.joined(other for other in file.others if other.name == b"grpl"),
        Box(b"idat", inline).stored() if inline else b"",
    ]
    return box(b"meta", 0, 0, "", rest=b"".join(parts))
