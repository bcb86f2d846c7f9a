"""What a HEIF file holds besides its main picture's pixels."""

import struct
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from ....arrays import Array
from ....errors import UnblurError
from ... import exif, xmp
from ...lossy import LOSSLESS, compressed, stays_lossless
from ...page import CREDENTIALS, Extra, Page, check_size, narrowed
from ...spaces import Space
from .. import boxes
from ..boxes import Box
from ..pillow import animation
from .codecs import Codec, Coding
from .container import Container, Item, Property, Reference, own_boxes, parse, serialised

_TURNS = (b"irot", b"imir")
# These describe the old pixels. New ones bring their own.
_CODING = (b"ispe", b"pixi", b"hvcC", b"av1C", b"clap", b"colr", b"a1op", b"a1lx", b"lsel")
_ALPHA = (b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", b"urn:mpeg:hevc:2015:auxid:1\0")
_XMP, _NUMBERS, _UNSPECIFIED = b"application/rdf+xml", b"nclx", 2
_PLAIN = (b"hvc1", b"av01", b"grid")
# For each of EXIF's orientations: quarter turns to the left, and then whether left and right are swapped.
_ORIENTATIONS = {1: (0, 0), 2: (0, 1), 3: (2, 0), 4: (2, 1), 5: (3, 1), 6: (3, 0), 7: (1, 1), 8: (1, 0)}
_MOST_PADDING = 64


class _Original(NamedTuple):
    file: Container
    coding: Coding


def decode(codec: Codec, data: bytes) -> Page:
    if any(box.name == b"moov" for box, _ in own_boxes(data)):
        raise animation()
    try:
        return _decoded_by_items(codec, data)
    except (UnblurError, MemoryError):
        raise
    except Exception:  # HEIF allows much that we cannot take apart, and the library may still show it.
        with suppress(ValueError, EOFError, SyntaxError, RuntimeError, OSError):
            if codec.decode_as_shown:
                return _as_shown(codec.decode_as_shown(data), len(data))
        raise


def _as_shown(page: Page, size: int) -> Page:
    page.xmp, page.lossy_bytes = page.xmp and xmp.without_trailer(page.xmp), size
    rest = "any layers, further pictures or video that its unusual structure holds"
    page.extras.append(Extra(rest, precious=True, kept=False))
    return page


def _decoded_by_items(codec: Codec, data: bytes) -> Page:
    file = parse(data)
    main, own = file.items[file.primary], _picture_items(file)
    sizes = [struct.unpack_from(">4xII", body) for key in own for body in file.items[key].bodies(b"ispe")]
    configurations = [body for key in own for body in file.items[key].bodies(codec.configuration)]
    if not (sizes and configurations):
        raise ValueError("its picture has an unknown coding")
    for size in sizes:
        check_size(*size)
    bits, chroma = codec.depth_and_chroma(configurations[0])
    page = codec.decode(serialised(_bare(file, own)), bits)
    _crop(page, main, sizes[0])
    # A grid may leave its colours to its tiles. An alpha's are not the picture's.
    coloured = [key for key in own if not file.targets(b"auxl", key)][:2]
    colours = [body for key in coloured for body in file.items[key].bodies(b"colr")]
    page.icc = next((body[4:] for body in colours if body[:4] != _NUMBERS), None)
    numbers = (struct.unpack_from(">4x3H", body) for body in colours if body[:4] == _NUMBERS)
    primaries, transfer, matrix = next(numbers, (_UNSPECIFIED,) * 3)
    page.space = None if page.icc else Space.of_codes(primaries, transfer)
    # Lossless files store RGB as it is. Any other that was will be again, since its size allows it.
    page.lossy_bytes = sum(len(file.items[key].data) for key in own) if matrix else 0
    page.native = _Original(file, Coding(bits, chroma, main.kind == b"grid", (primaries, transfer)))
    _read_items(page, file, own)
    return page


def encode(codec: Codec, page: Page) -> bytes:
    original: _Original | None = page.native
    codes = (
        page.space.codes if page.space and page.space.codes else (_UNSPECIFIED,) * 2 if page.icc else (1, 13)
    )
    bits = 8 if page.depth <= 8 else 10 if page.depth <= 10 else 12
    coding = original.coding if original else Coding(bits, 420, codes=codes)
    coding = coding._replace(threads=page.threads)

    def encoded(values: Array, quality: int) -> bytes:
        return codec.encode(narrowed(values, coding.bits), quality, coding)

    new = parse(
        encoded(page.values, LOSSLESS) if stays_lossless(page) else compressed(page, encoded, LOSSLESS)
    )
    file = _with_picture(original.file if original else _new_file(page, new), new, page, coding.codes)
    if (key := _text_item(file, b"mime")) is None:
        key = _attach(file, Item(b"mime", b"\0" + _XMP + b"\0"))

    def with_packet(packet: bytes) -> bytes:
        return serialised(replace(file, items=file.items | {key: replace(file.items[key], data=packet)}))

    return xmp.with_true_length(page.xmp or b"", with_packet, file.trailer_offset + len(file.trailer))


def _picture_items(file: Container) -> list[int]:
    """The main picture, and then its tiles and its alpha."""
    keys = [file.primary]
    known = set(keys)
    for key in keys:
        helpers = file.sources(b"auxl", key)
        alphas = [one for one in helpers if b"".join(file.items[one].bodies(b"auxC"))[4:].startswith(_ALPHA)]
        keys += [one for one in dict.fromkeys(file.targets(b"dimg", key) + alphas) if one not in known]
        known.update(keys[len(known) :])
    return keys


def _bare(file: Container, own: list[int]) -> Container:
    """Only the picture, and as it is stored."""
    items = {
        key: replace(item, properties=[one for one in item.properties if one.box.name not in _TURNS])
        for key, item in file.items.items()
        if key in own
    }
    references = [one for one in file.references if items.keys() >= {one.source, *one.targets}]
    handler = [box for box in file.others if box.name == b"hdlr"]
    return Container(file.brands.replace(b"tmap", b"mif1"), file.primary, items, references, handler)


def _crop(page: Page, main: Item, stored: tuple[int, ...]) -> None:
    for body in main.bodies(b"clap")[:1]:
        numbers = struct.unpack_from(">IIIIiIiI", body)
        width, height, x, y = (
            above / below for above, below in zip(numbers[::2], numbers[1::2], strict=True)
        )
        if page.values.shape[1::-1] == stored:  # One library crops, and the other does not.
            left, top = max(int(x + (stored[0] - width) / 2), 0), max(int(y + (stored[1] - height) / 2), 0)
            page.values = page.values[top : top + int(height), left : left + int(width)]
        if not page.values.size:
            raise ValueError("its crop is empty")
        if any(
            side > max(shown + 1, _MOST_PADDING) for side, shown in zip(stored, (width, height), strict=True)
        ):
            page.extras.append(Extra("what lies outside its crop", precious=True, kept=False))


def _read_items(page: Page, file: Container, own: list[int]) -> None:
    main, tags, text = file.items[file.primary], _text_item(file, b"Exif"), _text_item(file, b"mime")
    if tags is not None:
        block = file.items[tags].data
        page.exif = exif.exif_block(block[4 + int.from_bytes(block[:4], "big") :])
    page.exif = exif.with_orientation(page.exif, _orientation(main))
    page.xmp = None if text is None else file.items[text].data
    tiles = {key for one in file.references if one.kind == b"dimg" for key in one.targets}
    helpers = {one.source: one.kind for one in file.references if one.kind in (b"thmb", b"auxl")}
    for key in file.items.keys() - {*own, tags, text} - tiles:
        item = file.items[key]
        if helpers.get(key) == b"thmb":
            page.extras.append(Extra("the thumbnail"))
        elif key in helpers or item.kind == b"tmap":
            page.extras.append(Extra("the HDR gain map or depth map", precious=True))
        elif item.bodies(b"ispe"):
            page.extras.append(Extra("the further pictures", precious=True))
            page.changes = ["Only the main one of its pictures is restored."]
        else:
            page.extras.append(Extra("its further metadata"))
    if main.kind not in _PLAIN:
        page.extras.append(Extra("the pictures that it was composed of", precious=True, kept=False))
    page.extras += [CREDENTIALS] * file.was_signed
    if file.trailer.strip(b"\0"):
        what = "the motion video" if b"ftyp" in file.trailer else "the data after the picture"
        page.extras.append(Extra(what, precious=True))


def _text_item(file: Container, kind: bytes) -> int | None:
    """The main picture's EXIF, or its XMP."""
    keys = (key for key in file.sources(b"cdsc", file.primary) if file.items[key].kind == kind)
    return next(
        (key for key in keys if kind != b"mime" or file.items[key].description.rstrip(b"\0").endswith(_XMP)),
        None,
    )


def _orientation(item: Item) -> int:
    turns, mirrored = 0, 0
    for name, body in (one.box for one in item.properties if one.box.body):
        # Swapping top and bottom is half a turn and a swap of left and right.
        quarters = body[0] & 3 if name == b"irot" else 2 * (name == b"imir" and not body[0] & 1)
        turns, mirrored = (turns + (-quarters if mirrored else quarters)) % 4, mirrored ^ (name == b"imir")
    return next(code for code, steps in _ORIENTATIONS.items() if steps == (turns, mirrored))


def _new_file(page: Page, new: Container) -> Container:
    """For a page from another format: its tags, round a picture that is yet to come."""
    turns, mirrored = _ORIENTATIONS[exif.orientation_of(page.exif)]
    steps = [Box(b"irot", bytes([turns]))] * bool(turns) + [Box(b"imir", b"\1")] * mirrored
    file = Container(
        new.brands, 1, {1: Item(b"", properties=[Property(box, True) for box in steps])}, [], new.others
    )
    if block := exif.with_dpi(page.exif, page.dpi):
        _attach(file, Item(b"Exif", data=struct.pack(">I", len(exif.PREFIX)) + exif.PREFIX + block))
    return file


def _attach(file: Container, item: Item) -> int:
    key = next(_unused_keys(file))
    file.items[key] = replace(item, hidden=True)
    file.references.append(Reference(b"cdsc", key, (file.primary,)))
    return key


def _unused_keys(file: Container) -> "count[int]":
    groups = boxes.split(dict(file.others).get(b"grpl", b""))
    return count(max(0, *file.items, *(int.from_bytes(group.body[4:8], "big") for group in groups)) + 1)


def _with_picture(old: Container, new: Container, page: Page, codes: tuple[int, int]) -> Container:
    """The old file, with the new one's picture in place of its own."""
    own = set(_picture_items(old))
    shared = {
        key for one in old.references if one.kind == b"dimg" and one.source not in own for key in one.targets
    }
    items = {key: item for key, item in old.items.items() if key not in own - shared - {old.primary}}
    references = [
        one
        for one in old.references
        if items.keys() >= {one.source, *one.targets} and one[:2] != (b"dimg", old.primary)
    ]
    keys = dict(zip(new.items, _unused_keys(old), strict=False)) | {new.primary: old.primary}
    references += [
        Reference(kind, keys[source], tuple(map(keys.__getitem__, to))) for kind, source, to in new.references
    ]
    kept = [one for one in old.items[old.primary].properties if one.box.name not in _CODING]
    profile = _profile(old, page.icc)
    turns = [one for one in kept if one.box.name in _TURNS]
    for key, item in new.items.items():
        properties = [_with_codes(one, codes) for one in item.properties if one.box.name not in _TURNS]
        if key == new.primary:
            # What describes a picture comes before what crops or turns it.
            properties = sorted(
                properties + profile + kept, key=lambda one: one.box.name in (b"clap", *_TURNS)
            )
        elif key in new.sources(b"auxl", new.primary):
            properties += turns
        elif key in new.targets(b"dimg", new.primary):
            properties += profile  # Some readers look for it only on the tiles.
        items[keys[key]] = replace(item, properties=properties)
    # The other brands name the codec's profile, which may have changed.
    brands = new.brands + b"tmap" * (b"tmap" in old.brands)
    return replace(old, brands=brands, items=items, references=references)


def _profile(old: Container, icc: bytes | None) -> list[Property]:
    """Under the name that it had, since there are two."""
    bodies = (body for key in _picture_items(old) for body in old.items[key].bodies(b"colr"))
    kind = next((body[:4] for body in bodies if body[4:] == icc), b"prof")
    return [Property(Box(b"colr", kind + icc))] if icc else []


def _with_codes(found: Property, codes: tuple[int, int]) -> Property:
    name, body = found.box
    if name != b"colr" or body[:4] != _NUMBERS:
        return found
    return found._replace(box=Box(name, struct.pack(">4s2H", _NUMBERS, *codes) + body[8:]))
