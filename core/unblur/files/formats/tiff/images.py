"""Which of a TIFF's images are pages, and which are thumbnails, pyramid levels, masks and the like."""

from dataclasses import dataclass, replace

from ...directories import LONG8, STRIPS, SUB_IMAGES, TILES, Directory
from ...exif import RESOLUTION_TAGS, Tag
from ...page import Extra
from .tags import LAYOUT, ROLE

_REDUCED, _MASK = 1, 4
_OLD_REDUCED = 2


@dataclass
class Image:
    directory: Directory
    is_page: bool
    slice: int = 0  # of a stack that has one directory for all its slices


def area(directory: Directory) -> int:
    return directory.number(Tag.ImageWidth) * directory.number(Tag.ImageLength)


def pixel_blocks(directory: Directory) -> list[tuple[int, int]]:
    return directory.blocks(TILES if TILES in directory.entries else STRIPS)


def arrange(chain: list[Directory]) -> list[Image]:
    """All top-level images of the output. A picture that hid behind its thumbnail goes before it."""
    images: list[Image] = []
    page = None
    for directory in chain:
        below = directory.children.get(SUB_IMAGES, [])
        hidden = [child for child in below if _is_full(child) and area(child) > area(directory)]
        if hidden:
            images += [Image(_with_tags_of(directory, child), True) for child in hidden]
            directory = directory.without([SUB_IMAGES])
            if rest := [child for child in below if not any(child is found for found in hidden)]:
                directory.children[SUB_IMAGES] = rest
        elif SUB_IMAGES in directory.unreadable and _is_reduced(directory):
            raise EOFError("only its thumbnail is there")
        is_page = not hidden and _is_full(directory) and not (page and _is_level_of(page, directory))
        images.append(Image(directory, is_page))
        page = directory if is_page else page
    if not any(image.is_page for image in images):
        # Such as a level that was cut out of a pyramid, and kept its mark.
        largest = max(area(member) for directory in chain for member in directory.family())
        for image in images:
            image.is_page = area(image.directory) == largest > 0
    first = next((index for index, image in enumerate(images) if image.is_page), None)
    if first is None:
        raise ValueError("it has no full picture")
    if first and _is_reduced(images[0].directory):
        images.insert(0, Image(_with_tags_of(images[0].directory, images.pop(first).directory), True))
    return images


def slices(directory: Directory, count: int) -> list[Image]:
    """The pages of a stack whose slices follow the first one's pixels, with no directories of their own."""
    blocks = pixel_blocks(directory)
    size, found = sum(length for _, length in blocks), [Image(directory, True)]
    for index in range(1, count):
        layout = {
            tag: entry for tag, entry in directory.entries.items() if tag in {*LAYOUT, *RESOLUTION_TAGS}
        }
        found.append(Image(replace(directory, entries=layout, children={}), True, index))
        found[-1].directory.put(STRIPS, LONG8, [start + index * size for start, _ in blocks])
    return found


def companions(images: list[Image]) -> list[Extra]:
    """All that is no page."""
    others = [image.directory for image in images if not image.is_page]
    others += [child for image in images for child in image.directory.children.get(SUB_IMAGES, ())]
    extras = {
        Extra("the thumbnail or reduced copies") if _is_reduced(other) else Extra("the masks or layers", True)
        for other in others
    }
    if any(SUB_IMAGES in image.directory.unreadable for image in images):
        extras.add(Extra("a further image, which is damaged", precious=True, kept=False))
    return sorted(extras)


def _is_reduced(directory: Directory) -> bool:
    marked = directory.number(Tag.NewSubfileType) & _REDUCED
    return bool(marked) or directory.number(Tag.SubfileType) == _OLD_REDUCED


def _is_full(directory: Directory) -> bool:
    mask = (
        directory.number(Tag.NewSubfileType) & _MASK
        or directory.number(Tag.PhotometricInterpretation) == _MASK
    )
    return area(directory) > 0 and not mask and not _is_reduced(directory)


def _is_level_of(page: Directory, directory: Directory) -> bool:
    """Not every writer of tiled pyramids marks the levels."""
    sides = [(page.number(tag), directory.number(tag)) for tag in (Tag.ImageWidth, Tag.ImageLength)]
    tiled = TILES in page.entries and TILES in directory.entries
    return tiled and any(
        all(abs(full / 2**step - side) <= 1 for full, side in sides) for step in range(1, 16)
    )


def _with_tags_of(thumbnail: Directory, picture: Directory) -> Directory:
    """A file's first directory describes the whole file."""
    shared = thumbnail.without([*LAYOUT, *ROLE, *RESOLUTION_TAGS, SUB_IMAGES])
    return replace(
        picture, entries=shared.entries | picture.entries, children=shared.children | picture.children
    )
