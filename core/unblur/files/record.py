"""The line that says, in each output, what was done to it. docs/files.md defines it."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from ..version import __version__

AGENT = f"Unblur {__version__}"
_FORMAT = 1
# Later formats are recognised too, so that a newer Unblur's work is not done again.
LINE = re.compile(rb"Unblur record \d{1,4}:((?: [a-z_]{1,40}=[\w.+-]{1,40}){1,40});")
_PIECE, _LONGEST = 1 << 20, 4096


def record_line(facts: Mapping[str, object]) -> str:
    words = (
        f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={value}"
        for name, value in {"version": __version__, **facts}.items()
        if value is not None
    )
    return f"Unblur record {_FORMAT}: {' '.join(words)};"


def records_in(path: Path) -> list[dict[str, str]]:
    """Every format holds the line as plain text, so it is found without decoding anything."""
    try:
        return [dict(word.split("=") for word in line.decode().split()) for line in _lines(path)]
    except OSError:
        return []


def was_restored(records: list[dict[str, str]]) -> bool:
    """Whether any of them tells of more than a change of format."""
    return any(record.get("passes") != "0" for record in records)


def _lines(path: Path) -> Iterator[bytes]:
    if not path.is_file():
        return
    with path.open("rb") as file:
        tail = b""
        while piece := file.read(_PIECE):
            text = tail + piece
            yield from (found[1] for found in LINE.finditer(text) if found.end() > len(tail))
            tail = text[-_LONGEST:]
