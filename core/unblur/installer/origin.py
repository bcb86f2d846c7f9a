"""Where the running Python came from."""

import sys
from pathlib import Path

from .bootstrap import data_folder

# In a download's Python: the checksum of each of its other files.
CONTENTS = "contents.json"


def is_download() -> bool:
    """Whether it is a download's, or the installed copy of one. Such a Python needs no other."""
    return Path(sys.prefix, CONTENTS).is_file()


def is_private() -> bool:
    """Whether the installer made it, and not pip or pipx."""
    return data_folder().resolve() in Path(sys.prefix).resolve().parents


def install_again() -> str:
    return 'open "Install Unblur" again' if is_download() else "run: unblur-setup install"
