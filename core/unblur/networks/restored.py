"""Tell whether a picture has been restored already.

Such a picture still reads as slightly soft, but what it lacks is lost, and a second run would only darken
thin strokes. The network is a small one of the estimator's build.
"""

from .estimator import picture_outputs
from .features import Features
from .weights import load_weights


def is_restored(features: Features) -> bool:
    return bool(picture_outputs(load_weights("restored"), features).mean() > 0)
