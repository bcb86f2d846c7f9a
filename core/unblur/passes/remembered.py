"""Keep the last tiles, so that a preview needs no passes for a new strength, and few after a scroll."""

from dataclasses import dataclass, field
from threading import Lock

from ..arrays import Array
from .place import Place
from .tiles import Passes, Tiling

_KEPT_BYTES = 50_000_000


@dataclass(frozen=True, eq=False)
class RememberedPasses:
    """For one picture only, since a tile is known by its place. The tiles that it gives are read-only."""

    passes: Passes
    _tiles: dict[tuple[Place, tuple[int, ...]], Array] = field(default_factory=dict)  # the oldest first
    _lock: Lock = field(default_factory=Lock)

    @property
    def count(self) -> int:
        return self.passes.count

    @property
    def reach(self) -> int:
        return self.passes.reach

    @property
    def tiling(self) -> Tiling:
        return self.passes.tiling

    def apply(self, light: Array, place: Place) -> Array:
        with self._lock:
            tile = self._tiles.pop((place, light.shape), None)
        if tile is None:
            tile = self.passes.apply(light, place)
            tile.flags.writeable = False
        with self._lock:
            self._tiles[place, light.shape] = tile
            while sum(kept.nbytes for kept in self._tiles.values()) > _KEPT_BYTES:
                del self._tiles[next(iter(self._tiles))]
        return tile

    def response(self, down: Array, across: Array) -> Array:
        return self.passes.response(down, across)
