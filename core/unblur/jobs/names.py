"""Names of files, as they are compared and as they are shown."""

import sys
import unicodedata
from pathlib import Path

from ..files.windows import real_path

# Controls, line separators, undecodable bytes, and what turns the direction of the text after it.
_UNPRINTABLE = ("Cc", "Zl", "Zp", "Cs")
_TURNING = ("LRE", "RLE", "LRO", "RLO", "LRI", "RLI", "FSI", "PDF", "PDI")


def identity(path: Path) -> str:
    """The same for all names that lead to one place."""
    name = str(real_path(path))
    if sys.platform == "darwin":
        return unicodedata.normalize("NFD", name).casefold()
    if sys.platform == "win32":
        # Letter by letter, as Windows does it: Maße and Masse are two files.
        return "".join(one.upper() if len(one.upper()) == 1 else one for one in name)
    return name


def printable(text: str) -> str:
    """With control characters spelt out, so that a name or a tag cannot steer the terminal."""
    return "".join(
        ascii(letter)[1:-1]
        if unicodedata.category(letter) in _UNPRINTABLE or unicodedata.bidirectional(letter) in _TURNING
        else letter
        for letter in text
    )
