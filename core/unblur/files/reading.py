"""Open a picture file, whatever its name says, and turn every way of failing into one clear error."""

import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError, UnblurError
from . import raw, windows
from .catalogue import FORMATS, Format, format_of, start_of
from .causes import cause_of
from .document import Document
from .exif import dpi_of, parse_exif, says_adobe_rgb
from .page import RGB, Page, finish_palette
from .spaces import ADOBE_RGB

# Pillow warns, with a line of its source, of oddities in metadata that it then copes with.
warnings.filterwarnings("ignore", module=r"PIL\.")


@dataclass(frozen=True)
class Source:
    format: Format
    document: Document

    def pages(self) -> Iterator[Page]:
        with _reading(self.format.name):
            yield from map(_finished, self.document.pages())


@contextmanager
def open_source(path: Path) -> Iterator[Source]:
    check_readable(path)
    with _reading("picture"):
        start = start_of(path)
    if not start:
        raise InputError("is empty. Scan or copy it again.")
    if raw.is_raw(path, start):
        raise raw.refusal()
    if not (found := format_of(path, start)):
        *names, last = (known.name for known in FORMATS)
        raise InputError(f"is not a {', '.join(names)} or {last} file. Save it as one.")
    with _reading(found.name):
        document = found.open(path)
    with closing(document):
        yield Source(found, document)


def check_readable(path: Path) -> None:
    with _reading("picture"):
        try:
            path.stat()
            if not path.is_file():
                raise InputError("is not an ordinary file. To read from a pipe, name - as the input.")
            path.open("rb").close()
        except OSError as error:
            fault = windows.length_fault(path) or windows.use_fault(path)
            usual = f"({error.strerror}). Check the name and the permissions."
            raise InputError(
                f"cannot be opened: {fault}" if fault else f"cannot be opened {usual}"
            ) from error


def _finished(page: Page) -> Page:
    if not page.values.size:
        raise ValueError("it has no pixels")
    if page.paletted:
        finish_palette(page)
    # EXIF speaks where the format's own tags are silent.
    if page.exif:
        page.dpi = page.dpi or dpi_of(parse_exif(page.exif)[0])
        if page.colours == RGB and not (page.icc or page.space) and says_adobe_rgb(page.exif):
            page.space = ADOBE_RGB
    return page


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    try:
        yield
    except (UnblurError, MemoryError):
        raise
    except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
        raise InputError(
            f"cannot be opened ({error.strerror}). Check the name and the permissions."
        ) from error
    except Exception as error:  # Decoders raise almost anything on damaged data.
        raise InputError(
            f"is a damaged or unusual {kind} ({cause_of(error)}). Copy it again, or save it anew."
        ) from error
