"""What a JPEG holds besides its pixels."""

import hashlib
import struct
from dataclasses import dataclass, replace

from ... import exif, iptc, xmp
from ...page import CREDENTIALS, RGB, Extra, Page
from ...record import AGENT
from . import pixels, trailer
from .segments import (
    APP0,
    APP1,
    APP2,
    APP11,
    APP13,
    APP14,
    COMMENT,
    END,
    LONGEST,
    START,
    Parts,
    Segment,
    split,
)

_JFIF, _ADOBE, _ICC = (APP0, b"JFIF\0"), (APP14, b"Adobe"), (APP2, b"ICC_PROFILE\0")
_EXIF, _PHOTOSHOP = (APP1, exif.PREFIX[:-1]), (APP13, iptc.PHOTOSHOP)
_XMP, _MORE_XMP = (APP1, b"http://ns.adobe.com/xap/1.0/\0"), (APP1, b"http://ns.adobe.com/xmp/extension/\0")
_UNDERSTOOD = (_JFIF, _ADOBE, _ICC, _EXIF, _PHOTOSHOP, _XMP, _MORE_XMP, trailer.INDEX)
_PIECE = 65400
_DIGEST_LENGTH = 32


@dataclass(frozen=True)
class _Original:
    parts: Parts
    coding: pixels.Coding


def decode(data: bytes, shown_rows: int = 0) -> Page:
    parts = split(data)
    page, coding = pixels.decode(parts, shown_rows)
    page.native = _Original(replace(parts, picture=b""), coding)
    page.exif = next((body[1:] for body in _bodies(parts, _EXIF)), None)
    page.icc = b"".join(body[2:] for body in sorted(_bodies(parts, _ICC))) or None
    page.iptc, more_resources = iptc.unwrap(b"".join(_bodies(parts, _PHOTOSHOP)))
    page.xmp = next(iter(_bodies(parts, _XMP)), None)
    if pieces := sorted(_bodies(parts, _MORE_XMP)):
        whole = xmp.joined(page.xmp, b"".join(piece[_DIGEST_LENGTH + 8 :] for piece in pieces))
        page.xmp = whole or page.xmp
        page.extras += [Extra("the damaged extension of its XMP")] * (not whole)
    for header in (body for body in _bodies(parts, _JFIF) if len(body) >= 7):
        unit, across, down = struct.unpack_from(">BHH", header, 2)
        if (scale := {1: 1, 2: 2.54}.get(unit)) and across and down:
            page.dpi = across * scale, down * scale
    others = (part for part in parts.metadata if not any(part.is_a(*kind) for kind in _UNDERSTOOD))
    page.extras += [*dict.fromkeys(map(_as_extra, others)), *trailer.extras(parts)]
    page.extras += [Extra("Photoshop's resources")] * more_resources
    return page


def encode(page: Page) -> bytes:
    original: _Original | None = page.native
    new = split(pixels.encode(page, original.coding if original else None))
    if not original:
        return _assembled(page, _new_segments(page), new, None)
    old = original.parts
    # The main packet alone is changed, so that an extension keeps its digest.
    main = next(iter(_bodies(old, _XMP)), b"")
    return xmp.with_true_length(
        xmp.with_events(main, AGENT, [page.record]) if page.record else main,
        lambda packet: _assembled(page, _old_segments(page, old, packet), new, old),
        old.trailer_offset + len(old.trailer),
    )


def _assembled(page: Page, segments: list[Segment], new: Parts, old: Parts | None) -> bytes:
    # The encoder's own header says what the channels are, and JFIF's would overrule it.
    if page.colours == RGB and not _bodies(new, _JFIF):
        segments = [part for part in segments if not part.is_a(*_JFIF)]
    segments += [part for part in new.metadata if part.is_a(*_ADOBE)]
    picture = new.picture + END
    if old:
        segments = trailer.with_index_moved(segments, len(picture), old)
        picture += old.trailer
    return b"".join([START, *(part.stored() for part in segments), picture])


def _bodies(parts: Parts, kind: tuple[int, bytes]) -> list[bytes]:
    return [part.body[len(kind[1]) :] for part in parts.metadata if part.is_a(*kind)]


def _segment(kind: tuple[int, bytes], body: bytes) -> Segment:
    return Segment(kind[0], kind[1] + body)


def _signatures(parts: list[Segment]) -> set[bytes]:
    """How the segments of C2PA's signed record begin."""
    return {part.body[:4] for part in parts if part.marker == APP11 and b"c2pa" in part.body[:64]}


def _as_extra(part: Segment) -> Extra:
    if _signatures([part]):
        return CREDENTIALS
    return Extra("the comment" if part.marker == COMMENT else f"the APP{part.marker - APP0} segment")


def _old_segments(page: Page, parts: Parts, main: bytes) -> list[Segment]:
    signed = _signatures(parts.metadata)
    kept = [
        part
        for part in parts.metadata
        if not part.is_a(*_ADOBE) and not any(part.is_a(APP11, start) for start in signed)
    ]
    if not main:
        return kept
    place = next((index for index, part in enumerate(kept) if part.is_a(*_XMP)), None)
    if place is None:
        place = next((index for index, part in enumerate(kept) if part.marker > APP1), len(kept))
    else:
        del kept[place]
    if len(xmp.unwrapped(main)) <= _PIECE:
        return [*kept[:place], *_xmp_segments(main, page.record), *kept[place:]]
    rest = [part for part in kept[place:] if not part.is_a(*_MORE_XMP)]
    return [*kept[:place], *_xmp_segments(page.xmp or main, page.record), *rest]


def _new_segments(page: Page) -> list[Segment]:
    density = [min(max(round(value), 1), 65535) for value in page.dpi or (1, 1)]
    segments = [_segment(_JFIF, struct.pack(">3B2H2x", 1, 1, bool(page.dpi), *density))]
    if page.exif and len(exif.PREFIX + page.exif) > LONGEST:
        page.notes.append("JPEG cannot hold EXIF of over 64 kB, so all but the orientation is left out.")
        page.exif = exif.with_orientation(None, exif.orientation_of(page.exif))
    if page.exif:
        segments.append(Segment(APP1, exif.PREFIX + page.exif))
    segments += _xmp_segments(page.xmp or b"", page.record)
    profile = _pieces(page.icc or b"")
    segments += [
        _segment(_ICC, bytes([count, len(profile)]) + piece) for count, piece in enumerate(profile, 1)
    ]
    return segments + [
        _segment(_PHOTOSHOP, piece) for piece in _pieces(iptc.wrap(page.iptc) if page.iptc else b"")
    ]


def _xmp_segments(packet: bytes, record: str) -> list[Segment]:
    packet = packet if len(packet) <= _PIECE else xmp.unwrapped(packet)
    if len(packet) <= _PIECE:
        return [_segment(_XMP, packet)]
    digest = hashlib.md5(packet, usedforsecurity=False).hexdigest().upper().encode()
    main = xmp.with_events(xmp.pointer_to_extension(digest), AGENT, [record])
    return [_segment(_XMP, main)] + [
        _segment(_MORE_XMP, digest + struct.pack(">II", len(packet), index * _PIECE) + piece)
        for index, piece in enumerate(_pieces(packet))
    ]


def _pieces(data: bytes) -> list[bytes]:
    return [data[start : start + _PIECE] for start in range(0, len(data), _PIECE)]
