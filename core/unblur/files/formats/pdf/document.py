"""A whole PDF file."""

import math
import os
import re
import shutil
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, NamedTuple

from ....errors import ForeignFileError, InputError, UnblurError
from ... import xmp
from ...libraries import require
from ...page import Extra, Page, check_page_count, check_size
from ...record import AGENT
from ...writing import scratch_file
from . import images
from .layout import Scan, scans_on, size_of

_TAIL = 1 << 16
_LAST_TABLE = re.compile(rb"startxref\s+(\d+)\s+%%EOF")


class _Replaced(NamedTuple):
    key: tuple[int, int]  # the object's number and generation
    offset: int
    checksum: int
    record: str


class PdfDocument:
    def __init__(self, path: Path) -> None:
        self._pikepdf = require("pikepdf", "A PDF")
        with ExitStack() as stack:
            self._file = stack.enter_context(path.open("rb"))
            self._last_table = _last_table(self._file)
            self._pdf = stack.enter_context(self._opened_plain(stack.enter_context(path.open("rb"))))
            self._refuse_signed()
            check_page_count(len(self._pdf.pages))
            self._scans = self._find_scans()
            self._open = stack.pop_all()
        self.page_count = len(self._scans)
        self.largest_page = max(
            (math.prod(size_of(one.image)) for one in self._scans if not one.exempt), default=0
        )

    def pages(self) -> Iterator[Page]:
        for scan in self._scans:
            page = Page.undecoded(scan.exempt) if scan.exempt else self._decoded(scan)
            page.number = scan.page
            if any("reconstruct" in warning for warning in self._pdf.get_warnings()):
                page.extras.append(Extra("whatever its damaged index hides", precious=True, kept=False))
            yield page

    def rewrite(self, file: IO[bytes], pages: Iterable[bytes | None], scratch: Path) -> None:
        """qpdf would hold new data in memory, so that is appended to a copy on disk, for qpdf to tidy."""
        with scratch_file(scratch) as draft:
            self._file.seek(0)
            self._file.seek(self._file.read(1024).index(b"%PDF-"))
            shutil.copyfileobj(self._file, draft)
            changed = ((scan, page) for scan, page in zip(self._scans, pages, strict=True) if page)
            replaced = [self._append(draft, scan.image, page) for scan, page in changed]
            self._append_table(draft, replaced)
            try:
                with self._opened(draft) as updated:
                    self._record(updated, replaced)
                    updated.save(
                        file,
                        fix_metadata_version=False,
                        compress_streams=False,
                        stream_decode_level=self._pikepdf.StreamDecodeLevel.none,
                        linearize=self._pdf.is_linearized,
                    )
            except self._pikepdf.PdfError as error:
                raise _too_damaged() from error

    def close(self) -> None:
        self._open.close()

    def _opened(self, file: IO[bytes]) -> Any:
        file.seek(0)
        # A mapped file would count as memory in use.
        return self._pikepdf.open(file, access_mode=self._pikepdf.AccessMode.stream)

    def _opened_plain(self, file: IO[bytes]) -> Any:
        try:
            pdf = self._opened(file)
            if not pdf.is_encrypted:
                return pdf
            pdf.close()
        except self._pikepdf.PasswordError:
            pass
        except self._pikepdf.PdfError as error:
            raise ValueError(str(error).rpartition(": ")[2]) from error
        raise InputError("is encrypted. Save a copy without the protection, such as with qpdf --decrypt.")

    def _refuse_signed(self) -> None:
        root, dictionary = self._pdf.Root, self._pikepdf.Dictionary
        waiting, seen = list(root.get("/AcroForm", {}).get("/Fields", ())), set()
        signed = "/DocMDP" in root.get("/Perms", {})
        while waiting and not signed:
            field = waiting.pop()
            if isinstance(field, dictionary) and not (field.is_indirect and field.objgen in seen):
                seen.add(field.objgen)
                signed = isinstance(field.get("/V"), dictionary)
                waiting.extend(field.get("/Kids", ()))
        if signed:
            raise InputError("is signed, and any change would void the signature. Restore an unsigned copy.")

    def _find_scans(self) -> list[Scan]:
        scans: dict[tuple[int, int], Scan] = {}
        for number, page in enumerate(self._pdf.pages, 1):
            for scan in scans_on(self._pikepdf, page, number):
                # A picture that several pages show is restored once, and only if all of them allow it.
                if scan.exempt or scan.image.objgen not in scans:
                    scans[scan.image.objgen] = scan
                if not scan.exempt:
                    check_size(*size_of(scan.image))
        if not scans:
            raise ForeignFileError(
                "has no scan in it: no picture fills much of a page. Export its pictures to restore them.",
                "PDF with no scan",
            )
        return list(scans.values())

    def _decoded(self, scan: Scan) -> Page:
        try:
            return images.decode(self._pikepdf, scan.image)
        except (UnblurError, MemoryError):
            raise
        except Exception as error:  # One odd or damaged scan must not cost the other pages.
            cause = " ".join(str(error).rpartition(": ")[2].split())[:100]
            return Page.undecoded(f"Its scan cannot be read ({cause}), and stays as it is.")

    def _append(self, draft: IO[bytes], image: Any, page: bytes) -> _Replaced:
        record, _, data = page.partition(b"\n")
        try:
            offset, dictionary = draft.tell() + 1, images.new_dictionary(self._pikepdf, image, data)
        except (RuntimeError, ValueError, TypeError) as error:
            raise _too_damaged() from error
        draft.write(b"\n%d %d obj\n%s\nstream\n" % (*image.objgen, dictionary.unparse()))
        draft.writelines([data, b"\nendstream\nendobj\n"])
        return _Replaced(image.objgen, offset, zlib.crc32(data), record.decode())

    def _append_table(self, draft: IO[bytes], replaced: list[_Replaced]) -> None:
        start, old = draft.tell(), self._pdf.trailer
        trailer = {key: old[key] for key in ("/Root", "/Info", "/ID", "/Size") if key in old}
        rows = (b"%d 1\n%010d %05d n \n" % (one.key[0], one.offset, one.key[1]) for one in replaced)
        draft.writelines([b"xref\n", *rows, b"trailer\n"])
        draft.write(self._pikepdf.Dictionary(trailer | {"/Prev": self._last_table}).unparse())
        draft.write(b"\nstartxref\n%d\n%%%%EOF\n" % start)
        draft.flush()

    def _record(self, pdf: Any, replaced: list[_Replaced]) -> None:
        for one in replaced:
            image = pdf.get_object(one.key)
            if (
                not isinstance(image, self._pikepdf.Stream)
                or zlib.crc32(image.read_raw_bytes()) != one.checksum
            ):
                raise _too_damaged()
            self._add_event(pdf, image, one.record)
        self._add_event(pdf, pdf.Root, f"Scans restored: {len(replaced)}. The metadata of each says how.")

    def _add_event(self, pdf: Any, owner: Any, event: str) -> None:
        old, name = owner.get("/Metadata"), self._pikepdf.Name
        packet = xmp.with_events(
            old.read_bytes() if isinstance(old, self._pikepdf.Stream) else None, AGENT, [event]
        )
        owner.Metadata = pdf.make_stream(packet, Type=name.Metadata, Subtype=name.XML)


def _last_table(file: IO[bytes]) -> int:
    file.seek(max(file.seek(0, os.SEEK_END) - _TAIL, 0))
    tail = file.read()
    last = max(_LAST_TABLE.finditer(tail), key=re.Match.end, default=None)
    # A file for fast web view has an end marker near its start too.
    if not last or b"endobj" in tail[last.end() :]:
        raise EOFError("the file is cut short")
    return int(last[1])


def _too_damaged() -> InputError:
    return InputError("is a damaged PDF that cannot be rewritten safely. Repair it, such as with qpdf.")
