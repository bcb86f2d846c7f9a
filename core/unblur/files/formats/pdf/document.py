"""A whole PDF file."""

import io
import math
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO

from ....errors import ForeignFileError, UnblurError
from ...causes import cause_of
from ...libraries import require
from ...page import Extra, Page, check_page_count, check_size
from ...writing import scratch_file
from . import inline, pixels
from .extent import extent_of, opened_within, pointed_table
from .layout import Scan, scans_on
from .opening import opened, opened_to_change, save
from .sharing import settled
from .update import Update

_HIDDEN = Extra("whatever its damaged index hides", precious=True, kept=False)
_OUTSIDE = Extra("the data before or after the PDF", precious=True, kept=False)


class PdfDocument:
    """Its pages are the scans, and a stand-in for each of the PDF's pages that has none."""

    def __init__(self, path: Path) -> None:
        self._pikepdf = require("pikepdf", "A PDF")
        with path.open("rb") as whole:
            extent = extent_of(whole)
        self._last_table, self._losses = extent.last_table, [_OUTSIDE] * extent.has_more
        with ExitStack() as stack:
            self._file = stack.enter_context(opened_within(path, extent))
            self._pdf = stack.enter_context(opened_to_change(self._pikepdf, self._file))
            self._is_linearized = self._pdf.is_linearized
            scans = self._find_scans()
            if inline.lift_out(self._pikepdf, scans):
                self._go_on_with_a_copy(stack)
                scans = self._find_scans()
            self._scans, self._fixed = settled(scans)
            sizes = [scan.mosaic.size for scan in self._scans if scan.mosaic and not scan.exempt]
            for size in sizes:
                check_size(*size)
            self._open = stack.pop_all()
        self.page_count, self.largest_page = len(self._scans), max(map(math.prod, sizes), default=0)

    def pages(self) -> Iterator[Page]:
        told = 0
        for scan in self._scans:
            page = self._decoded(scan)
            page.number = scan.page
            self._notice_repairs()
            page.extras += self._losses[told:]
            told = len(self._losses)
            yield page

    def rewrite(self, file: IO[bytes], pages: Iterable[bytes | None], scratch: Path) -> None:
        with scratch_file(scratch) as draft:
            update = Update(self._pikepdf, self._file, draft)
            for scan, page in zip(self._scans, pages, strict=True):
                if page and scan.mosaic:
                    record, pieces = pixels.unpacked(page)
                    for piece, data in zip(scan.mosaic.pieces, pieces, strict=True):
                        if data:
                            update.replace(piece.image, data, record)
                            record = ""
            update.write(file, self._pdf.trailer, self._last_table, self._is_linearized)

    def close(self) -> None:
        self._open.close()

    def _find_scans(self) -> list[Scan]:
        check_page_count(len(self._pdf.pages))
        pages = enumerate(self._pdf.pages, 1)
        scans = [scan for number, page in pages for scan in scans_on(self._pikepdf, page, number)]
        if not any(scan.mosaic or scan.is_unknown for scan in scans):
            raise ForeignFileError(
                "has no scan in it: any pictures are small, or go with text. Export them to restore them.",
                "PDF with no scan",
            )
        return scans

    def _go_on_with_a_copy(self, stack: ExitStack) -> None:
        """An update can only be appended to what has been saved."""
        copy = io.BytesIO()
        save(self._pikepdf, self._pdf, copy)
        self._notice_repairs()
        stack.close()
        self._file, self._last_table = copy, pointed_table(copy.getbuffer()[-64:].tobytes())
        self._pdf = stack.enter_context(opened(self._pikepdf, copy))

    def _notice_repairs(self) -> None:
        if (
            any("reconstruct" in warning for warning in self._pdf.get_warnings())
            and _HIDDEN not in self._losses
        ):
            self._losses.append(_HIDDEN)

    def _decoded(self, scan: Scan) -> Page:
        if scan.exempt or not scan.mosaic:
            return Page.undecoded(scan.exempt)
        try:
            page = pixels.decode(self._pikepdf, scan.mosaic, self._fixed)
        except (UnblurError, MemoryError):
            raise
        except Exception as error:  # One odd or damaged scan must not cost the other pages.
            return Page.undecoded(f"Its scan cannot be read ({cause_of(error)}), and stays as it is.")
        page.changes += scan.notes
        return page
