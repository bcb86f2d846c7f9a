"""The fusion network, which decides for each pixel how far each pass is trusted.

It gives only the factors of the passes' steps. Each layer is a blend of a few experts, which the facts of
the picture choose once (Yang and others 2019). So it is fitted to that kind of picture at no cost.

Inside it, cells are rows × columns × values and blocks rows × values × columns, so that matrix products
alone turn one into the other. A 3×3 layer moves what it finds one column to the left, and leaves rubbish
at the right, so that rows keep a length at which those products are quick.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..arrays import Array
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
_ROWS = 16
_QUICK_COLUMNS = 16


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
        self._matrices = {name: matrix[0] for name, (matrix, _) in layers.items()}
        self._biases = {name: bias[0] for name, (_, bias) in layers.items()}

    def shares(self, signs: Array) -> Array:
        """Of each step for each pixel, and of the two colour passes for each cell.

        Both they and `signs` are values × rows × columns. The sides must be even.
        """
        cells, blocks = self._inwards(signs)
        for name in AROUND:
            blocks = _around(blocks, self._matrices[name], self._biases[name])
        cells = cells[MARGIN:-MARGIN, MARGIN:-MARGIN]
        return self._outwards(cells, blocks[..., : cells.shape[1] // 2])

    def _inwards(self, signs: Array) -> tuple[Array, Array]:
        (_, rows, columns), first = signs.shape, np.ascontiguousarray(self._matrices["in"].T)
        upper, lower = map(np.ascontiguousarray, np.split(self._matrices["down"], 2, 1))
        cells, bias = (
            np.empty((rows, columns, first.shape[1]), np.float32),
            np.tile(self._biases["in"], columns),
        )
        wide = -(-columns // 2 // _QUICK_COLUMNS) * _QUICK_COLUMNS
        blocks = np.zeros((rows // 2, len(upper), wide), np.float32)
        for top in range(0, rows, 2 * _ROWS):
            part = np.matmul(
                signs[:, top : top + 2 * _ROWS].transpose(1, 2, 0), first, out=cells[top:][: 2 * _ROWS]
            )
            pairs = _rectified(part, bias).reshape(len(part), columns // 2, -1).swapaxes(1, 2)
            np.add(upper @ pairs[::2], lower @ pairs[1::2], out=blocks[top // 2 :][:_ROWS, :, : columns // 2])
        return cells, _rectified(blocks, self._biases["down"].repeat(wide))

    def _outwards(self, cells: Array, blocks: Array) -> Array:
        (rows, columns, width), matrices = cells.shape, self._matrices
        up, last = (
            np.ascontiguousarray(part)
            for part in (matrices["up"].reshape(2, 2 * width, -1).swapaxes(1, 2), matrices["last"].T)
        )
        up_bias = np.tile(self._biases["up"].reshape(2, -1), columns // 2).ravel()
        found, last_bias = (
            np.empty((SHARES, rows * columns), np.float32),
            np.tile(self._biases["last"], columns),
        )
        for top in range(0, rows, 2 * _ROWS):
            spread = _rectified(blocks[top // 2 :][:_ROWS, None].swapaxes(2, 3) @ up, up_bias)
            spread = spread.reshape(-1, columns, width)
            spread += cells[top:][: 2 * _ROWS]
            hidden = _rectified(spread.reshape(-1, width) @ last, last_bias)
            part = np.matmul(matrices["out"], hidden.T, out=found[:, top * columns :][:, : len(hidden)])
            part += self._biases["out"][:, None]
        return found.reshape(SHARES, rows, columns)


def _rectified(values: Array, bias: Array) -> Array:
    """In place. `bias` is as long as one or two whole rows, since numpy is slow on short runs."""
    flat = values.reshape(-1, len(bias))
    flat += bias
    np.maximum(flat, np.zeros_like(bias), out=flat)
    return values


def _around(values: Array, weights: Array, bias: Array) -> Array:
    """Adds a layer over 3×3 blocks to its input. The weights are ordered row, column, value."""
    rows, width, columns = values.shape
    # Three rows lie one after another in memory, so a view stacks them with no copy.
    stacked = as_strided(values, (rows - 2, 3 * width, columns), values.strides)
    by_column = weights.reshape(width, 3, 3, width).transpose(2, 0, 1, 3).reshape(3 * width, -1)
    flat, bias = values.reshape(rows, -1), bias.repeat(columns)
    result, spare = (
        np.zeros((rows - 2, len(bias)), np.float32),
        np.empty((_ROWS, 3 * width, columns), np.float32),
    )
    for top in range(0, len(result), _ROWS):
        source, target = stacked[top : top + _ROWS], result[top : top + _ROWS]
        parts = np.matmul(by_column, source, out=spare[: len(source)]).reshape(len(source), 3, -1)
        np.add(parts[:, 0, :-2], parts[:, 1, 1:-1], out=target[:, :-2])
        target[:, :-2] += parts[:, 2, 2:]
        _rectified(target, bias)[:, :-2] += flat[top + 1 : top + 1 + len(source), 1:-1]
    return result.reshape(rows - 2, width, columns)
