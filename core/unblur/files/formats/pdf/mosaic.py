"""Join the strips or tiles in which a scanner or a printer driver has stored one picture."""

import math
from bisect import bisect_left, insort
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....arrays import Array, Box
from .drawing import Placed, is_bilevel
from .geometry import Bounds, matrix_of, moved

# Writers round their numbers, and let strips overlap so that no hairline shows between them.
_SLACK_PIXELS, _SLACK_POINTS, _SLACK_SHARE = 1.5, 1.0, 0.02
_MOST_OVERLAP, _SNAP = 16, 0.75
# Blank strips may be left out, so what is this much wider than tall belongs together across a gap.
_STRIP = 4
_POINTS_PER_INCH = 72
# In the unit square: where the first row begins and ends, and where the first column ends.
_CORNERS = (0, 1), (1, 1), (0, 0)


@dataclass(frozen=True)
class Mosaic:
    """A picture on a page, in one piece or in several."""

    pieces: list[Placed]  # in the order of drawing
    boxes: list[Box]  # where each lies in the whole

    @cached_property
    def size(self) -> tuple[int, int]:
        return max(box.x + box.width for box in self.boxes), max(box.y + box.height for box in self.boxes)

    @cached_property
    def bounds(self) -> Bounds:
        return Bounds.around([piece.bounds for piece in self.pieces])

    @property
    def dpi(self) -> float:
        first = self.pieces[0]
        return _POINTS_PER_INCH * math.sqrt(math.prod(first.size) / abs(np.linalg.det(first.matrix)))

    @property
    def is_see_through(self) -> bool:
        return self.pieces[0].is_see_through


def mosaics_of(pictures: list[Placed]) -> list[Mosaic]:
    """Each picture is in one of them."""
    found = [mosaic for kind in _by_kind(pictures) for mosaic in _joined(kind)]
    return sorted(found, key=lambda mosaic: mosaic.pieces[0].order)


def _joined(pictures: list[Placed]) -> Iterator[Mosaic]:
    corners = np.array([moved(_CORNERS, one.matrix) for one in pictures])
    sizes, areas = np.array([one.size for one in pictures]), np.array([one.bounds.area for one in pictures])
    waiting = np.arange(len(pictures))
    while len(waiting):
        # The largest gives the scale most exactly.
        model = waiting[areas[waiting].argmax()]
        edges, misfit, slack = _on_the_grid_of(pictures[model], corners[waiting], sizes[waiting])
        misfit[waiting == model] = 0
        alike, taken = np.flatnonzero(misfit <= slack), []
        for group in (alike[members] for members in _groups(edges[alike], slack)):
            # A sliver fits almost any scale, and may belong to a picture that is yet to come.
            if misfit[group].min() <= 0:
                yield _mosaic([pictures[index] for index in waiting[group]], edges[group])
                taken.append(group)
        waiting = np.delete(waiting, np.concatenate(taken))


def _by_kind(pictures: list[Placed]) -> list[list[Placed]]:
    kinds: dict[tuple[bool, bool], list[Placed]] = {}
    for picture in pictures:
        kinds.setdefault((is_bilevel(picture.image), picture.is_see_through), []).append(picture)
    return list(kinds.values())


def _on_the_grid_of(model: Placed, corners: Array, sizes: Array) -> tuple[Array, Array, float]:
    """In the model's pixels: each picture's edges, how far off its scale and direction are, and the slack."""
    to_pixels = np.linalg.inv(model.matrix) @ matrix_of(
        (model.size[0], 0, 0, -model.size[1], 0, model.size[1])
    )
    first, right, below = moved(corners, to_pixels).reshape(-1, 3, 2).swapaxes(0, 1)
    slack = max(_SLACK_PIXELS, _SLACK_POINTS * float(np.abs(to_pixels[:2, :2]).max()))
    misfit = np.abs(right - first - sizes * (1, 0)) + np.abs(below - first - sizes * (0, 1))
    edges = np.column_stack([first, right[:, 0], below[:, 1]])
    return edges, (misfit - _SLACK_SHARE * sizes).max(1), slack


def _groups(edges: Array, slack: float) -> list[list[int]]:
    """Of those that touch along an edge. `edges` holds the left, top, right and bottom of each."""
    starts, ends = edges[:, :2], edges[:, 2:]
    sides = ends - starts
    is_strip = sides >= _STRIP * sides[:, ::-1]
    labels, is_piece = np.arange(len(edges)), np.ones(len(edges), bool)
    for last in range(1, len(edges)):
        shared = np.minimum(ends[:last], ends[last]) - np.maximum(starts[:last], starts[last])
        is_deep = shared > np.minimum(_MOST_OVERLAP, np.minimum(sides[:last], sides[last]) / 2)
        if (is_deep.all(1) & is_piece[:last]).any():
            is_piece[last] = False  # It lies on another, as a stamp does.
            continue
        same_start, same_end = (np.abs(side[:last] - side[last]) <= slack for side in (starts, ends))
        touches = is_deep & (same_start | same_end) & (shared[:, ::-1] >= -slack)
        stacks = same_start & same_end & is_strip[:last] & is_strip[last]
        neighbours = labels[:last][(touches | stacks).any(1) & is_piece[:last]]
        labels[np.isin(labels, neighbours)] = last
    return [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]


def _mosaic(pieces: list[Placed], edges: Array) -> Mosaic:
    across, down = (
        _offsets(edges[:, axis], edges[:, axis + 2], [piece.size[axis] for piece in pieces])
        for axis in (0, 1)
    )
    return Mosaic(pieces, [Box(x, y, *piece.size) for x, y, piece in zip(across, down, pieces, strict=True)])


def _offsets(starts: Array, ends: Array, lengths: list[int]) -> list[int]:
    """In whole pixels. Each is counted from the nearest edge that is known, so that no errors add up."""
    known, offsets = [(float(starts.min()), 0)], [0] * len(lengths)
    for index in np.argsort(starts):
        start = float(starts[index])
        at = bisect_left(known, (start, 0))
        place, pixel = min(known[max(at - 1, 0) : at + 1], key=lambda edge: abs(edge[0] - start))
        offsets[index] = max(pixel + (round(start - place) if abs(start - place) > _SNAP else 0), 0)
        insort(known, (start, offsets[index]))
        insort(known, (float(ends[index]), offsets[index] + lengths[index]))
    return offsets
