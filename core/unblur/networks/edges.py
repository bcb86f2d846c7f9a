"""Read the tone curve in which a blur took place from profiles across the edges.

The network is a small one of the estimator's build, in which the profiles vote.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arrays import Array
from .estimator import FEATURE_LIMIT, all_patches, each_patch
from .profiles import edge_profiles, profile_features
from .weights import load_weights

# A sharper picture shows no tone, and none was fitted on.
LEAST_SIGMA = 0.6
_PROFILES = 192


def read_tones(light: Array, sigma: float) -> Array:
    """The chance of each of TONES, for N×C×H×W patches in which the estimator has read this σ."""
    weights, sigma = load_weights("edges"), max(sigma, LEAST_SIGMA)
    rows = np.nan_to_num(profile_features(edge_profiles(light, sigma, _PROFILES), sigma))
    odds = outputs(weights, scaled(weights, rows)[None])[0][0]
    chances = np.exp(odds - odds.max())
    return chances / chances.sum()


# The next two take PyTorch's tensors too.


def scaled(weights: Mapping[str, Any], rows: Any) -> Any:
    return ((rows - weights["mean"]) / weights["deviation"]).clip(-FEATURE_LIMIT, FEATURE_LIMIT)


def outputs(weights: Mapping[str, Any], rows: Any) -> tuple[Any, Any]:
    """The log odds for each picture and for each profile, from pictures × profiles × features."""
    hidden, each = each_patch(weights, rows)
    return all_patches(weights, hidden, 1 + 0 * hidden[..., :1]), each
