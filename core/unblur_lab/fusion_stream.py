"""Fresh cases for the fusion network while it is fitted. A long fit on one set would learn that set."""

from collections import deque
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from unblur.arrays import Array, Turn
from unblur.passes.evidence import FOR_PIXELS

from .fusion_cases import Case

# So many scenes' cases fit in memory, and the fit starts with this share of all scenes.
_KEPT, _AT_FIRST = 1400, 0.05
_LEAST_AT_FIRST = 12
_UNFOLDED = ("busy", "colour")


class Stream:
    """A window that slides over the stored cases of `count` scenes, which may still be in the making."""

    def __init__(self, scenes: Iterable[list[Path]], count: int) -> None:
        self._scenes, self._count, self._reached = iter(scenes), count, 0
        self._window: deque[list[Case]] = deque(maxlen=_KEPT)
        self.cases: list[Case] = []
        self.coloured: list[Case] = []
        self.drawn = 0

    def advance(self, progress: float) -> None:
        """To where the fit is, from 0 to 1. The window depends on nothing else, so a fit can resume."""
        first = min(max(_AT_FIRST * self._count, _LEAST_AT_FIRST), self._count)
        # The last scenes come early enough to be used.
        wanted = round(np.interp(progress, (0, 0.85), (first, self._count)))
        if wanted == self._reached:
            return
        for number in range(self._reached, wanted):
            paths = next(self._scenes)
            self.drawn += len(paths)
            if number >= wanted - _KEPT:
                self._window.append([dict(np.load(path)) for path in paths])
        self._reached, self.cases = wanted, [case for scene in self._window for case in scene]
        self.coloured = [case for case in self.cases if "colour" in case]


def turned(name: str, values: Array, turn: Turn) -> Array:
    """This part of a case, as the turned frame would have given it."""
    corners = turn.apply(np.arange(4).reshape(2, 2)).ravel()
    if name == "signs":
        order = np.arange(values.shape[-1])
        order[:FOR_PIXELS] = order[:FOR_PIXELS].reshape(-1, 4)[:, corners].ravel()
        return turn.apply(values.take(order, 2).transpose(2, 0, 1)).transpose(1, 2, 0)
    return turn.apply(values if name in _UNFOLDED else values[..., corners, :, :])
