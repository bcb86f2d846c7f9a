"""Hints to glibc's allocator, which gives each thread a heap of its own. Elsewhere they do no harm."""

import ctypes
from contextlib import suppress

import numpy as np

_LARGE_BLOCK = 32_000_000


def keep_freed_memory() -> None:
    """Having freed one large block, it keeps a tile's memory, and does not fetch it anew for the next."""
    np.empty(_LARGE_BLOCK, np.uint8)


def return_freed_memory() -> None:
    """What one thread has left in its heap, the others cannot use."""
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
