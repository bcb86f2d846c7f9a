"""A whole TIFF file."""

import io
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from ... import raw
from ...directories import BYTE, Directory, DirectoryReader, DirectoryWriter, Entry, serialised
from ...exif import Tag
from ...libraries import require
from ...page import BILEVEL, RGB, Page, check_page_count, check_size
from . import pixels
from .images import Image, area, arrange, companions, pixel_blocks, slices
from .tags import UNMOVABLE, XMP, new_tags, read_tags, with_pixels

_LARGEST_PLAIN_TIFF = 3_800_000_000
_IMAGE_DEPTH = 32997


class TiffDocument:
    def __init__(self, path: Path) -> None:
        with ExitStack() as stack:
            self._size, self._reader = (
                path.stat().st_size,
                DirectoryReader(stack.enter_context(path.open("rb"))),
            )
            chain = list(self._reader.chain())
            if not chain:
                raise EOFError("pages are missing")
            if raw.holds_sensor_data(chain):
                raise raw.refusal()
            self._images = arrange(chain)
            self._check_pages()
            self._tiff = stack.enter_context(require("tifffile", "A TIFF").TiffFile(path))
            if len(chain) == 1 and (count := self._slice_count()) > 1:
                check_page_count(count)
                self._images[:1] = slices(self._images[0].directory, count)
                self._check_pages()
            self._open = stack.pop_all()
        self.page_count = len(self._pages())
        self.largest_page = max(area(image.directory) for image in self._pages())

    def pages(self) -> Iterator[Page]:
        for number, image in enumerate(self._pages(), 1):
            yield self._page(image, number)

    def rewrite(self, file: IO[bytes], pages: Iterable[bytes | None], scratch: Path) -> None:
        expected = self._size + sum(_decoded_bytes(image.directory) for image in self._pages())
        big = self._reader.big or expected > _LARGEST_PLAIN_TIFF
        known, pages = [image.directory for image in self._images], iter(pages)
        writer = DirectoryWriter(file, self._reader.order, big, known)
        for image in self._images:
            directory = image.directory.without(UNMOVABLE)
            if image.is_page and (page := next(pages)):
                directory = with_pixels(directory, _first_directory(page), also=(XMP,))
            writer.add(directory)
        writer.finish()

    def close(self) -> None:
        self._open.close()

    def _pages(self) -> list[Image]:
        return [image for image in self._images if image.is_page]

    def _check_pages(self) -> None:
        check_page_count(len(self._pages()))
        for directory in (image.directory for image in self._pages()):
            channels = directory.number(Tag.SamplesPerPixel, 1) * directory.number(_IMAGE_DEPTH, 1)
            check_size(directory.number(Tag.ImageWidth), directory.number(Tag.ImageLength), channels)
            check_size(directory.number(Tag.TileWidth), directory.number(Tag.TileLength))
            if max(map(sum, pixel_blocks(directory)), default=0) > self._size:
                raise EOFError("the file is cut short")

    def _slice_count(self) -> int:
        """ImageJ and MetaMorph may describe only a stack's first slice."""
        first = self._tiff.pages.first
        if not first.is_contiguous or first.offset != self._images[0].directory.offset:
            return 1
        if first.is_imagej:
            return int(self._tiff.imagej_metadata.get("images", 1))
        return self._tiff.series[0].size // first.size if first.is_stk or first.is_shaped else 1

    def _page(self, image: Image, number: int) -> Page:
        directory = image.directory
        # Only a TIFF takes several pages, and there a 1-bit page is copied.
        if self.page_count > 1 and directory.number(Tag.BitsPerSample, 1) == 1:
            page = Page.undecoded(BILEVEL)
        else:
            page = pixels.decode(directory, None if image.slice else self._tiff)
        read_tags(page, directory)
        page.number, page.native = number, directory
        if number == 1:
            page.extras += companions(self._images)
        return page


def encode(page: Page) -> bytes:
    """A file of one page. For a page of a TIFF it holds only what is new: the pixels and the XMP."""
    if page.native:
        tags = Directory(page.native.order, {XMP: Entry(BYTE, page.xmp or b"")})
    else:
        tags = new_tags(page)
    data = pixels.encode(page, tags.order)
    page.values = page.values[:0].copy()  # so that a huge page is in memory twice, and not three times
    return serialised([with_pixels(tags, _first_directory(data))], len(data) > _LARGEST_PLAIN_TIFF)


def _first_directory(data: bytes) -> Directory:
    return next(DirectoryReader(io.BytesIO(data)).chain())


def _decoded_bytes(directory: Directory) -> int:
    bits = directory.number(Tag.BitsPerSample, 1)
    channels = RGB if Tag.ColorMap in directory.entries else directory.number(Tag.SamplesPerPixel, 1)
    return area(directory) * channels * -(-bits // 8) if bits > 1 else 0
