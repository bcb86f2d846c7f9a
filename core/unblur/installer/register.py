"""Put the plug-in into GIMP's profiles."""

import json
import shutil
import sys
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path

from ..manual import MANUAL
from ..options import OPTIONS
from ..version import __version__
from .bootstrap import new_folder, profiles_record
from .flatpak import sandbox_core
from .gimps import Gimp
from .origin import is_download

ENTRY_SCRIPT = "unblur.py"
# The plug-in reads this file to learn its options and where the core is.
INSTALLATION_FILE = "installation.json"


def plugin_folder(profile: Path) -> Path:
    return profile / "plug-ins" / "unblur"


def register(profiles: list[Path], flatpak: Gimp | None) -> None:
    """Install or replace the plug-in in all these profiles, or, on a failure, in none."""
    with ExitStack() as cleanup, ExitStack() as rollback:
        sandbox = cleanup.enter_context(sandbox_core(flatpak)) if flatpak else None
        for profile in profiles:
            target = plugin_folder(profile)
            target.parent.mkdir(parents=True, exist_ok=True)
            staging = new_folder(profile)
            cleanup.callback(shutil.rmtree, staging, ignore_errors=True)
            _assemble(staging / "new", sandbox)
            if target.exists():
                rollback.callback(target.rename(staging / "old").rename, target)
            rollback.callback((staging / "new").rename(target).rename, staging / "new")
        profiles_record().parent.mkdir(parents=True, exist_ok=True)
        profiles_record().write_text(json.dumps(list(map(str, profiles))), "utf-8")
        rollback.pop_all()


def remembered_profiles() -> list[Path]:
    """The profiles that hold the plug-in from earlier runs, which upgrading and uninstalling must reach."""
    try:
        names = json.loads(profiles_record().read_text("utf-8"))
    except (OSError, ValueError):
        return []
    return [Path(name) for name in names if plugin_folder(Path(name)).exists()]


def _assemble(folder: Path, sandbox: Path | None) -> None:
    # Fresh dates make GIMP ask the plug-in for its procedures again, and fresh modes make it removable.
    for source in (*_source().rglob("*.py"), *_source().rglob("*.mo")):
        copy = folder / source.relative_to(_source())
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, copy)
    (folder / ENTRY_SCRIPT).chmod(0o755)
    if MANUAL.exists():  # A checkout that was never built has none.
        shutil.copyfile(MANUAL, folder / MANUAL.name)
    installation = {
        "version": __version__,
        "python": sys.executable,
        "download": is_download(),
        "sandbox": sandbox and str(sandbox),
        "options": list(map(asdict, OPTIONS)),
    }
    (folder / INSTALLATION_FILE).write_text(json.dumps(installation, indent=1), "utf-8")


def _source() -> Path:
    """The plug-in's files: inside the package in a wheel, and beside core/ in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "plugin" if (package / "plugin").is_dir() else package.parents[1] / "plugin"
