"""The score network, which foretells what a restoration will gain.

It sees the symptoms of the passes, and facts about the hypothesis. For each block of 8×8 pixels it says how
much of the correction is borne out, which is the guard. For a whole patch it says what will be gained, which
ranks the hypotheses. Arrays are patches × rows × columns × values.

With another backend these functions take PyTorch's tensors, so that the fit runs this very code.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

BLOCK = 8  # pixels
# The network loses this many blocks at each side.
MARGIN = 2
# For each block: the share that is borne out, and the gain in dB towards a picture that is all in focus.
BORNE_OUT, LOCAL_GAIN = range(2)
# For each patch, in dB: the gain, the one that it beats nine times in ten, and the gain if no blur is meant
# to be there. Last, the logarithm of the change in 8-bit levels.
OUTPUTS = 4
GAIN, LEAST_GAIN, FOCUS_GAIN, CHANGE = range(OUTPUTS)
# The inputs are held within this many standard deviations of those that were fitted on.
_LIMIT = 5
# Gains are this many times what the last layers give.
_DECIBELS = 2

Weights = Mapping[str, Any]


class Backend(NamedTuple):
    """What numpy and PyTorch each do in their own way. `around` is a layer over 3×3 blocks."""

    arrays: Any
    relu: Callable[[Any], Any]
    around: Callable[[Any, Any, Any], Any]


def _around(values: Any, matrix: Any, bias: Any) -> Any:
    squares = sliding_window_view(values, (3, 3), (1, 2)).transpose(0, 1, 2, 4, 5, 3)
    return (squares.reshape(-1, len(matrix)) @ matrix + bias).reshape(*squares.shape[:3], -1)


NUMPY = Backend(np, lambda values: np.maximum(values, 0, out=values), _around)


def each_block(weights: Weights, symptoms: Any, facts: Any, backend: Backend = NUMPY) -> tuple[Any, Any]:
    """What the network makes of each block, and its outputs there. `facts` is patches × values."""
    xp, relu, around = backend
    told = relu(_layer(weights, "facts", _scaled(weights, "facts", facts)))

    def informed(name: str, values: Any) -> Any:
        return relu(_layer(weights, name, values) + (told @ weights[f"{name} facts"])[:, None, None])

    hidden = informed("blocks", _folded(informed("symptoms", _scaled(weights, "symptoms", symptoms))))
    for name in ("near", "far"):
        hidden = hidden[:, 1:-1, 1:-1] + relu(around(hidden, weights[name], weights[f"{name} bias"]))
    found = _layer(weights, "block outputs", informed("block head", hidden))
    return hidden, xp.stack([1 + found[..., BORNE_OUT], _DECIBELS * found[..., LOCAL_GAIN]], -1)


def whole_patch(weights: Weights, hidden: Any, facts: Any, place: Any, backend: Backend = NUMPY) -> Any:
    """The outputs for each patch. `place` is what the estimator read there."""
    xp, relu, _ = backend
    parts = relu(_layer(weights, "parts", _folded(hidden)))
    parts = parts.reshape(len(parts), -1, parts.shape[-1])
    votes = xp.exp(_layer(weights, "votes", parts).clip(-12, 12))
    pooled = ((votes / votes.sum(1)[:, None]).swapaxes(1, 2) @ parts).reshape(len(parts), -1)
    told = xp.concatenate([pooled, _scaled(weights, "facts", facts), _scaled(weights, "place", place)], -1)
    first = relu(_layer(weights, "patch", told))
    return _DECIBELS * _layer(weights, "outputs", first + relu(_layer(weights, "patch head", first)))


def _scaled(weights: Weights, name: str, values: Any) -> Any:
    return ((values - weights[f"{name} mean"]) / weights[f"{name} deviation"]).clip(-_LIMIT, _LIMIT)


def _layer(weights: Weights, name: str, values: Any) -> Any:
    flat = values.reshape(-1, values.shape[-1]) @ weights[name] + weights[f"{name} bias"]
    return flat.reshape(*values.shape[:-1], -1)


def _folded(values: Any) -> Any:
    """Each 2×2 as one."""
    count, rows, columns, width = values.shape
    squares = values.reshape(count, rows // 2, 2, columns // 2, 2 * width).swapaxes(2, 3)
    return squares.reshape(count, rows // 2, columns // 2, 4 * width)
