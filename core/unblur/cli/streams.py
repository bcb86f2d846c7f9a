"""The standard streams. Formats need to seek, so `-` for input or output passes through a private folder."""

import io
import os
import shutil
import sys
from pathlib import Path

from ..errors import ArgumentError


def allow_any_name() -> None:
    """No file's name may stop the run, or be lost from its log."""
    chosen = os.environ.get("PYTHONIOENCODING") and not sys.flags.ignore_environment
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows gives a redirected stream a code page of some 200 letters.
            narrow = sys.platform == "win32" and not chosen
            stream.reconfigure(encoding="utf-8" if narrow else None, errors="backslashreplace")


def save_input(folder: Path) -> Path:
    if sys.stdin is None or sys.stdin.isatty():
        raise ArgumentError("- reads a picture from standard input. Pipe one in, or name a file.")
    path = folder / "input"
    with path.open("wb") as file:
        shutil.copyfileobj(sys.stdin.buffer, file)
    return path


def output_path(folder: Path) -> Path:
    if sys.stdout is None or sys.stdout.isatty():
        raise ArgumentError("- writes the picture to standard output. Redirect that, or give -o a name.")
    return folder / "output"


def send_output(path: Path) -> None:
    with path.open("rb") as file:
        shutil.copyfileobj(file, sys.stdout.buffer)
    sys.stdout.buffer.flush()
