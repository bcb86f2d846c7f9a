"""GIF."""

from ..page import Extra, Page
from .pillow import open_still, saved, to_image, to_page


def decode(data: bytes) -> Page:
    image = open_still(data, "GIF")
    page = to_page(image)
    if comment := image.info.get("comment"):
        page.native = comment + b"\n"
        page.extras.append(Extra("the comment"))
    for name, sign in (("its XMP", b"\x0bXMP DataXMP"), ("its colour profile", b"\x0bICCRGBG1012")):
        page.extras += [Extra(name, kept=False)] * (sign in data)
    return page


def encode(page: Page) -> bytes:
    # A comment is stored in pieces of 255 bytes, and the record must not be cut.
    comment = page.record.encode() + b"\n" + (page.native or b"")
    return saved(to_image(page.values, page.colours), "GIF", comment=comment.rstrip())
