"""What the installer wrote beside the plug-in: the core's version, its Python and its options."""

import json
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).resolve().parents[1]


def _read() -> dict[str, Any]:
    try:
        return json.loads((FOLDER / "installation.json").read_text("utf-8"))
    except (OSError, ValueError):
        # The menu entry must still appear, to say how to mend this.
        return {}


INSTALLATION = _read()
INSTALL_AGAIN = (
    "open “Install Unblur” in Unblur's download again."
    if INSTALLATION.get("download")
    else "install Unblur again, or run: unblur-setup install"
)
HOW_TO_MEND = f"To mend it, {INSTALL_AGAIN}"
