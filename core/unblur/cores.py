"""The processor's cores, which Unblur shares out itself."""

import ctypes
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import numpy as np

_lock = threading.Lock()
# For each user of `one_matrix_thread`, the number of threads that there were before the first.
_to_restore: list[int] = []


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def one_matrix_thread() -> Iterator[None]:
    """Rest OpenBLAS's own threads meanwhile, in the whole process.

    Our products are too small for them. They spin, and on a busy machine make the work many times slower.
    """
    threads, set_threads = matrix_threads()
    with _lock:
        _to_restore.append(_to_restore[0] if _to_restore else threads())
        set_threads(1)
    try:
        yield
    finally:
        with _lock:
            before = _to_restore.pop()
            if not _to_restore:
                set_threads(before)


@cache
def matrix_threads() -> tuple[Callable[[], int], Callable[[int], None]]:
    """The functions that get and set their number. The mathematics may not import threadpoolctl for this."""
    # Windows finds a function only in its own library, and other systems through any that links to it.
    bundled = (Path(np.__file__).parents[1] / "numpy.libs").glob("*openblas*")
    linked = getattr(sys.modules.get("numpy._core._multiarray_umath"), "__file__", None)
    for path in filter(None, (*bundled, linked)):
        for name in ("scipy_openblas_{}64_", "scipy_openblas_{}", "openblas_{}64_", "openblas_{}"):
            with suppress(OSError, AttributeError):
                library = ctypes.CDLL(str(path))
                return library[name.format("get_num_threads")], library[name.format("set_num_threads")]
    return lambda: 1, lambda _: None
