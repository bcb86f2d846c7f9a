"""Choose the parts of a picture that show its blur best. The cost does not grow with the picture."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ..arrays import Array, Box, Turn, box_mean, halved
from ..passes.neighbourhood import extreme
from ..pixels.picture import Picture

SMALLEST_SIDE = 24
_THUMBNAIL_SIDE = 384
_GRID_SIDE = 64
_NEAR = 6  # samples
_DARK = 0.03
_ON_A_HOLE = -2.0
# Shares of the most opacity below which a pixel is hidden, and of a patch or the picture that may be.
_FAINT, _HOLES_IN_A_PATCH, _HOLES = 0.25, 0.01, 0.001
# Shares of the most detail that one of the best patches has, and that any useful one has.
_AMONG_THE_BEST, _USEFUL = 0.25, 0.15
_STRIDE = 0.75  # of a patch
_MARGIN_NOISE = 0.1
_AT_A_TIME = 300_000  # pixels


class Overview:
    """The grey light at evenly spread pixels, from which the parts are chosen."""

    def __init__(self, picture: Picture) -> None:
        self.picture = picture
        lengths = picture.values.shape[:2]
        self._rows, self._columns = (_spread(length - 1, min(length, _THUMBNAIL_SIDE)) for length in lengths)
        light, cover = picture.decode(picture.values[self._rows[:, None], self._columns])
        self._hidden = np.zeros(light.shape[1:], bool) if cover is None else cover <= _FAINT * cover.max()
        self._light = np.where(self._hidden, 0, light)
        self._grey = self._light.mean(0)

    def percentiles(self, *shares: float) -> list[float]:
        """Of the visible grey light."""
        return np.percentile(self._grey[~self._hidden | self._hidden.all()], shares).tolist()

    def brightest_points(self, count: int, ratio: float) -> list[tuple[int, int]]:
        """The x and y of samples that are the brightest near them, and `ratio` times as bright as most."""
        padded = np.pad(self._grey, 2 * _NEAR, "edge")
        peaks, ground = (
            part[2 * _NEAR : -2 * _NEAR, 2 * _NEAR : -2 * _NEAR]
            for part in (extreme(padded, _NEAR, np.maximum), box_mean(padded, _NEAR))
        )
        rows, columns = np.nonzero((self._grey == peaks) & (self._grey > ratio * ground + _DARK))
        best = np.argsort((ground / self._grey.clip(_DARK))[rows, columns], kind="stable")[:count]
        return list(zip(self._columns[columns[best]].tolist(), self._rows[rows[best]].tolist(), strict=True))

    def upright(self) -> Turn:
        """The turn that lays this picture and all its mirror images down alike."""
        weights = np.sqrt(np.abs(self._grey, dtype=np.float64))
        down, across = (
            part @ np.linspace(-1, 1, len(part)) ** 3 for part in (weights.sum(1), weights.sum(0))
        )
        height, width = self.picture.values.shape[:2]
        return Turn(bool(down < 0), bool(across < 0), bool((height, abs(down)) > (width, abs(across))))

    def best_boxes(self, side: int, count: int) -> list[Box]:
        """Up to `count` overlapping squares, the most detailed first."""
        detail, box_at = self._detail_of_boxes(side)
        best = np.argsort(-detail, None, kind="stable")[:count]
        return [box_at(index) for index in best[detail.flat[best] >= _AMONG_THE_BEST * detail.max()]]

    def spread_boxes(self, side: int, cuts: Sequence[float]) -> tuple[list[Box], list[Box]]:
        """The most detailed square in each part of the picture, cut both ways at these shares. Best first.

        Those that touch a border or a margin come apart, second. They are smaller if
        only those fit between the holes, whose rims would pass for sharp detail.
        """
        side = next((less for less in (side, side // 2, side // 4) if self._fits_between_holes(less)), side)
        detail, box_at = self._detail_of_boxes(side)
        down, across = (np.searchsorted(cuts, np.linspace(0, 1, length)) for length in detail.shape)
        order = np.argsort(-detail, None, kind="stable")
        firsts = np.unique((down[:, None] * (len(cuts) + 1) + across).ravel()[order], return_index=True)[1]
        chosen = order[np.sort(firsts)]
        found = detail.flat[chosen]
        return list(map(box_at, chosen[found >= 0])), list(
            map(box_at, chosen[(found < 0) & (found > _ON_A_HOLE)])
        )

    def _fits_between_holes(self, side: int) -> bool:
        if not self._hidden.any():
            return True
        cover = self.picture.decode(self.picture.cropped(self.best_boxes(side, 1)[0]).values)[1]
        return cover is None or bool(np.mean(cover == 0) < _HOLES_IN_A_PATCH)

    def _detail_of_boxes(self, side: int) -> tuple[Array, Callable[[int], Box]]:
        """On a grid of squares. It is negative on borders and holes, if there is enough elsewhere."""
        height, width = self.picture.values.shape[:2]
        box_height, box_width = min(side, height), min(side, width)
        tops, lefts = _origins(height, box_height), _origins(width, box_width)
        spans = _spans(self._rows, tops, box_height), _spans(self._columns, lefts, box_width)
        detail = _span_means(self._detail, *spans).clip(0)
        if self._hidden.mean() > _HOLES:
            detail = _prefer(detail, _span_means(self._hidden, *spans) == 0, 1, _ON_A_HOLE)
        on_a_border = np.where(detail < 0, detail, -1 / (1 + detail.clip(0)))
        detail = _prefer(detail, _span_means(self._border, *spans) == 0, 4, on_a_border)
        return detail, lambda i: Box(
            int(lefts[i % len(lefts)]), int(tops[i // len(lefts)]), box_width, box_height
        )

    @cached_property
    def _detail(self) -> Array:
        """Slope without its square, so that many small edges outweigh one strong one."""
        padded = np.pad(self._light, ((0, 0), (2, 2), (2, 2)), "symmetric")
        down, across = padded[:, 4:, 2:-2] - padded[:, :-4, 2:-2], padded[:, 2:-2, 4:] - padded[:, 2:-2, :-4]
        return np.sqrt((down * down + across * across).sum(0)) * ~self._hidden

    @cached_property
    def _border(self) -> Array:
        return _border(self._grey)


def most_detailed(picture: Picture, width: int, height: int) -> Box:
    """A view of this size, or the picture's if that is less, on its most detailed part."""
    best, whole = Overview(picture).best_boxes(min(width, height), 1)[0], picture.box
    width, height = min(width, whole.width), min(height, whole.height)
    x = min(max(best.x + (best.width - width) // 2, 0), whole.width - width)
    y = min(max(best.y + (best.height - height) // 2, 0), whole.height - height)
    return Box(x, y, width, height)


def binned_light(picture: Picture, boxes: Sequence[Box], binning: int = 1) -> Array:
    """N×C×H×W light, with `binning`² pixels averaged into one. `binning` is a power of 2."""
    width, height = (length // binning for length in boxes[0][2:])
    found = np.empty((len(boxes), picture.colours, height, width), np.float32)
    rows = max(_AT_A_TIME // (width * binning**2), 1)
    for box, patch in zip(boxes, found, strict=True):
        for top in range(0, height, rows):
            band = patch[:, top : top + rows]
            light = picture.light(
                Box(box.x, box.y + top * binning, width * binning, band.shape[1] * binning), 64
            )
            for _ in range(binning.bit_length() - 1):
                light = halved(light)
            band[...] = light
    return found


def _spread(last: int, count: int) -> Array:
    """About `count` whole numbers from 0 to `last`, placed symmetrically so that flips change nothing."""
    half = np.linspace(0, last, count)[: (count + 1) // 2].round().astype(int)
    return np.array(sorted({*half.tolist(), *(last - half).tolist()}))


def _origins(length: int, side: int) -> Array:
    count = min(math.ceil((length - side) / (_STRIDE * side)) + 1, _GRID_SIDE)
    return _spread(length - side, count + (count % 2) * ((length - side) % 2))


def _spans(samples: Array, origins: Array, side: int) -> tuple[Array, Array]:
    """For each origin, the range of samples that just encloses the patch."""
    return np.searchsorted(samples, origins, "right") - 1, np.searchsorted(samples, origins + side - 1) + 1


def _span_means(plane: Array, rows: tuple[Array, Array], columns: tuple[Array, Array]) -> Array:
    for start, stop in (rows, columns):
        sums = np.pad(plane.cumsum(0, dtype=np.float64), ((1, 0), (0, 0)))
        plane = ((sums[stop] - sums[start]) / (stop - start)[:, None]).T
    return plane


def _border(grey: Array) -> Array:
    """A scanner's black border or a pasted margin. Its edge did not pass through the same blur."""
    border = np.zeros(grey.shape, bool)
    for turns in range(4):
        turned = np.rot90(grey, turns)
        departure = np.abs(turned - np.median(turned[0]))
        rim_noise = np.percentile(departure[0], 90)
        # A noiseless fill is followed round a skewed picture; a noisy margin only in whole rows.
        pasted = (
            departure == 0
            if rim_noise == 0
            else (departure.max(1) < min(4 * rim_noise, _MARGIN_NOISE))[:, None]
        )
        np.rot90(border, turns)[...] |= np.logical_and.accumulate((turned < _DARK) | pasted)
    return border


def _prefer(detail: Array, clear: Array, enough: int, otherwise: Array | float) -> Array:
    """Rule out the patches that are not `clear`, if enough of the others hold detail."""
    if np.count_nonzero(clear & (detail > _USEFUL * detail.max())) >= enough:
        return np.where(clear, detail, otherwise)
    return detail
