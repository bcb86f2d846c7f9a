"""Tell whether a picture has been restored already.

Such a picture still reads as slightly soft, but what it lacks is lost, and a second run would only darken
thin strokes. The network is a small one of the reading's build. `python -m unblur_lab.fit_restored` fits it.
"""

from pathlib import Path

from ..arrays import load_weights
from .reading import picture_outputs
from .survey import Survey

WEIGHTS = Path(__file__).with_name("restored.npz")


def is_restored(survey: Survey) -> bool:
    return bool(picture_outputs(load_weights(WEIGHTS), survey.clues.of(slice(survey.clear))).mean() > 0)
