"""Libraries that only some files need."""

import importlib
import logging
from typing import Any

from ..errors import MissingLibraryError


def require(name: str, purpose: str) -> Any:
    # What these libraries log about a damaged file is reported in our own words.
    logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return importlib.import_module(name)
    except ImportError as error:
        library = name.split(".")[0].replace("_", "-")
        raise MissingLibraryError(
            f"{purpose} needs {library}, which is missing. Install Unblur again, or: pip install {library}"
        ) from error
