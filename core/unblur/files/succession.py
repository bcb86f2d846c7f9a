"""How a result stands to its source in the folder: its date, its other names and its size."""

import os
from pathlib import Path
from typing import IO

# The record alone may be larger than a tiny file.
_NOTABLE_GROWTH, _SLACK_BYTES = 3, 4096


def pass_on_dates(source: os.stat_result, result: Path) -> list[str]:
    """Returns a note if that fails."""
    try:
        os.utime(result, ns=(source.st_atime_ns, source.st_mtime_ns))
    except OSError as error:
        return [f"Its date could not be kept ({error.strerror})."]
    return []


def growth(source: Path, result: IO[bytes]) -> list[str]:
    """A note if the result is far larger."""
    before, after = source.stat().st_size, result.seek(0, os.SEEK_END)
    if after <= max(_NOTABLE_GROWTH * before, before + _SLACK_BYTES):
        return []
    return [
        f"The file has grown {after / before:.1f}-fold, from {before / 1000:,.0f} to {after / 1000:,.0f} kB."
    ]


def broken_links(replaced: Path) -> list[str]:
    """A note if the file has other names, which a new file under this one will not share."""
    others = replaced.stat().st_nlink - 1 if replaced.exists() else 0
    if others < 1:
        return []
    names = "its other name keeps" if others == 1 else f"its {others} other names keep"
    return [f"The replaced file was a hard link: {names} the old picture."]
