"""An open file, as its pages."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO, Protocol

from .page import Page


class Document(Protocol):
    page_count: int
    largest_page: int  # in pixels, where there are several

    def pages(self) -> Iterator[Page]: ...

    def rewrite(self, file: IO[bytes], pages: Iterable[bytes | None], scratch: Path) -> None:
        """Write the document with these encoded pages for its own. None keeps a page as it is."""

    def close(self) -> None: ...


class OnePage:
    """The document of a format that holds one picture."""

    page_count, largest_page = 1, 0

    def __init__(self, decode: Callable[[bytes], Page], path: Path) -> None:
        self._decode, self._path = decode, path

    def pages(self) -> Iterator[Page]:
        yield self._decode(self._path.read_bytes())

    def rewrite(self, file: IO[bytes], pages: Iterable[bytes | None], scratch: Path) -> None:
        file.writelines(filter(None, pages))

    def close(self) -> None:
        pass
