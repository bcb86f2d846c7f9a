"""Who may read an output: nobody who could not read its source, and all who could read what it replaces."""

import contextlib
import ctypes
import os
import stat
import sys
from pathlib import Path

_OWNER, _GROUP, _OTHERS = 0o700, 0o070, 0o007
_MACOS_ATTRIBUTES_AND_ACL = 5


def pass_on_access(descriptor: int, source: Path | None, replaced: Path) -> list[str]:
    """Give the open file its owner, permissions and extended attributes. Returns notes of what failed."""
    if not hasattr(os, "fchown"):
        return []  # On Windows a file inherits its folder's permissions.
    notes = _inherit(descriptor, replaced) if replaced.exists() else []
    mode = stat.S_IMODE((replaced.stat() if replaced.exists() else os.fstat(descriptor)).st_mode)
    if source and not (replaced.exists() and source.samefile(replaced)):
        mode &= _allowed_by(source.stat(), descriptor)
    # Some file systems have one mode for all files.
    with contextlib.suppress(OSError):
        os.fchmod(descriptor, mode)
    return notes


def _inherit(descriptor: int, replaced: Path) -> list[str]:
    old, failed = replaced.stat(), []
    if os.fstat(descriptor).st_gid != old.st_gid and not _give(descriptor, -1, old.st_gid):
        failed.append("group")
    if os.fstat(descriptor).st_uid != old.st_uid and not _give(descriptor, old.st_uid, -1):
        failed.append("owner")
    if sys.platform == "darwin":
        with replaced.open("rb") as file:
            if ctypes.CDLL(None).fcopyfile(file.fileno(), descriptor, None, _MACOS_ATTRIBUTES_AND_ACL):
                failed.append("attributes")
    for name in _attribute_names(replaced):
        try:
            os.setxattr(descriptor, name, os.getxattr(replaced, name))
        except OSError:
            failed.append(f"attribute {name}")
    return [f"The replaced file's {' and '.join(failed)} could not be kept."] if failed else []


def _attribute_names(path: Path) -> list[str]:
    try:
        return os.listxattr(path)
    except (OSError, AttributeError):  # Python has these on Linux only.
        return []


def _allowed_by(source: os.stat_result, descriptor: int) -> int:
    if source.st_mode & stat.S_IROTH:
        return 0o7777
    same_group = source.st_mode & stat.S_IRGRP and _give(descriptor, -1, source.st_gid)
    return _OWNER | (source.st_mode & _GROUP if same_group else 0) | source.st_mode & _OTHERS


def _give(descriptor: int, user: int, group: int) -> bool:
    try:
        os.fchown(descriptor, user, group)
    except OSError:
        return False
    return True
