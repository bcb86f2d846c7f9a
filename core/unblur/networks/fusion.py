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
# Few enough rows to stay in the cache.
_ROWS = 12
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
    """The network for one picture's facts."""

    def __init__(self, facts: Array) -> None:
        layers = layers_for(load_weights("fusion"), facts[None])
        found = {name: matrix[0].T for name, (matrix, _) in layers.items()}
        found |= {name: _by_frequency(found[name]) for name in AROUND} | {
            "down": np.stack(np.split(found["down"], 2)),
            "up": np.stack(np.split(found["up"], 2, 1)),
            "out": found["out"].T,
        }
        self._matrices = {name: np.ascontiguousarray(matrix) for name, matrix in found.items()}
        self._biases = {name: bias[0] for name, (_, bias) in layers.items()}

    def shares(self, signs: Array) -> Array:
        """Of each step for each pixel, and of the two colour passes for each cell.

        Both they and `signs` are values × rows × columns. The sides must be even.
        """
        cells, blocks = self._inwards(signs)
        rows, columns = (length // 2 for length in signs.shape[1:])
        for name in AROUND:
            rows, columns = rows - 2, columns - 2
            blocks = _around(blocks, rows, columns, self._matrices[name], self._biases[name])
        return self._outwards(cells[MARGIN:-MARGIN, MARGIN:-MARGIN], blocks[:rows, :columns])

    def _inwards(self, signs: Array) -> tuple[Array, Array]:
        (_, rows, columns), first, (upper, lower) = signs.shape, self._matrices["in"], self._matrices["down"]
        cells, bias = (
            np.empty((rows, columns, first.shape[1]), np.float32),
            np.tile(self._biases["in"], columns),
        )
        blocks = _spare_blocks(rows // 2 - 2, columns // 2 - 2, upper.shape[1])
        down_bias = np.tile(self._biases["down"], columns // 2)
        for top in range(0, rows, _ROWS):
            part = np.matmul(signs[:, top : top + _ROWS].transpose(1, 2, 0), first, out=cells[top:][:_ROWS])
            pairs = _rectified(part, bias).reshape(len(part), columns // 2, -1)
            both = pairs[::2] @ upper
            both += pairs[1::2] @ lower
            blocks[top // 2 :][: len(both), : columns // 2] = _rectified(both, down_bias)
        return cells, blocks

    def _outwards(self, cells: Array, blocks: Array) -> Array:
        (rows, columns, width), matrices = cells.shape, self._matrices
        up_bias = np.tile(self._biases["up"].reshape(2, -1), columns // 2).ravel()
        found, last_bias = (
            np.empty((SHARES, rows * columns), np.float32),
            np.tile(self._biases["last"], columns),
        )
        for top in range(0, rows, _ROWS):
            spread = _rectified(blocks[top // 2 :][: _ROWS // 2, None] @ matrices["up"], up_bias)
            spread = spread.reshape(-1, columns, width)
            spread += cells[top:][:_ROWS]
            hidden = _rectified(spread.reshape(-1, width) @ matrices["last"], last_bias)
            np.matmul(matrices["out"], hidden.T, out=found[:, top * columns :][:, : len(hidden)])
        found += self._biases["out"][:, None]
        return found.reshape(SHARES, rows, columns)


def _rectified(values: Array, bias: Array) -> Array:
    """In place. `bias` is repeated over a whole row or two, since numpy is slow on short runs."""
    flat = values.reshape(-1, len(bias))
    flat += bias
    np.maximum(flat, np.zeros_like(bias), out=flat)
    return values


def _by_frequency(weights: Array) -> Array:
    """A 3×3 layer's weights, whose inputs are ordered row, column, value, as `_around` takes them."""
    width = weights.shape[1]
    found = np.einsum("fr,gc,rcio->fgio", _OF_WEIGHTS, _OF_WEIGHTS, weights.reshape(3, 3, width, width))
    return np.asarray(found.reshape(-1, width, width))


def _spare_blocks(rows: int, columns: int, width: int) -> Array:
    """Room for as many as `_around` reads to give so many."""
    return np.zeros((-(-rows // 4) * 4 + 2, -(-columns // 4) * 4 + 2, width), np.float32)


def _around(blocks: Array, rows: int, columns: int, weights: Array, bias: Array) -> Array:
    """A layer over 3×3 blocks, added to its input, for so many rows and columns."""
    result = _spare_blocks(rows, columns, width := len(bias))
    (down, across), (row, column, value) = (length // 4 for length in result.shape[:2]), blocks.strides
    squares = as_strided(blocks, (6, 6, down, across, width), (row, column, 4 * row, 4 * column, value))
    bias, together = np.tile(bias, 4 * across), _ROWS // 4
    for top in range(0, down, together):
        waves = _OF_ROWS @ (_OF_ROWS @ squares[:, :, top : top + together].reshape(6, -1)).reshape(6, 6, -1)
        waves = waves.reshape(36, -1, width) @ weights
        found = _rectified(_TO_ROWS @ (_TO_ROWS @ waves.reshape(6, -1)).reshape(4, 6, -1), bias)
        found = found.reshape(4, 4, -1, across, width).transpose(2, 0, 3, 1, 4)
        target = result[4 * top :][: 4 * len(found), :-2]
        target.reshape(found.shape)[...] = found
        target += blocks[4 * top + 1 :][: len(target), 1 : 4 * across + 1]
    return result
