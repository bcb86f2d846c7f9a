"""The estimator, a small network that reads the blur and the noise from the patches' features.

Each patch is read alone, and then the patches are weighed against one another, so that a date stamp or
a soft background counts for little.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from .features import Features
from .weights import load_weights

OPTICS = ("sharp", "gaussian", "skirt", "disc", "motion", "shake", "enlarged")
# The network's outputs for the picture, and for each patch. Sizes and noises are logarithms.
SIGMA, DOUBT, UPRIGHT, SLANTED, SKIRT, LEVELS, BOOSTED, SURE, MISFIT, HALFTONE = range(10)
OPTICS_AT, OUTPUTS = slice(10, 17), 17
PATCH_OUTPUTS = 4
# Features are held within this many standard deviations of those that were fitted on.
FEATURE_LIMIT = 5.0
SKIRT_LIMIT = 0.7


@dataclass(frozen=True)
class PatchReadings:
    """For each patch: log σ, its likely error, and its stretch (see `Reading`)."""

    log_sigma: Array
    doubt: Array
    stretch: Array


@dataclass(frozen=True)
class Reading:
    sigma: float
    stretch: complex  # log(long σ / short σ) / 2, turned by twice the long axis's angle
    skirt: float
    levels: float
    boosted: float
    confidence: float
    misfit: float  # the relative error to expect in the response of that Gaussian
    halftone: float  # this and the next are chances
    optics: dict[str, float]

    @property
    def moved(self) -> float:
        """The chance of a motion or a shake."""
        return min(self.optics["motion"] + self.optics["shake"], 1)


def read_each(features: Features) -> PatchReadings:
    weights = load_weights("estimator")
    found = _mean_over_turns(each_patch(weights, _turned_rows(features))[1])
    return PatchReadings(found[:, SIGMA], np.exp(found[:, DOUBT]), found[:, UPRIGHT] + 1j * found[:, SLANTED])


def read_picture(features: Features) -> Reading:
    found = _mean_over_turns(picture_outputs(load_weights("estimator"), features))
    return Reading(
        sigma=math.exp(found[SIGMA]),
        stretch=complex(found[UPRIGHT], found[SLANTED]),
        skirt=SKIRT_LIMIT * math.tanh(found[SKIRT]),
        levels=math.exp(found[LEVELS]),
        boosted=math.exp(found[BOOSTED]),
        confidence=min(max(_chance(found[SURE]), 0.01), 0.99),
        misfit=math.exp(found[MISFIT]),
        halftone=_chance(found[HALFTONE]),
        optics=dict(zip(OPTICS, _chances(found[OPTICS_AT]).tolist(), strict=True)),
    )


def picture_outputs(weights: Mapping[str, Array], features: Features) -> Array:
    """What a network of this build makes of all the patches, with a row for each turn."""
    hidden = each_patch(weights, _turned_rows(features))[0]
    return all_patches(weights, hidden, np.ones_like(hidden[..., :1]))


# The next two take PyTorch's tensors too, so that fitting runs this very code.


def each_patch(weights: Mapping[str, Any], rows: Any) -> tuple[Any, Any]:
    """What the network makes of each row of features, and its outputs for that patch."""
    hidden = _bent(_layer(weights, "features", rows))
    hidden = hidden + _bent(_layer(weights, "patch", hidden))
    return hidden, _layer(weights, "patch outputs", _bent(_layer(weights, "patch head", hidden)))


def all_patches(weights: Mapping[str, Any], hidden: Any, present: Any) -> Any:
    """The outputs for each picture, from pictures × patches × values. Absent patches count for nothing."""

    def pooled(values: Any, name: str) -> Any:
        votes = present * math.e ** _layer(weights, name, values).clip(-12, 12)
        return (values * votes).sum(1) / votes.sum(1)

    first = pooled(hidden, "first vote")
    beside = _bent(_layer(weights, "own", hidden) + _layer(weights, "others", first)[:, None])
    both = _bent(
        _layer(weights, "second", pooled(hidden + beside, "second vote")) + _layer(weights, "first", first)
    )
    return _layer(weights, "outputs", both)


def _layer(weights: Mapping[str, Any], name: str, values: Any) -> Any:
    return values @ weights[name] + weights[f"{name} bias"]


def _bent(values: Any) -> Any:
    return (values + (values * values + 0.25) ** 0.5) / 2 - 0.25


_TURNS = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]], np.float32)


def _turned_rows(features: Features) -> Array:
    """The features as they would be with the patches transposed, mirrored or both. Four readings beat one."""
    weights = load_weights("estimator")
    rows = np.stack(
        [np.hstack([features.even, a * features.upright, b * features.slanted]) for a, b in _TURNS]
    )
    return np.nan_to_num((rows - weights["mean"]) / weights["deviation"]).clip(-FEATURE_LIMIT, FEATURE_LIMIT)


def _mean_over_turns(outputs: Array) -> Array:
    outputs[..., [UPRIGHT, SLANTED]] *= _TURNS.reshape(4, *[1] * (outputs.ndim - 2), 2)
    return outputs.mean(0, dtype=np.float64)


def _chance(odds: float) -> float:
    return (1 + math.tanh(odds / 2)) / 2


def _chances(odds: Array) -> Array:
    chances = np.exp(odds - odds.max())
    return chances / chances.sum()
