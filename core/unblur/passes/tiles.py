"""Run passes over a picture tile by tile, on all cores and in little memory."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Array, Box
from ..cores import cores, one_matrix_thread
from ..fourier import quick_length
from ..pixels.picture import Picture
from .heap import keep_freed_memory, return_freed_memory
from .place import Place

Progress = Callable[[float], None]

_WORK_BYTES = 250_000_000
_FEW_TILES = 12


class Tiling(NamedTuple):
    """The tiles that suit some passes. Large ones waste less on margins, and small ones less on a preview."""

    side: int = 480  # with the margins, but for the spare one
    spare: int = 0  # the part of the reach that most tiles do not use
    bytes_per_pixel: int = 150


class Passes(Protocol):
    """A local filter on planes of light."""

    @property
    def count(self) -> int: ...

    @property
    def reach(self) -> int:
        """How far one pixel's influence extends. `apply` may spoil a margin of this width."""

    @property
    def tiling(self) -> Tiling: ...

    def apply(self, light: Array, place: Place) -> Array:
        """The filtered C×H×W light, as a new array."""

    def response(self, down: Array, across: Array) -> Array:
        """The filter function on the grid of these frequencies."""


@one_matrix_thread()
def run_passes(
    picture: Picture,
    passes: Passes,
    strength: float = 1.0,
    box: Box | None = None,
    *,
    progress: Progress | None = None,
    deliver: Callable[[Array], None] | None = None,
    threads: int = 0,
    side: int = 0,
) -> Array:
    """The filtered values of `box`, or of the whole picture.

    The tiles lie on one grid whatever the box, so a preview equals that part of the whole result.
    `deliver` gets each band of rows as it is finished. An exception from it or `progress` stops the work.
    """
    wanted, reach = box or picture.box, passes.reach
    result = np.empty((wanted.height, wanted.width, picture.values.shape[2]), picture.values.dtype)
    width, height = (_tile_side(length, passes, side) for length in picture.box[2:])

    def work(tile: Box) -> Box:
        # The last tiles are only as large as the picture needs.
        sides = (
            _tile_side(length, passes, whole)
            for length, whole in zip(tile.overlap(picture.box)[2:], (width, height), strict=True)
        )
        padded, part = Box(tile.x - reach, tile.y - reach, *sides), tile.overlap(wanted)
        light = picture.light(padded, reach)
        inside = (slice(None), *part.within(padded))
        with np.errstate(over="ignore", invalid="ignore"):
            filtered = passes.apply(light, Place.of(padded, picture.box))[inside]
            if strength != 1:
                filtered = light[inside] + np.float32(strength) * (filtered - light[inside])
            if picture.alpha:
                # A faint pixel was filtered with its neighbours' colour, and keeps its own.
                own = picture.decode(picture.cropped(part).values)[0]
                filtered = own + (filtered - light[inside]) / (
                    1 + np.square(300 * (own - light[inside])).sum(0)
                )
        picture.store(filtered, part, result[part.within(wanted)])
        return part

    tiles = list(_grid(wanted, width - 2 * reach, height - 2 * reach))
    keep_freed_memory()
    if len(tiles) > _FEW_TILES:
        return_freed_memory()
    affordable = max(_WORK_BYTES // (width * height * passes.tiling.bytes_per_pixel), 1)
    pool = ThreadPoolExecutor(min(threads or cores(), affordable))
    try:
        for done, part in enumerate(pool.map(work, tiles), 1):
            if deliver and part.x + part.width == wanted.x + wanted.width:
                deliver(result[part.within(wanted)[0]])
            if progress:
                progress(done / len(tiles))
    finally:
        pool.shutdown(cancel_futures=True)
    return result


def _tile_side(length: int, passes: Passes, side: int) -> int:
    """The side of a tile with its margins, no larger than the picture needs."""
    # It is the tile without its spare margin that must suit the FFT.
    usual, spare, _ = passes.tiling
    reach = passes.reach - spare
    wanted = side - 2 * spare if side else max(usual, 3 * reach)
    return quick_length(min(max(wanted, 2 * reach + 1), length + 2 * reach)) + 2 * spare


def _grid(box: Box, width: int, height: int) -> Iterator[Box]:
    for y in range(box.y // height * height, box.y + box.height, height):
        for x in range(box.x // width * width, box.x + box.width, width):
            yield Box(x, y, width, height)
