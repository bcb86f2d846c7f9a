"""Remove what the installer made. Pictures and the settings that GIMP saved stay."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .bootstrap import COMMANDS, command_path, data_folder, is_our_command, new_folder, remove_command
from .listing import remove_entry
from .register import plugin_folder

# Wait for the end of the input, and then for Windows to let go. Starting a program is cmd's only pause.
_SWEEP = "set /p _= & for /l %n in (1,1,300) do if exist {0} %ComSpec% /d /c rmdir /s /q {0}"


def remove_all(profiles: list[Path]) -> Iterator[Path]:
    """Yields each thing as it goes, or fails to."""
    remove_entry()
    for command in filter(is_our_command, map(command_path, COMMANDS)):
        with suppress(OSError):
            remove_command(command)
        yield command
    for folder in filter(Path.exists, map(plugin_folder, profiles)):
        shutil.rmtree(folder, ignore_errors=True)
        yield folder
    if data_folder().exists():
        os.chdir(data_folder().parent)  # Windows removes no folder in which a process stands.
        shutil.rmtree(data_folder(), ignore_errors=True)
        if sys.platform == "win32" and data_folder().exists():
            with suppress(OSError):
                _remove_running_files(data_folder())
        yield data_folder()


def _remove_running_files(folder: Path) -> None:
    """Windows lets this Python's files be moved but not deleted, so a shell that outlives us does that."""
    aside = new_folder(folder.parent / "Temp")
    for number, file in enumerate([path for path in folder.rglob("*") if path.is_file()]):
        with suppress(OSError):
            file.rename(aside / str(number))
    shutil.rmtree(folder, ignore_errors=True)
    waiting, _open_until_we_end = os.pipe()
    subprocess.Popen(
        f'"{os.environ.get("COMSPEC", "cmd")}" /d /q /s /c "{_SWEEP.format(aside.name)}"',
        cwd=aside.parent,
        stdin=waiting,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
