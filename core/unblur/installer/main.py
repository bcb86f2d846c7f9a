"""The `unblur-setup` command."""

import argparse
import os
import sys
from contextlib import suppress
from pathlib import Path

from ..cli.streams import allow_any_name
from ..errors import UnblurError
from .bootstrap import add_gimp_argument
from .check import links
from .gimps import Gimp, find_gimps, find_profiles, name_gimp, usable, why_no_gimp
from .listing import add_entry
from .origin import is_download, is_private
from .register import plugin_folder, register, remembered_profiles
from .trial import run_trial
from .uninstall import remove_all


def install() -> int:
    """register the plug-in with each GIMP 3, or upgrade it"""
    gimps = find_gimps()
    for gimp in usable(gimps):
        if not gimp.profile.exists():
            # A profile made by us would keep GIMP from carrying over the user's older settings.
            gimp.run_python("pass")
    profiles = _all_profiles(gimps)
    register(profiles, next((gimp for gimp in usable(gimps) if gimp.is_flatpak), None))
    if is_private():
        with suppress(OSError):  # The plug-in is in place, and there are other ways to uninstall.
            add_entry()
    for profile in profiles:
        print(f"Plug-in: {plugin_folder(profile)}")
    if usable(gimps):
        for gimp in gimps:
            ready = "restart it, and choose Filters > Enhance > Unblur"
            print(
                f"{gimp.name}: "
                + (f"not for this one, since {gimp.obstacle}." if gimp.obstacle else f"{ready}.")
            )
    else:
        print(f"{why_no_gimp(gimps)}\nThe unblur command works without GIMP.")
    return 0


def check() -> int:
    """test each link from GIMP to the core, and say how to mend a broken one"""
    broken = False
    for link in links():
        print(f"{'ok' if link.sound else 'BROKEN':6} {link.name}: {link.detail}", flush=True)
        broken |= not link.sound
    return int(broken)


def try_sample() -> int:
    """restore a sample page, through GIMP 3 if there is one"""
    print(run_trial(next(iter(usable(find_gimps())), None)))
    return 0


def uninstall() -> int:
    """remove the plug-in, and all that the installer made"""
    left, by_pip = False, not (is_private() or is_download())
    for path in remove_all(_all_profiles(find_gimps())):
        left |= os.path.lexists(path)
        print(f"Close GIMP, and delete by hand: {path}" if os.path.lexists(path) else f"Removed {path}")
    if by_pip:
        print("To remove the commands too, run: pip uninstall gimp-unblur (or pipx uninstall gimp-unblur)")
    return int(left)


_ACTIONS = {"install": install, "check": check, "try": try_sample, "uninstall": uninstall}


def main(argv: list[str] | None = None) -> int:
    allow_any_name()
    parser = argparse.ArgumentParser(prog="unblur-setup", description="Set up Unblur's GIMP plug-in.")
    actions = parser.add_subparsers(dest="action", required=True)
    for name, action in _ACTIONS.items():
        actions.add_parser(name, help=action.__doc__)
    add_gimp_argument(actions.choices["install"])
    arguments = parser.parse_args(argv)
    try:
        if arguments.action == "install" and arguments.gimp:
            name_gimp(arguments.gimp)
        return _ACTIONS[arguments.action]()
    except UnblurError as error:
        print(f"unblur-setup: {error}", file=sys.stderr)
    except OSError as error:
        remedy = "Close GIMP, and check the folder's permissions and the free space."
        print(f"unblur-setup: {error.filename}: {error.strerror}. {remedy}", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 1


def _all_profiles(gimps: list[Gimp]) -> list[Path]:
    return sorted({*find_profiles(gimps), *remembered_profiles()})
