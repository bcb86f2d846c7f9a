"""Drive an installed plug-in's `core.py`, the one part of it that needs no GIMP.

As a script, on a bare Python: without_gimp.py PLUGIN_FOLDER HEIGHT WIDTH RGB_FILE RESULT_FILE
"""

import importlib
import sys
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from unittest.mock import patch


@contextmanager
def plugin_core(folder):
    # The package's own __init__.py would ask for GIMP.
    package = ModuleType("unblur_gimp")
    package.__path__ = [str(folder / "unblur_gimp")]
    with patch.dict(sys.modules):
        for name in [name for name in sys.modules if name.startswith("unblur_gimp")]:
            del sys.modules[name]
        sys.modules["unblur_gimp"] = package
        yield importlib.import_module("unblur_gimp.core")


def default_options(plugin):
    return {option["name"]: option["default"] for option in plugin.INSTALLATION["options"]}


def restore_through(plugin, shape, pixels):
    layer = {"layer": 1, "shape": shape, "type": "u1", "linear": False, "profile": None}
    scope = {"layer": 1, "region": None, "point": None, "limit": None, "box": [0, 0, shape[1], shape[0]]}
    with plugin.Core() as core:
        core.ask({"do": "load", **layer}, [pixels])
        core.ask({"do": "restore", "options": default_options(plugin), **scope})
        return core.read(len(pixels))


if __name__ == "__main__":
    folder, height, width, source, result = sys.argv[1:]
    with plugin_core(Path(folder)) as module:
        Path(result).write_bytes(
            restore_through(module, [int(height), int(width), 3], Path(source).read_bytes())
        )
