"""Where a tile lies in its picture."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, Box, Turn


class Place(NamedTuple):
    """The tile's first pixel, `down` and `across` from the centre of a picture of this size."""

    down: float
    across: float
    height: float
    width: float

    @classmethod
    def of(cls, tile: Box, picture: Box) -> "Place":
        return cls(
            tile.y - (picture.height - 1) / 2, tile.x - (picture.width - 1) / 2, picture.height, picture.width
        )

    def moved(self, down: float, across: float) -> "Place":
        return self._replace(down=self.down + down, across=self.across + across)

    def turned(self, turn: Turn, shape: tuple[int, ...]) -> "Place":
        """Of a tile of this shape, once it and the picture are turned."""
        down = 1 - shape[-2] - self.down if turn.rows else self.down
        across = 1 - shape[-1] - self.across if turn.columns else self.across
        if turn.transposed:
            return Place(across, down, self.width, self.height)
        return Place(down, across, self.height, self.width)

    def positions(self, shape: tuple[int, ...]) -> tuple[Array, Array]:
        """Of the tile's rows and columns, from -1 at one side of the picture to 1 at the other."""
        rows, columns = self.down + np.arange(shape[-2]), self.across + np.arange(shape[-1])
        return 2 * rows / self.height, 2 * columns / self.width
