"""PBM, PGM and PPM. Pillow would read 48 bits as 24."""

import re

import numpy as np

from ...arrays import white_of
from ...errors import InputError
from ..page import GREY, RGB, Extra, Page, check_size, rescaled
from .pillow import open_still, to_page

_NUMBER = rb"(?:\s|#[^\n\r]*[\n\r])+(\d{1,10})"
_HEADER = re.compile(rb"P([2356])" + _NUMBER * 3 + rb"\s")
_BILEVEL_HEADER = re.compile(rb"P([14])" + _NUMBER * 2 + rb"\s")
_COMMENT = re.compile(rb"#[^\n\r]*")
_ANOTHER = re.compile(rb"\s*P[1-6]\s+(#|\d+\s+\d)")


def decode(data: bytes) -> Page:
    if header := _BILEVEL_HEADER.match(data):
        page = to_page(open_still(data, "PPM"))
        height, width = page.values.shape[:2]
        end = header.end() + height * -(-width // 8) if header[1] == b"4" else _end_of_text(data)
    elif (header := _HEADER.match(data)) and 0 < int(header[4]) < 65536 and int(header[2]) * int(header[3]):
        page, end = _decoded(data, header)
    else:
        raise ValueError("its header is damaged")
    if _ANOTHER.match(data, end):
        raise InputError("holds several pictures in a row. Split it, for example with pamsplit.")
    if data[end:].strip(b"\0\t\n\r "):
        page.extras.append(Extra("the data after the picture", precious=True, kept=False))
    page.native = _COMMENT.findall(header[0])
    page.extras += [Extra("the comment")] * bool(page.native)
    return page


def encode(page: Page) -> bytes:
    height, width = page.values.shape[:2]
    lines = [b"P5" if page.colours == GREY else b"P6", *(page.native or ()), f"# {page.record}".encode()]
    lines.append(f"{width} {height}\n{white_of(page.values)}".encode())
    return b"\n".join([*lines, page.values.astype(page.values.dtype.newbyteorder(">"), order="C").tobytes()])


def _decoded(data: bytes, header: re.Match[bytes]) -> tuple[Page, int]:
    """The page, and where its pixels end."""
    kind, width, height, white = map(int, header.groups())
    check_size(width, height)
    colours = GREY if kind in (2, 5) else RGB
    count, stored = height * width * colours, np.dtype("u1" if white < 256 else ">u2")
    if kind < 4:
        end = _end_of_text(data)
        values = np.fromstring(_COMMENT.sub(b"", data[header.end() : end]), np.uint16, sep=" ")[:count]
    else:
        end = header.end() + count * stored.itemsize
        values = np.frombuffer(data, stored, count if end <= len(data) else 0, header.end())
    if values.size < count:
        raise EOFError("the file is cut short")
    values = rescaled(values.reshape(height, width, colours), white, np.uint8 if white < 256 else np.uint16)
    return Page(values, colours), end


def _end_of_text(data: bytes) -> int:
    """Where the numbers of a plain file end."""
    others = re.compile(rb"#[^\n\r]*|([^\d\s])").finditer(data, 2)
    return next((found.start() for found in others if found[1]), len(data))
