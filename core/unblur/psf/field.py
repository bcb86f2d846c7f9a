"""A blur that varies across the picture. Positions run from -1 at one side to 1 at the other."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, Turn
from .base import Blur

# Whatever a field calls its zones by.
Zone = tuple[int, Any]


class Fringe(NamedTuple):
    """How one channel departs from green. The first two hold in the corners, and dwindle inwards."""

    shift: float = 0.0  # outwards, in pixels
    spread: float = 0.0  # how much greater its σ² is
    offset: tuple[float, float] = (0.0, 0.0)  # down and across, as a scanner or a lopsided crop leaves it

    def turned(self, turn: Turn) -> "Fringe":
        return self._replace(offset=turn.points((self.offset,))[0])


class Field(ABC):
    """The picture is cut into zones, each with one blur, which fade into one another.

    The blur that goes with a field is that of its sharpest part, or after a roll that of its middle.
    """

    form: str

    @abstractmethod
    def zones(self) -> list[Zone]: ...

    @abstractmethod
    def blur_in(self, zone: Zone, blur: Blur) -> Blur: ...

    @abstractmethod
    def shares(self, down: Array, across: Array) -> Iterator[tuple[Zone, Array]]:
        """The share of each zone that has any, on the grid of these positions. They sum to 1."""

    @abstractmethod
    def turned(self, turn: Turn) -> "Field": ...

    @abstractmethod
    def described(self, blur: Blur) -> str: ...

    @property
    @abstractmethod
    def most(self) -> float:
        """The widest blur's size over that of the one that goes with the field."""

    @property
    def is_defocus(self) -> bool:
        """A slope passes through the plane of focus. Its blurs are discs."""
        return self.form == "slope"

    def blur_at(self, down: float, across: float, blur: Blur) -> Blur:
        zone, _ = max(self.shares(np.array([down]), np.array([across])), key=lambda pair: pair[1].item())
        return self.blur_in(zone, blur)


def fade(away: Array, width: float) -> Array:
    """A zone's share this many zones from its middle. The fade takes `width` of the way to the next."""
    return ((0.5 - np.abs(away)) / width + 0.5).clip(0, 1)
