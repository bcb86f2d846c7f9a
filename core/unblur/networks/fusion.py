"""The fusion network, which decides for each pixel how far each pass is trusted.

It gives only the factors of the passes' steps. Each layer is a blend of a few experts, which the facts of
the picture choose once (Yang and others 2019). So it is fitted to that kind of picture at no cost.

Inside it, cells and blocks are rows × columns × values. Blocks have spare rows and columns at the end, so
that they divide into squares of 4×4.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..arrays import Array, singles
from .weights import load_weights

# Towards the two Wiener estimates, the TV estimate, the residual, and the darkest and the lightest nearby.
STEPS = 6
SHARES = 4 * STEPS + 2
# The layers over 3×3 blocks, each of which is 2×2 cells.
AROUND = ("near", "middle", "far")
LAYERS = ("in", "down", *AROUND, "up", "last", "out")
# The network loses this many cells at each side.
MARGIN = 2 * len(AROUND)
# Few enough cells to stay in the cache, and so many that threads seldom wait for the interpreter.
_AT_A_TIME = 8000
# Winograd's way to get 4×4 blocks from 6×6 with a quarter of the products (Lavin and Gray 2016).
_POINTS = np.array([0, 1, -1, 2, -2])
_TO_ROWS = singles(np.c_[_POINTS ** np.arange(4)[:, None], np.eye(4)[3]])
_OF_WEIGHTS = singles(np.r_[_POINTS[:, None] ** np.arange(3), np.eye(3)[2:]])
_OF_ROWS = singles(np.linalg.inv(np.r_[_POINTS[:, None] ** np.arange(6), np.eye(6)[5:]]).T)


def layers_for(weights: Mapping[str, Any], facts: Any, arrays: Any = np) -> dict[str, tuple[Any, Any]]:
    """Each layer's matrices and biases, for pictures × facts. `arrays` is numpy, or PyTorch for the fit."""
    hidden = (facts @ weights["facts"].T + weights["facts bias"]).clip(0, None)
    blend = arrays.concatenate([1 + 0 * hidden[:, :1], arrays.tanh(hidden @ weights["experts"].T)], 1)
    return {
        name: (
            (blend @ weights[name].reshape(blend.shape[1], -1)).reshape(-1, *weights[name].shape[1:]),
            weights[f"{name} bias"] + hidden @ weights[f"{name} facts"].T,
        )
        for name in LAYERS
    }


class Fusion:
    """The network for one picture's facts.

    max(x + bias, 0) is max(x, −bias) + bias. So each layer has a floor, and leaves its bias to the next.
    """

    def __init__(self, facts: Array) -> None:
        layers = layers_for(load_weights("fusion"), facts[None])
        found = {name: matrix[0].T for name, (matrix, _) in layers.items()}
        biases = {name: bias[0] for name, (_, bias) in layers.items()}
        biases["down"] += np.tile(biases["in"], 4) @ found["down"]
        owed = biases["down"]
        for name in AROUND:
            biases[name] += np.tile(owed, 9) @ found[name]
            owed = owed + biases[name]
        # These differ between the four cells of a block.
        biases["up"] = (biases["up"] + owed @ found["up"]).reshape(4, -1)
        biases["last"] = biases["last"] + (biases["up"] + biases["in"]) @ found["last"]
        self._floors = {name: -biases[name] for name in LAYERS[:-1]}
        self._bias = (biases["out"] + biases["last"] @ found["out"]).T.reshape(SHARES, 1, 2, 2)
        found |= {name: _by_frequency(found[name]) for name in AROUND} | {
            "down": np.stack(np.split(found["down"], 2)),
            "up": np.stack(np.split(found["up"], 2, 1)),
            "out": found["out"].T,
        }
        self._matrices = {name: np.ascontiguousarray(matrix) for name, matrix in found.items()}

    def shares(self, signs: Array, spent: Array | None = None) -> Array:
        """Of each step for each pixel, and of the two colour passes for each cell.

        Both they and `signs` are values × rows × columns. The sides must be even.
        They are written over `spent`, if that is given. It may hold the signs.
        """
        cells, blocks = self._inwards(signs)
        rows, columns = (length // 2 for length in signs.shape[1:])
        for name in AROUND:
            rows, columns = rows - 2, columns - 2
            blocks = _around(blocks, rows, columns, self._matrices[name], self._floors[name])
        return self._outwards(cells[MARGIN:-MARGIN, MARGIN:-MARGIN], blocks[:rows, :columns], spent)

    def _inwards(self, signs: Array) -> tuple[Array, Array]:
        (_, rows, columns), first, (upper, lower) = signs.shape, self._matrices["in"], self._matrices["down"]
        cells, band = np.empty((rows, columns, first.shape[1]), np.float32), _rows_at_a_time(columns, 2)
        blocks = _spare_blocks(rows // 2 - 2, columns // 2 - 2, upper.shape[1])
        floor, down_floor = (
            np.tile(self._floors[name], (count, 1))
            for name, count in (("in", columns), ("down", columns // 2))
        )
        for top in range(0, rows, band):
            part = np.matmul(signs[:, top : top + band].transpose(1, 2, 0), first, out=cells[top:][:band])
            pairs = np.maximum(part, floor, out=part).reshape(len(part), columns // 2, -1)
            both = pairs[::2] @ upper
            both += pairs[1::2] @ lower
            np.maximum(both, down_floor, out=blocks[top // 2 :][: len(both), : columns // 2])
        return cells, blocks

    def _outwards(self, cells: Array, blocks: Array, spent: Array | None) -> Array:
        (rows, columns, width), matrices = cells.shape, self._matrices
        size, band = SHARES * rows * columns, _rows_at_a_time(columns, 2)
        found = (np.empty(size, np.float32) if spent is None else spent.ravel()[:size]).reshape(SHARES, -1)
        up_floor, last_floor = (
            np.tile(self._floors[name].reshape(2, 1, -1), (1, columns // 2, 1)) for name in ("up", "last")
        )
        for top in range(0, rows, band):
            spread = blocks[top // 2 :][: band // 2, None] @ matrices["up"]
            spread = np.maximum(spread, up_floor, out=spread).reshape(-1, columns, width)
            spread += cells[top:][:band]
            hidden = (spread @ matrices["last"]).reshape(-1, *last_floor.shape)
            hidden = np.maximum(hidden, last_floor, out=hidden).reshape(-1, width)
            np.matmul(matrices["out"], hidden.T, out=found[:, top * columns :][:, : len(hidden)])
        in_pairs = found.reshape(SHARES, rows // 2, -1)
        in_pairs += np.tile(self._bias, columns // 2).reshape(SHARES, 1, -1)
        return found.reshape(SHARES, rows, columns)


def _rows_at_a_time(columns: int, multiple: int) -> int:
    return max(_AT_A_TIME // (columns * multiple), 1) * multiple


def _by_frequency(weights: Array) -> Array:
    """A 3×3 layer's weights, whose inputs are ordered row, column, value, as `_around` takes them."""
    width = weights.shape[1]
    found = np.einsum("fr,gc,rcio->fgio", _OF_WEIGHTS, _OF_WEIGHTS, weights.reshape(3, 3, width, width))
    return np.asarray(found.reshape(-1, width, width))


def _spare_blocks(rows: int, columns: int, width: int) -> Array:
    """Room for as many as `_around` reads to give so many."""
    return np.zeros((-(-rows // 4) * 4 + 2, -(-columns // 4) * 4 + 2, width), np.float32)


def _around(blocks: Array, rows: int, columns: int, weights: Array, floor: Array) -> Array:
    """A layer over 3×3 blocks, added to its input, for so many rows and columns."""
    result = _spare_blocks(rows, columns, width := len(floor))
    (down, across), (row, column, value) = (length // 4 for length in result.shape[:2]), blocks.strides
    squares = as_strided(blocks, (6, 6, down, across, width), (row, column, 4 * row, 4 * column, value))
    floor, together = np.tile(floor, (4 * across, 1)), _rows_at_a_time(64 * across, 1)
    for top in range(0, down, together):
        waves = _OF_ROWS @ (_OF_ROWS @ squares[:, :, top : top + together].reshape(6, -1)).reshape(6, 6, -1)
        waves = waves.reshape(36, -1, width) @ weights
        found = _TO_ROWS @ (_TO_ROWS @ waves.reshape(6, -1)).reshape(4, 6, -1)
        found = found.reshape(4, 4, -1, across, width).transpose(2, 0, 3, 1, 4)
        target = result[4 * top :][: 4 * len(found), :-2]
        target.reshape(found.shape)[...] = found
        np.maximum(target, floor, out=target)
        target += blocks[4 * top + 1 :][: len(target), 1 : 4 * across + 1]
    return result
