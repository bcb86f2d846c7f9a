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
_ROWS = 16
_QUICK_COLUMNS = 16
# Winograd's way to get four rows from six with half the products (Lavin and Gray 2016).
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
        found = {name: matrix[0] for name, (matrix, _) in layers.items()}
        found |= {name: _by_frequency(found[name]) for name in AROUND} | {
            "in": found["in"].T,
            "down": np.stack(np.split(found["down"], 2, 1)),
            "up": found["up"].reshape(2, 2 * len(found["in"]), -1).swapaxes(1, 2),
            "last": found["last"].T,
        }
        self._matrices = {name: np.ascontiguousarray(matrix) for name, matrix in found.items()}
        self._biases = {name: bias[0] for name, (_, bias) in layers.items()}

    def shares(self, signs: Array) -> Array:
        """Of each step for each pixel, and of the two colour passes for each cell.

        Both they and `signs` are values × rows × columns. The sides must be even.
        """
        cells, blocks = self._inwards(signs)
        for name in AROUND:
            blocks = _around(blocks, self._matrices[name], self._biases[name])
        cells = cells[MARGIN:-MARGIN, MARGIN:-MARGIN]
        return self._outwards(cells, blocks[: len(cells) // 2, :, : cells.shape[1] // 2])

    def _inwards(self, signs: Array) -> tuple[Array, Array]:
        (_, rows, columns), first = signs.shape, self._matrices["in"]
        upper, lower = self._matrices["down"]
        cells, bias = (
            np.empty((rows, columns, first.shape[1]), np.float32),
            np.tile(self._biases["in"], columns),
        )
        wide = -(-columns // 2 // _QUICK_COLUMNS) * _QUICK_COLUMNS
        blocks = np.zeros((rows // 8 * 4 + 2 + 4 * (rows % 8 > 4), len(upper), wide), np.float32)
        for top in range(0, rows, 2 * _ROWS):
            part = np.matmul(
                signs[:, top : top + 2 * _ROWS].transpose(1, 2, 0), first, out=cells[top:][: 2 * _ROWS]
            )
            pairs = _rectified(part, bias).reshape(len(part), columns // 2, -1).swapaxes(1, 2)
            target = blocks[top // 2 :][: len(part) // 2, :, : columns // 2]
            np.add(upper @ pairs[::2], lower @ pairs[1::2], out=target)
        return cells, _rectified(blocks, self._biases["down"].repeat(wide))

    def _outwards(self, cells: Array, blocks: Array) -> Array:
        (rows, columns, width), matrices = cells.shape, self._matrices
        up, last = matrices["up"], matrices["last"]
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


def _by_frequency(weights: Array) -> Array:
    """A 3×3 layer's weights, which are ordered row, column, value, as `_around` takes them."""
    width = len(weights)
    return np.einsum("fr,orci->fcoi", _OF_WEIGHTS, weights.reshape(width, 3, 3, width)).reshape(6, -1, width)


def _around(values: Array, weights: Array, bias: Array) -> Array:
    """Adds a layer over 3×3 blocks to its input. That must hold a multiple of four rows, and two more."""
    rows, width, columns = values.shape
    flat, bias = values.reshape(rows, -1), bias.repeat(columns)
    sixes = as_strided(flat, (rows // 4, 6, len(bias)), (4 * flat.strides[0], *flat.strides))
    result = np.zeros_like(flat)
    for top in range(0, rows - 2, _ROWS // 2):
        mixed = _OF_ROWS @ sixes[top // 4 :][: _ROWS // 8]
        parts = (weights @ mixed.reshape(-1, 6, width, columns)).reshape(-1, 6, 3, len(bias))
        np.add(parts[:, :, 0, :-2], parts[:, :, 1, 1:-1], out=mixed[..., :-2])
        mixed[..., :-2] += parts[:, :, 2, 2:]
        target = result[top:][: 4 * len(mixed)]
        np.matmul(_TO_ROWS, mixed, out=target.reshape(-1, 4, len(bias)))
        _rectified(target, bias)[:, :-2] += flat[top + 1 :][: len(target), 1:-1]
    return result.reshape(values.shape)
