"""The fusion network, which decides for each pixel how far each pass is trusted.

It gives only the shares of a blend, so all detail comes from the passes.

Inside it, arrays are rows × values × columns. A 3×3 layer moves what it finds one column to the left,
and leaves rubbish at the right, so that rows keep a length at which matrix products are quick.
"""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..arrays import Array
from .weights import load_weights

# Towards the two Wiener estimates, the TV estimate, the residual, and the darkest and the lightest nearby.
STEPS = 6
SHARES = 4 * STEPS + 2
# The network loses this many cells at each side.
MARGIN = 6
# The layers that are told the facts of the whole picture.
INFORMED = ("in", "down")
# Few enough rows to stay in the cache.
_ROWS = 16
_QUICK_COLUMNS = 32


class _Layers:
    """The weights, with the biases that one picture's facts give.

    max(x + bias, 0) is max(x, -bias) + bias. That last addition is left owed to the next layer's bias.
    """

    def __init__(self, facts: Array) -> None:
        self._weights = load_weights("fusion")
        self._hidden = np.maximum(self._weights["facts"] @ facts + self._weights["facts bias"], 0)
        self._owed: dict[str, Array] = {}

    def take(self, name: str, columns: int, *debtors: str) -> tuple[Array, Array]:
        """The matrix and the floor of a layer that adds up the results of `debtors`."""
        matrix, bias = self._weights[name], self._weights[f"{name} bias"].copy()
        if name in INFORMED:
            bias += self._weights[f"{name} facts"] @ self._hidden
        for debt in (self._owed[debtor] for debtor in debtors):
            bias += matrix @ np.tile(debt, matrix.shape[1] // len(debt))
        self._owed[name] = bias
        return matrix, -bias[:, None].repeat(columns, 1)


def shares(signs: Array, facts: Array) -> Array:
    """Of each step for each pixel, and of the two colour passes for each cell.

    Both they and `signs` are values × rows × columns. The sides must be even.
    """
    layers, (_, rows, columns) = _Layers(facts), signs.shape
    wide = -(-columns // _QUICK_COLUMNS) * _QUICK_COLUMNS
    matrix, floor = layers.take("in", wide)
    fine = np.empty((rows, len(matrix), wide), np.float32)
    fine[..., columns:] = 0
    np.matmul(matrix, signs.swapaxes(0, 1), out=fine[..., :columns])
    np.maximum(fine, floor, out=fine)
    fine = _around(fine, *layers.take("fine", wide, "in"))
    _add_surroundings(fine, layers)
    fine = _around(fine[4:-4], *layers.take("last", wide, "fine"))
    found = np.empty((SHARES, rows - 2 * MARGIN, columns - 2 * MARGIN), np.float32)
    matrix, floor = layers.take("out", 1, "last")
    np.matmul(matrix, fine[..., 4 : 4 + found.shape[2]], out=found.swapaxes(0, 1))
    found -= floor[..., None]
    return found


def _add_surroundings(fine: Array, layers: _Layers) -> None:
    """What the layers at half the size find. The four outermost rows get nothing."""
    width, columns = fine.shape[1], fine.shape[2] // 2
    pairs = fine.reshape(-1, 2, width, columns, 2)
    coarse = np.stack([pairs[..., 0], pairs[..., 1]], 2).reshape(len(pairs), 4 * width, -1)
    coarse = _alone(coarse, *layers.take("down", columns, "fine"))
    debtors = ["down"]
    for name in ("coarse", "coarser"):
        coarse = _around(coarse, *layers.take(name, columns, *debtors), skip=True)
        debtors.append(name)
    matrix, floor = layers.take("up", columns, *debtors)
    coarse = _alone(coarse, matrix, floor)
    coarse -= floor
    for side in range(2):
        pairs[2:-2, ..., 2:, side] += coarse.reshape(len(coarse), 2, 2, width, -1)[:, :, side, :, :-2]


def _alone(values: Array, weights: Array, floor: Array) -> Array:
    """A layer over single cells."""
    result = weights @ values
    return np.maximum(result, floor, out=result)


def _around(values: Array, weights: Array, floor: Array, skip: bool = False) -> Array:
    """A layer over 3×3 cells, with weights ordered column, row, value. `skip` adds the input."""
    rows, width, columns = values.shape
    # Three rows lie one after another in memory, so a view stacks them with no copy.
    stacked = as_strided(values, (rows - 2, 3 * width, columns), values.strides)
    by_column, flat = np.concatenate(np.split(weights, 3, 1)), values.reshape(rows, -1)
    result = np.empty((rows - 2, floor.size), np.float32)
    result[:, -2:] = 0
    spare = np.empty((_ROWS, len(by_column), columns), np.float32)
    for top in range(0, len(result), _ROWS):
        source, target = stacked[top : top + _ROWS], result[top : top + _ROWS, :-2]
        parts = np.matmul(by_column, source, out=spare[: len(source)]).reshape(len(source), 3, -1)
        np.add(parts[:, 0, :-2], parts[:, 1, 1:-1], out=target)
        target += parts[:, 2, 2:]
        np.maximum(target, floor.ravel()[:-2], out=target)
        if skip:
            target += flat[top + 1 : top + 1 + len(source), 1:-1]
    return result.reshape(rows - 2, -1, columns)
