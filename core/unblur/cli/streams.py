"""`-` for standard input and output. Formats need to seek, so both pass through a private folder."""

import shutil
import sys
from pathlib import Path

from ..errors import ArgumentError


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
