"""A scan's pieces as one page, and that page as each piece's new data."""

import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....arrays import Array, Box, white_of
from ...page import CMYK, Page, rescaled
from . import images
from .mosaic import Mosaic
from .sharing import Key

_LENGTH = struct.Struct(">Q")
_FLAT = 4 / 255


class _Piece(NamedTuple):
    page: Page  # with no rows
    box: Box
    is_fixed: bool


def decode(pikepdf: Any, mosaic: Mosaic, fixed: set[Key]) -> Page:
    """Raises ValueError, with the reason, for a scan that is better left alone."""
    parts = [images.decode(pikepdf, piece.image) for piece in mosaic.pieces]
    if len({part.colours == CMYK for part in parts}) > 1:
        raise ValueError("only some of its strips are CMYK")
    pieces = [
        _Piece(replace(part, values=part.values[:0].copy()), box, placed.image.objgen in fixed)
        for part, box, placed in zip(parts, mosaic.boxes, mosaic.pieces, strict=True)
    ]
    page = replace(
        max(parts, key=lambda part: part.colours),
        values=_assembled(parts, mosaic),
        native=pieces,
        dpi=(mosaic.dpi, mosaic.dpi),
        xmp=None,
        lossy_bytes=sum(part.lossy_bytes for part in parts),
        extras=list(dict.fromkeys(extra for part in parts for extra in part.extras)),
        notes=list(dict.fromkeys(note for part in parts for note in part.notes)),
        changes=list(dict.fromkeys(note for part in parts for note in part.changes)),
    )
    shared = (part.values for part, piece in zip(parts, pieces, strict=True) if piece.is_fixed)
    if any(np.ptp(values, (0, 1)).max() > _FLAT * white_of(values) for values in shared):
        page.changes.append("Some strips of its scan also show elsewhere, and stay as they are.")
    return page


def encode(page: Page) -> bytes:
    """What `unpacked` takes apart."""
    packed, record = [page.record.encode(), b"\n"], page.record
    for part, box, is_fixed in page.native:
        data = b""
        if not is_fixed:
            values = _like(part.values, page.values[box.y : box.y + box.height, box.x : box.x + box.width])
            part = replace(part, values=values, quality=page.quality, threads=page.threads, notes=[])
            # One record serves for all pieces, of which there may be thousands.
            data, record = images.encode(replace(part, record=record)), ""
            page.notes += [note for note in part.notes if note not in page.notes]
        packed += [_LENGTH.pack(len(data)), data]
    return b"".join(packed)


def unpacked(encoded: bytes) -> tuple[str, list[bytes]]:
    """The record, and each piece's new data, or none where it stays."""
    start = encoded.index(b"\n") + 1
    return encoded[: start - 1].decode(), list(_pieces(encoded, start))


def _pieces(encoded: bytes, start: int) -> Iterator[bytes]:
    while start < len(encoded):
        end = start + _LENGTH.size + _LENGTH.unpack_from(encoded, start)[0]
        yield encoded[start + _LENGTH.size : end]
        start = end


def _assembled(parts: list[Page], mosaic: Mosaic) -> Array:
    """Where there is no piece, or a sheet has ended early, there is paper."""
    if len(parts) == 1 and parts[0].values.shape[1::-1] == mosaic.size:
        return parts[0].values
    kind, channels = np.result_type(*{part.values.dtype for part in parts}), max(one.colours for one in parts)
    whole = np.empty((*mosaic.size[::-1], channels), kind)
    samples = [_like(whole, part.values[::8, ::8]).reshape(-1, channels) for part in parts]
    whole[:] = np.median(np.concatenate(samples), axis=0)
    for part, box in zip(parts, mosaic.boxes, strict=True):
        whole[box.y : box.y + len(part.values), box.x : box.x + box.width] = _like(whole, part.values)
    return whole


def _like(model: Array, values: Array) -> Array:
    """With the model's depth and channels, since a writer may store a strip that has no colour as grey."""
    if values.shape[2] > model.shape[2]:
        values = np.rint(values.mean(2, np.float32, keepdims=True)).astype(values.dtype)
    values = rescaled(values, white_of(values), model.dtype.type)
    return values.repeat(model.shape[2], 2) if values.shape[2] < model.shape[2] else values
