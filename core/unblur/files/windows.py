"""Where Windows's files differ: the names that it takes, and files that are open."""

import ctypes
import os
import re
import sys
from pathlib import Path, PureWindowsPath

WINDOWS = sys.platform == "win32"
_VERBATIM = "\\\\?\\"
_LONGEST_PATH = 259
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[1-9¹²³]) *(\.|$)", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[<>:"|?*\0-\x1f]')
# CreateFileW's access rights, sharing modes and dispositions, and an error of its.
_READ, _WRITE = 0x80000000, 0x40000000
_SHARE_NOTHING, _SHARE_ALL = 0, 7
_CREATE_NEW, _OPEN_EXISTING = 1, 3
_SHARING_VIOLATION = 32


def name_fault(path: os.PathLike[str]) -> str:
    """Why no file should have this name, with the remedy. Some such would be written and never seen again."""
    name = PureWindowsPath(path)
    for part in name.parts[bool(name.anchor) :]:
        if found := _FORBIDDEN.search(part):
            return f"Windows allows no {found[0]} in a name. Choose another name."
        if found := _DEVICE.match(part):
            return f"Windows keeps the name {found[1]} for a device. Choose another name."
        if part.endswith((".", " ")) and part != "..":
            return "Windows allows no dot or space at the end of a name. Choose another name."
    return ""


def length_fault(path: Path) -> str:
    name = os.path.abspath(path)  # noqa: PTH100 (the limit is on the name as given)
    length = len(name.encode("utf-16-le", "surrogatepass")) // 2
    if length <= _LONGEST_PATH or name.startswith(_VERBATIM) or _takes_long_paths():
        return ""
    return (
        f"its path has {length} characters, and this Windows takes {_LONGEST_PATH}. "
        "Use a folder with a shorter path, or turn on long paths in Windows."
    )


def use_fault(path: Path) -> str:
    """Whether the file is open anywhere, which keeps it from being replaced."""
    try:
        if WINDOWS:
            os.close(_open(str(unlimited(path)), _READ, _SHARE_NOTHING, _OPEN_EXISTING))
    except OSError as error:
        if getattr(error, "winerror", 0) == _SHARING_VIOLATION:
            return "it is open in another program. Close it there, and try again."
    return ""


def unlimited(path: Path) -> Path:
    """A spelling to which no limit of length applies, for our own names beside one that only just fits."""
    name = os.path.abspath(path)  # noqa: PTH100
    if not WINDOWS or name.startswith((_VERBATIM, "\\\\.\\")):
        return path
    return Path(_VERBATIM + ("UNC" + name[1:] if name.startswith("\\\\") else name))


def real_path(path: Path) -> Path:
    """With links followed, and unlimited. Some virtual drives cannot tell where a name leads."""
    try:
        return unlimited(Path(os.path.realpath(path)))
    except OSError:
        return unlimited(path.absolute())


def is_remote(path: Path) -> bool:
    return unlimited(path).drive.upper().startswith(_VERBATIM + "UNC")


def create_removable(name: str, flags: int) -> int:
    """An opener for a new file that another thread can remove while it is open, as on other systems."""
    return _open(name, _WRITE, _SHARE_ALL, _CREATE_NEW) if WINDOWS else os.open(name, flags, 0o666)


def create_fleeting(name: str, flags: int) -> int:
    """An opener for a new file that goes when it is closed, even by the process's death."""
    return os.open(name, flags | vars(os)["O_TEMPORARY"])


def _takes_long_paths() -> bool:
    if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "RtlAreLongPathsEnabled"):
        return bool(ctypes.windll.ntdll.RtlAreLongPathsEnabled() & 0xFF)
    return True


def _open(name: str, access: int, sharing: int, disposition: int) -> int:
    if sys.platform != "win32":
        raise NotImplementedError
    import msvcrt
    from ctypes.wintypes import DWORD, HANDLE, LPCWSTR, LPVOID

    create = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
    create.argtypes, create.restype = (LPCWSTR, DWORD, DWORD, LPVOID, DWORD, DWORD, HANDLE), HANDLE
    handle = create(name, access, sharing, None, disposition, 0, None)
    if handle == HANDLE(-1).value:
        raise ctypes.WinError(ctypes.get_last_error())
    return msvcrt.open_osfhandle(handle, os.O_NOINHERIT)
