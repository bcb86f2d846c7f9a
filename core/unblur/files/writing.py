"""Write a file whole or not at all."""

import contextlib
import errno
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from ..errors import OutputError, UnblurError
from .access import pass_on_access
from .succession import broken_links, pass_on_dates

_partial_files: set[Path] = set()


def check_writable(path: Path) -> None:
    """Raise OutputError unless `path` can be written, once any missing folders above it are made."""
    with writing(path):
        if path.exists() and not path.is_file():
            raise OutputError(f"{path} is not an ordinary file. Choose another output name.")
        folder = next(parent for parent in path.resolve().parents if parent.exists())
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "it is write-protected")
        scratch_file(folder).close()


@contextlib.contextmanager
def whole_file(
    path: Path, source: Path | None = None, notes: list[str] | None = None, keep_dates: bool = False
) -> Iterator[IO[bytes]]:
    """A file that appears under `path`, in place of any other, only when the block ends without an error.

    It is no easier to read than `source`. `notes` is told what could not be kept of a replaced file.
    """
    with writing(path), contextlib.ExitStack() as stack:
        # A link keeps pointing at its file, and that file is replaced.
        final = path.resolve()
        final.parent.mkdir(parents=True, exist_ok=True)
        # Either kind vanishes even if the process is killed, but only the first can be given a name.
        nameless = _nameless_file(final.parent)
        draft = stack.enter_context(nameless or scratch_file(final.parent))
        yield draft
        partial = stack.enter_context(_partial_name(final))
        with nameless or partial.open("xb") as file:
            failures = pass_on_access(file.fileno(), source, final)
            if not nameless:
                draft.seek(0)
                shutil.copyfileobj(draft, file)
            file.flush()
            os.fsync(file.fileno())
            if nameless:
                # Python follows the link only when it is given a folder's descriptor, which goes unused.
                os.link(f"/proc/self/fd/{file.fileno()}", partial, src_dir_fd=file.fileno())
        failures += broken_links(final)
        if source and keep_dates:
            failures += pass_on_dates(source.stat(), partial)
        partial.replace(final)
        if notes is not None:
            notes += failures


def scratch_file(folder: Path) -> IO[bytes]:
    """A file that the system removes when it is closed, or when the process dies."""
    return tempfile.TemporaryFile(dir=folder, prefix=".unblur-")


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
        raise OutputError(f"cannot write {path} ({error}). Try another format, such as TIFF.") from error


def _nameless_file(folder: Path) -> IO[bytes] | None:
    if hasattr(os, "O_TMPFILE") and Path("/proc/self/fd").is_dir():
        with contextlib.suppress(OSError):
            return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666), "w+b")
    return None


@contextlib.contextmanager
def _partial_name(path: Path) -> Iterator[Path]:
    partial = path.with_name(f".unblur-{secrets.token_hex(6)}.part")
    _partial_files.add(partial)
    try:
        yield partial
    finally:
        partial.unlink(missing_ok=True)
        _partial_files.discard(partial)
