"""Write a PDF with new pictures. qpdf would hold those in memory, so they are appended to a copy on disk."""

import shutil
import zlib
from typing import IO, Any, NamedTuple

from ....errors import InputError
from ... import xmp
from ...record import AGENT
from . import images
from .opening import opened, save
from .sharing import Key


class _Replaced(NamedTuple):
    key: Key
    offset: int
    checksum: int
    record: str


class Update:
    def __init__(self, pikepdf: Any, original: IO[bytes], draft: IO[bytes]) -> None:
        self._pikepdf, self._draft = pikepdf, draft
        self._replaced: list[_Replaced] = []
        original.seek(0)
        shutil.copyfileobj(original, draft)

    def replace(self, image: Any, data: bytes, record: str) -> None:
        try:
            dictionary = images.new_dictionary(self._pikepdf, image, data)
        except (RuntimeError, ValueError, TypeError) as error:
            raise _too_damaged() from error
        self._replaced.append(_Replaced(image.objgen, self._draft.tell() + 1, zlib.crc32(data), record))
        self._draft.write(b"\n%d %d obj\n%s\nstream\n" % (*image.objgen, dictionary.unparse()))
        self._draft.writelines([data, b"\nendstream\nendobj\n"])

    def write(self, file: IO[bytes], old_trailer: Any, last_table: int, linearize: bool) -> None:
        """qpdf tidies the copy into `file`, without the old pictures."""
        self._append_table(old_trailer, last_table)
        try:
            with opened(self._pikepdf, self._draft) as pdf:
                self._record(pdf)
                save(self._pikepdf, pdf, file, linearize)
        except self._pikepdf.PdfError as error:
            raise _too_damaged() from error

    def _append_table(self, old: Any, last_table: int) -> None:
        draft, start = self._draft, self._draft.tell()
        trailer = {key: old[key] for key in ("/Root", "/Info", "/ID", "/Size") if key in old}
        rows = (b"%d 1\n%010d %05d n \n" % (one.key[0], one.offset, one.key[1]) for one in self._replaced)
        draft.writelines([b"xref\n", *rows, b"trailer\n"])
        draft.write(self._pikepdf.Dictionary(trailer | {"/Prev": last_table}).unparse())
        # Where the old objects have no table, qpdf must search for them all.
        draft.write(b"\nstartxref\n%d\n%%%%EOF\n" % (start if last_table else 0))
        draft.flush()

    def _record(self, pdf: Any) -> None:
        for one in self._replaced:
            image = pdf.get_object(one.key)
            if (
                not isinstance(image, self._pikepdf.Stream)
                or zlib.crc32(image.read_raw_bytes()) != one.checksum
            ):
                raise _too_damaged()
            if one.record:
                self._add_event(pdf, image, one.record)
        count = sum(bool(one.record) for one in self._replaced)
        self._add_event(pdf, pdf.Root, f"Scans restored: {count}. The metadata of each says how.")

    def _add_event(self, pdf: Any, owner: Any, event: str) -> None:
        old, name = owner.get("/Metadata"), self._pikepdf.Name
        packet = old.read_bytes() if isinstance(old, self._pikepdf.Stream) else None
        packet = xmp.with_events(packet, AGENT, [event])
        owner.Metadata = pdf.make_stream(packet, Type=name.Metadata, Subtype=name.XML)


def _too_damaged() -> InputError:
    return InputError("is a damaged PDF that cannot be rewritten safely. Repair it, such as with qpdf.")
