"""Each network's weights lie beside this file, with a record of their seed, inputs and validation score."""

import json
import os
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array

SHIPPED = Path(__file__).parent
# The fit names another folder in this, so that each network can learn only from the new ones before it.
FOLDER_VARIABLE = "UNBLUR_WEIGHTS"


def path_of(network: str) -> Path:
    return Path(os.environ.get(FOLDER_VARIABLE) or SHIPPED) / f"{network}.npz"


@cache
def load_weights(network: str) -> dict[str, Array]:
    with np.load(path_of(network)) as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files if name != "record"}


def record_of(network: str) -> dict[str, Any]:
    with np.load(path_of(network)) as stored:
        return dict(json.loads(str(stored["record"])))
