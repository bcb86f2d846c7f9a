"""Tell whether a picture has been restored already.

Such a picture still reads as slightly soft, but what it lacks is lost, and a second run would only darken
thin strokes. The network is a small one of the estimator's build.
"""

from pathlib import Path

from ..arrays import load_weights
from .estimator import picture_outputs
from .features import Features

WEIGHTS = Path(__file__).with_name("restored.npz")


def is_restored(features: Features) -> bool:
    return bool(picture_outputs(load_weights(WEIGHTS), features).mean() > 0)
