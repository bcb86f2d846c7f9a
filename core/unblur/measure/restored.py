"""Tell whether a picture has been restored already.

Such a picture still reads as slightly soft, but what it lacks is lost, and a second run would only darken
thin strokes. The network is a small one of the reading's build. `python -m unblur_lab.fit_restored` fits it.
"""

from pathlib import Path

import numpy as np

from ..arrays import load_weights
from .clues import Clues
from .reading import all_patches, each_patch, turned_rows
from .survey import Survey

WEIGHTS = Path(__file__).with_name("restored.npz")


def is_restored(survey: Survey) -> bool:
    weights, clues = load_weights(WEIGHTS), Clues(*(part[: survey.clear] for part in survey.clues))
    hidden = each_patch(weights, turned_rows(clues))[0]
    return bool(all_patches(weights, hidden, np.ones_like(hidden[..., :1])).mean() > 0)
