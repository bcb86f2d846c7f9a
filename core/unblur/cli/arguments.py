"""The command's arguments."""

import argparse
from pathlib import Path
from typing import NoReturn

from ..arrays import Box
from ..errors import ArgumentError
from ..manual import WHERE_TO_READ
from ..options import FOLDER_OPTIONS, JOBS, RESTORE_OPTIONS, Option, check_number, check_region
from ..version import __version__

_EXAMPLES = """examples:
  unblur scan.tif -o sharp.tif
  unblur scan.tif --estimate
  unblur pages -o restored --recursive"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ArgumentError(f"{message}. See: unblur --help")


def parse_arguments(argv: list[str] | None) -> argparse.Namespace:
    parser = _Parser(
        prog="unblur",
        description="Measure how blurred scans and photographs are, and undo that blur.",
        epilog=f"{_EXAMPLES}\n\n{WHERE_TO_READ}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("inputs", nargs="+", type=Path, metavar="IN", help="picture files or folders")
    goal = parser.add_mutually_exclusive_group()
    goal.add_argument("-o", "--output", metavar="OUT", help="the file to write, or the folder for several")
    goal.add_argument("--estimate", action="store_true", help="only measure")
    parser.add_argument("--json", action="store_true", help="print one JSON object for each file")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw before, after and the filter curves")
    parser.add_argument("--version", action="version", version=__version__)
    correction = parser.add_argument_group("the correction")
    for option in RESTORE_OPTIONS:
        _add(correction, option)
    correction.add_argument(
        "--region", metavar="X,Y,W,H", help="measure only here, best on hatching, a line or an edge"
    )
    folders = parser.add_argument_group("folders")
    for option in FOLDER_OPTIONS:
        _add(folders, option)

    arguments = parser.parse_intermixed_args(argv)
    if not (arguments.output or arguments.estimate or arguments.plot):
        parser.error("say what to do, with -o OUT or --estimate")
    check_number("jobs", arguments.jobs, 0, JOBS.maximum)
    arguments.region = arguments.region and _region(arguments.region)
    return arguments


def _add(group: argparse._ArgumentGroup, option: Option) -> None:
    flag, default = f"--{option.name}", option.default
    if isinstance(default, bool):
        group.add_argument(flag, action="store_true", help=option.help)
    else:
        text = f"{option.help} (default: {default})"
        group.add_argument(
            flag, type=type(default), default=default, choices=option.choices or None, help=text
        )


def _region(text: str) -> Box:
    try:
        numbers = [int(part) for part in text.split(",")]
    except ValueError:
        raise ArgumentError(
            f"--region takes four whole numbers, such as 100,200,64,64, not {text}."
        ) from None
    return check_region(numbers)
