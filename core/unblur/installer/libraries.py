"""Install the libraries that Unblur can do without. `bootstrap.py` runs this in the new environment."""

import re
import sys
from importlib.metadata import requires

from ..cli.streams import allow_any_name
from .programs import run_quietly

# Building from source would need a compiler, and take long to fail without one.
_PIP_INSTALL = (sys.executable, "-m", "pip", "install", "--only-binary", ":all:")


def requirements(*extras: str | None) -> list[str]:
    """What pyproject.toml lists for these extras, where None stands for what is always needed."""
    found = []
    for line in requires("gimp-unblur") or ():
        extra = re.search(r"extra == .(\w+)", line)
        if (extra and extra[1]) in extras:
            found.append(line.partition(";")[0].strip())
    return found


def install_wheels(*arguments: str) -> str:
    """Returns pip's complaint if it fails."""
    pip = run_quietly([*_PIP_INSTALL, *arguments])
    return (pip.stderr.strip().splitlines() or ["pip failed"])[-1] if pip.returncode else ""


def install_optional(*extras: str, pip_options: tuple[str, ...] = ()) -> None:
    """One at a time, so that one with no wheel for this system does not hold back the rest."""
    for library in requirements(*extras):
        if complaint := install_wheels(*pip_options, library):
            print(f"Going on without {library} ({complaint}). A job that needs it will say so.", flush=True)


if __name__ == "__main__":
    allow_any_name()
    install_optional("formats", "plot")
