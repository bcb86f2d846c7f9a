"""A TIFF page's tags as the metadata that other formats hold, and the reverse."""

from dataclasses import replace

from PIL import TiffTags

from ... import iptc
from ...directories import BYTE, EXIF, GPS, MAKER_NOTE, SUB_IMAGES, UNDEFINED, Directory, Entry, serialised
from ...exif import RESOLUTION_TAGS, Tag, dpi_of, parse_exif, put_dpi
from ...page import Extra, Page

# How the pixels are stored. New pixels bring their own.
LAYOUT = {*range(256, 260), 262, 263, 266, 273, *range(277, 282), 284, 288, 289, 292, 293, 317, 320}
LAYOUT |= {*range(322, 326), *range(338, 342), 347, *range(512, 522), *range(529, 533), *range(32995, 32999)}
ROLE = {Tag.NewSubfileType, Tag.SubfileType}
XMP, _IPTC, _PHOTOSHOP, _ICC, _LAYERS = 700, 33723, 34377, 34675, 37724
# These point into the old file in ways of their own, or sign it.
UNMOVABLE = {*range(33628, 33632), 34412, 52545}
_DESCRIPTIVE = {269, 270, 271, 272, 274, 285, 301, 305, 306, 315, 316, 318, 319, 18246, 18249, 33432}
_DESCRIPTIVE |= {*range(40091, 40096), EXIF, GPS}
_LONGEST_EXIF = 60_000


def read_tags(page: Page, directory: Directory) -> None:
    page.icc, page.xmp, page.dpi = directory.data(_ICC), directory.data(XMP), dpi_of(directory)
    page.iptc = directory.data(_IPTC) or iptc.unwrap(directory.data(_PHOTOSHOP) or b"")[0]
    tags = {*directory.entries, *directory.children}
    if tags & _DESCRIPTIVE:
        page.exif = _exif_block(page, directory.without(tags - _DESCRIPTIVE))
    understood = {*LAYOUT, *ROLE, *RESOLUTION_TAGS, *_DESCRIPTIVE, XMP, _IPTC, _ICC, _LAYERS, SUB_IMAGES}
    if others := tags - understood - UNMOVABLE:
        page.extras.append(Extra(_names(others)))
    if lost := tags & UNMOVABLE | {tag for member in directory.family() for tag in member.unreadable}:
        page.extras.append(Extra(f"{_names(lost)} (damaged, or bound to the old file)", kept=False))
    if _LAYERS in tags:
        page.extras.append(Extra("Photoshop's layers", precious=True))
        page.changes.append(
            "Only the flattened picture is restored. Photoshop shows its layers, which are not."
        )


def new_tags(page: Page) -> Directory:
    """For a page from another format."""
    main, *thumbnail = parse_exif(page.exif)
    if page.exif and (not main.offset or any(member.unreadable for member in main.family())):
        page.notes.append("What is damaged of its EXIF is left out.")
    if thumbnail:
        page.notes.append("Left out: the thumbnail in its EXIF.")
    directory = main.without({*LAYOUT, *ROLE, *UNMOVABLE, SUB_IMAGES, _ICC})
    if page.dpi and dpi_of(directory) != page.dpi:
        put_dpi(directory, page.dpi)
    for tag, kind, data in (
        (_ICC, UNDEFINED, page.icc),
        (XMP, BYTE, page.xmp),
        (_IPTC, UNDEFINED, page.iptc),
    ):
        if data:
            directory.entries[tag] = Entry(kind, data)
    return directory


def with_pixels(tags: Directory, pixels: Directory, also: tuple[int, ...] = ()) -> Directory:
    """`tags` over the pixels of another directory, from which the tags in `also` are taken too."""
    taken = {tag: entry for tag, entry in pixels.entries.items() if tag in LAYOUT or tag in also}
    return replace(tags, entries=tags.without(LAYOUT).entries | taken, source=pixels.source)


def _exif_block(page: Page, directory: Directory) -> bytes:
    exif = directory.child(EXIF)
    note = exif.entries.get(MAKER_NOTE)
    if note and note.offset + len(note.data) > _LONGEST_EXIF:
        # It cannot keep its place in a block that has to be short.
        directory.children[EXIF] = [exif.without([MAKER_NOTE])]
        page.extras.append(Extra("the camera's MakerNote"))
    return serialised([directory])


def _names(tags: set[int]) -> str:
    names = [TiffTags.TAGS.get(tag, str(tag)) for tag in sorted(tags)]
    return f"the tag{'s' * (len(names) > 1)} {', '.join(names[:8])}{' and more' * (len(names) > 8)}"
