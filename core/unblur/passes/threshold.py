"""The learned threshold, which decides for each pixel how far each pass is trusted.

A small network gives only the shares of a blend, so all detail comes from the passes.
`python -m unblur_lab.fit_threshold` rebuilds its weights. Arrays are rows × values × columns.
"""

from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ..arrays import Array, load_weights
from .evidence import STEPS

WEIGHTS = Path(__file__).with_name("threshold.npz")
SHARES = 4 * STEPS + 2
# The network loses this many cells at each side.
MARGIN = 6
# The layers that are told the facts of the whole picture.
INFORMED = ("in", "down")
# Few enough rows to stay in the cache.
_ROWS = 8


def shares(signs: Array, facts: Array) -> Array:
    """Of each step for each pixel, and of the two colour passes for each cell. The sides must be even."""
    weights = load_weights(WEIGHTS)
    hidden = np.maximum(weights["facts"] @ facts + weights["facts bias"], 0)
    # max(x + bias, 0) is max(x, -bias) + bias. That last addition is left `owed` to the next layer's bias.
    owed: dict[str, Array] = {}

    def layer(name: str, values: Array, *debtors: str, skip: bool = False) -> Array:
        bias = weights[f"{name} bias"] + (weights[f"{name} facts"] @ hidden if name in INFORMED else 0)
        for debt in (owed[debtor] for debtor in debtors):
            bias += weights[name] @ np.tile(debt, weights[name].shape[1] // len(debt))
        owed[name] = bias
        return _layer(values, weights[name], None if name == "out" else -bias[:, None], skip)

    fine = layer("fine", layer("in", signs), "in")
    rows, width, columns = fine.shape
    coarse = np.empty((rows // 2, 2, 2, width, columns // 2), np.float32)
    for side in range(2):
        coarse[:, :, side] = fine[..., side::2].reshape(rows // 2, 2, width, -1)
    coarse = layer("down", coarse.reshape(rows // 2, 4 * width, -1), "fine")
    coarse = layer("coarse", coarse, "down", skip=True)
    coarse = layer("coarser", coarse, "down", "coarse", skip=True)
    coarse = layer("up", coarse, "down", "coarse", "coarser")
    coarse += owed["up"][:, None]
    both = np.empty((rows - 8, width, columns - 8), np.float32)
    for side in range(2):
        both.reshape(len(coarse), 2, width, -1)[..., side::2] = coarse.reshape(len(coarse), 2, 2, width, -1)[
            :, :, side
        ]
    both += fine[4:-4, :, 4:-4]
    found = layer("out", layer("last", both, "fine"), "last")
    found += owed["out"][:, None]
    return found


def _layer(values: Array, weights: Array, floor: Array | None, skip: bool) -> Array:
    """Over 1×1 or 3×3 cells, with weights ordered column, row, value. `skip` adds the input."""
    rows, width, columns = values.shape
    lost, stacked = 0 if weights.shape[1] == width else 2, values
    if lost:
        # Three rows lie one after another in memory, so a view stacks them with no copy.
        stacked = as_strided(values, (rows - 2, 3 * width, columns), (4 * width * columns, 4 * columns, 4))
    first, *others = (np.ascontiguousarray(part) for part in np.split(weights, lost + 1, 1))
    result = np.empty((rows - lost, len(weights), columns - lost), np.float32)
    spare = np.empty_like(result[:_ROWS])
    floor = None if floor is None else floor.repeat(columns - lost, 1)
    for top in range(0, len(result), _ROWS):
        source, target = stacked[top : top + _ROWS], result[top : top + _ROWS]
        np.matmul(first, source[..., : columns - lost], out=target)
        for shift, part in enumerate(others, 1):
            target += np.matmul(part, source[..., shift : shift + columns - lost], out=spare[: len(target)])
        if floor is not None:
            np.maximum(target, floor, out=target)
        if skip:
            target += values[top + 1 : top + 1 + len(target), :, 1:-1]
    return result
