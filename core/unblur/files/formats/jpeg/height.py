"""A sheet feeder writes its header before it knows the page's length: a height of 0, 65535 or too much.

A DNL marker after the data gives the true one, and `split` minds that. Without it, only the data tell.
"""

from typing import Any

import numpy as np

from ....arrays import Array
from ...page import MAX_PIXELS
from ..pillow import open_still
from .segments import END, Parts, with_filler, with_height

TALLEST = 65500  # that libjpeg takes
_BLOCK, _NO_DATA = 8, (127, 128)


def is_open_ended(parts: Parts) -> bool:
    return not 0 < parts.frame.height <= TALLEST


def ends_in_grey(values: Array) -> bool:
    """As it does where the decoder has run out of data."""
    return bool(np.isin(values[-1, -_BLOCK:], _NO_DATA).all())


def rows_of_data(parts: Parts) -> tuple[int, bool] | None:
    """How many rows have data, and whether the last is whole. None if none lacks any, or we cannot tell."""
    frame = parts.frame
    if len(parts.scans) > 1 or frame.bits != 8 or not frame.is_sequential_huffman or not frame.width:
        return None
    if is_open_ended(parts):
        parts = with_height(parts, min(TALLEST, MAX_PIXELS // frame.width))
    # What follows the data makes a difference only to the blocks that have none.
    stream = parts.stream().rstrip(b"\xff")
    plain, filled = (_block_means(data + END) for data in (stream, with_filler(stream)))
    differing: Array = np.atleast_3d(plain != filled).max(2)
    if not differing.any():
        return None
    across, down = frame.blocks_per_unit
    row = int(differing.any(1).argmax()) // down * down
    # The data end within the first unit that differs, or just before it.
    is_whole = differing[row : row + down, : 2 * across].any()
    return _BLOCK * (row if is_whole else row + down), bool(is_whole)


def _block_means(stream: bytes) -> Array:
    image: Any = open_still(stream, "JPEG")
    image.draft("L", (1, 1))
    return np.asarray(image)
