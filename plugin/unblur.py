#!/usr/bin/env python3
"""The script that GIMP starts."""

import os
import sys

SYSTEM_PYTHON = "/usr/bin/python3"

try:
    import unblur_gimp  # noqa: F401
except (ImportError, ValueError):
    # A distribution's GIMP starts the first python3 on PATH, which under conda or pyenv cannot reach GIMP.
    # The first line cannot name the right one, since an AppImage with its own may share the profile.
    if sys.executable == SYSTEM_PYTHON or not os.access(SYSTEM_PYTHON, os.X_OK):
        raise
    os.execv(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv])

from unblur_gimp.registration import Unblur  # noqa: E402

Unblur.start(sys.argv)
