"""Write a file whole or not at all."""

import contextlib
import os
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from ..errors import OutputError, UnblurError
from . import windows
from .access import pass_on_access
from .causes import cause_of
from .succession import broken_links, pass_on_dates

_partial_files: set[Path] = set()
# On Windows a virus scanner or a preview holds a file for a moment.
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)


def check_writable(path: Path) -> None:
    """Raise OutputError unless `path` can be written, once any missing folders above it are made."""
    with writing(path):
        _check_name(path)
        folders = windows.real_path(path).parents
        scratch_file(next(filter(Path.exists, folders), path.parent)).close()
        for _ in _tries():
            if not (fault := windows.use_fault(path)):
                return
        raise _refusal(path, fault)


@contextlib.contextmanager
def whole_file(
    path: Path, source: Path | None = None, notes: list[str] | None = None, keep_dates: bool = False
) -> Iterator[IO[bytes]]:
    """A file that appears under `path`, in place of any other, only when the block ends without an error.

    It is no easier to read than `source`. `notes` is told what could not be kept of a replaced file.
    For Windows's sake the block must close the file that is replaced.
    """
    with writing(path), contextlib.ExitStack() as stack:
        _check_name(path)
        # A link keeps pointing at its file, and that file is replaced.
        final = windows.real_path(path)
        final.parent.mkdir(parents=True, exist_ok=True)
        partial = stack.enter_context(_partial_name(final))
        # Either kind vanishes even if the process is killed, but only the first can be given a name.
        nameless = _nameless_file(final.parent)
        with nameless or scratch_file(final.parent) as draft:
            yield draft
            if nameless:
                failures = pass_on_access(draft.fileno(), source, final)
                _sync(draft)
            if not (nameless and _linked(draft, partial)):
                with open(partial, "xb", opener=windows.create_removable) as file:
                    failures = pass_on_access(file.fileno(), source, final)
                    draft.seek(0)
                    shutil.copyfileobj(draft, file)
                    _sync(file)
        failures += broken_links(final)
        if source and keep_dates:
            failures += pass_on_dates(source.stat(), partial)
        _replace(partial, final, path)
        if notes is not None:
            notes += failures


def scratch_file(folder: Path) -> IO[bytes]:
    """A file that the system removes when it is closed, or when the process dies."""
    if not windows.WINDOWS:
        return tempfile.TemporaryFile(dir=folder, prefix=".unblur-")
    # There `tempfile` takes a refusal for a clash of names, and tries two thousand million others.
    return open(_hidden_name(windows.unlimited(folder), "tmp"), "x+b", opener=windows.create_fleeting)


def abandon_partial_files() -> None:
    """Remove what other threads are finishing, since the process may be killed before they notice a stop."""
    for partial in list(_partial_files):
        with contextlib.suppress(OSError):
            partial.unlink()


@contextlib.contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns every way of failing into one clear error."""
    try:
        yield
    except (UnblurError, MemoryError):
        raise
    except OSError as error:
        remedy = "Check the folder, its permissions and its free space."
        raise OutputError(f"cannot write {path} ({error.strerror or error}). {remedy}") from error
    except (ValueError, TypeError, RuntimeError) as error:
        remedy = "Try another format, such as TIFF."
        raise OutputError(f"cannot write {path} ({cause_of(error)}). {remedy}") from error


def _check_name(path: Path) -> None:
    if fault := windows.WINDOWS and (windows.name_fault(path) or windows.length_fault(path)):
        raise _refusal(path, fault)
    if path.exists() and not path.is_file():
        raise OutputError(f"{path} is not an ordinary file. Choose another output name.")
    if path.exists() and not os.access(path, os.W_OK):
        raise _refusal(path, "it is write-protected. Lift its read-only setting, or choose another name.")


def _refusal(path: Path, fault: str) -> OutputError:
    return OutputError(f"cannot write {path}: {fault}")


def _nameless_file(folder: Path) -> IO[bytes] | None:
    if windows.WINDOWS:
        # Not every server can be trusted to keep a file's second name when its first one goes.
        return None if windows.is_remote(folder) else scratch_file(folder)
    if hasattr(os, "O_TMPFILE") and Path("/proc/self/fd").is_dir():
        with contextlib.suppress(OSError):
            return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666), "w+b")
    return None


def _linked(file: IO[bytes], name: Path) -> bool:
    try:
        if windows.WINDOWS:
            os.link(file.name, name)
        else:
            # Python follows the link only when it is given a folder's descriptor, which goes unused.
            os.link(f"/proc/self/fd/{file.fileno()}", name, src_dir_fd=file.fileno())
    except OSError:  # A memory card's file system has no links.
        return False
    return True


def _sync(file: IO[bytes]) -> None:
    file.flush()
    os.fsync(file.fileno())


def _replace(partial: Path, final: Path, shown: Path) -> None:
    for _ in _tries():
        try:
            partial.replace(final)
            return
        except PermissionError as error:
            refused = error
    if fault := windows.use_fault(final):
        raise _refusal(shown, fault) from refused
    raise refused


def _tries() -> Iterator[None]:
    yield
    for pause in _PAUSES if windows.WINDOWS else ():
        time.sleep(pause)
        yield


def _hidden_name(folder: Path, suffix: str) -> Path:
    return folder / f".unblur-{secrets.token_hex(6)}.{suffix}"


@contextlib.contextmanager
def _partial_name(path: Path) -> Iterator[Path]:
    partial = _hidden_name(path.parent, "part")
    _partial_files.add(partial)
    try:
        yield partial
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
        _partial_files.discard(partial)
