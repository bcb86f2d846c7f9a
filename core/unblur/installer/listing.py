"""The entry by which Unblur is removed without typing: in Windows's list of apps, or a desktop's menu."""

import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from ..version import __version__
from .bootstrap import data_folder
from .origin import is_download

_UNINSTALL = (sys.executable, "-I", "-B", "-m", "unblur.installer.download", "--uninstall", "--wait")

if sys.platform == "win32":
    import winreg

    _APPS = r"Software\Microsoft\Windows\CurrentVersion\Uninstall"
    _OURS = winreg.HKEY_CURRENT_USER, rf"{_APPS}\Unblur"

    def add_entry() -> None:
        texts = {
            "DisplayName": "Unblur",
            "DisplayVersion": __version__,
            "InstallLocation": str(data_folder()),
            "UninstallString": subprocess.list2cmdline(_UNINSTALL),
        }
        with winreg.CreateKey(*_OURS) as key:
            for name, text in texts.items():
                winreg.SetValueEx(key, name, 0, winreg.REG_SZ, text)
            for name in ("NoModify", "NoRepair"):
                winreg.SetValueEx(key, name, 0, winreg.REG_DWORD, 1)

    def remove_entry() -> None:
        with suppress(OSError):
            with winreg.OpenKey(*_OURS) as key:
                place = winreg.QueryValueEx(key, "InstallLocation")[0]
            if Path(place) == data_folder():
                winreg.DeleteKey(*_OURS)

    def listed_gimps() -> list[Path]:
        """The folders, on any drive, that GIMP's own installer has entered in the same list."""
        folders = []
        for root in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
            with suppress(OSError), winreg.OpenKey(root, _APPS) as apps:
                names = [winreg.EnumKey(apps, number) for number in range(winreg.QueryInfoKey(apps)[0])]
                for name in (name for name in names if name.lower().startswith("gimp")):
                    with suppress(OSError), winreg.OpenKey(apps, name) as key:
                        folders.append(Path(winreg.QueryValueEx(key, "InstallLocation")[0]))
        return folders

else:

    def add_entry() -> None:
        """Only for a download. Whoever installs from a checkout has a terminal."""
        remove_entry()
        if is_download():
            _menu_entry().parent.mkdir(parents=True, exist_ok=True)
            _menu_entry().write_text(
                "[Desktop Entry]\nType=Application\nName=Uninstall Unblur\nIcon=edit-delete\n"
                f"Categories=Settings;\nTerminal=true\nExec={' '.join(map(_quoted, _UNINSTALL))}\n",
                "utf-8",
                "surrogateescape",
            )

    def remove_entry() -> None:
        with suppress(OSError):
            _menu_entry().unlink()

    def listed_gimps() -> list[Path]:
        return []

    def _menu_entry() -> Path:
        return data_folder().parent / "applications" / "unblur-uninstall.desktop"

    def _quoted(word: str) -> str:
        """A desktop entry is unescaped twice: as a value, and then as a command."""
        return '"' + re.sub(r'["`$\\]', r"\\\g<0>", word).replace("\\", "\\\\").replace("%", "%%") + '"'
