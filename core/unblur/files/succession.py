"""What a result takes over from its source's entry in the folder, and what it cannot."""

import os
from pathlib import Path


def pass_on_dates(source: os.stat_result, result: Path) -> list[str]:
    """Returns a note if that fails."""
    try:
        os.utime(result, ns=(source.st_atime_ns, source.st_mtime_ns))
    except OSError as error:
        return [f"Its date could not be kept ({error.strerror})."]
    return []


def broken_links(replaced: Path) -> list[str]:
    """A note if the file has other names, which a new file under this one will not share."""
    others = replaced.stat().st_nlink - 1 if replaced.exists() else 0
    if others < 1:
        return []
    names = "its other name keeps" if others == 1 else f"its {others} other names keep"
    return [f"The replaced file was a hard link: {names} the old picture."]
