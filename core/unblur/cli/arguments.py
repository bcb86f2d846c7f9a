"""The command's arguments."""

import argparse
import glob
import os
from pathlib import Path
from typing import NoReturn

from ..arrays import Box
from ..errors import ArgumentError
from ..files.catalogue import FORMATS
from ..jobs.tasks import STREAM
from ..manual import WHERE_TO_READ
from ..options import (
    FOLDER_OPTIONS,
    FORMAT,
    JOBS,
    QUALITY,
    REPORT,
    RESTORE_OPTIONS,
    STEERING_OPTIONS,
    Option,
    check_number,
    check_region,
)
from ..version import __version__

_EXAMPLES = """examples:
  unblur scan.tif -o sharp.tif
  unblur scan.tif --estimate
  unblur pages -o restored --recursive
  unblur - < scan.png > sharp.png"""
_SHORT_FLAGS = {"recursive": ["-r"]}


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
    parser.add_argument("inputs", nargs="+", metavar="IN", help="files or folders, or - for standard input")
    goal = parser.add_mutually_exclusive_group()
    goal.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        help="the file to write, the folder for several, or - for standard output",
    )
    goal.add_argument("--estimate", action="store_true", help="only measure")
    parser.add_argument("--json", action="store_true", help="print one JSON object for each file")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw before, after and the filter curves")
    parser.add_argument("--report", type=Path, metavar="FILE.html", help=REPORT.help)
    parser.add_argument("--version", action="version", version=__version__)
    correction = parser.add_argument_group("the correction")
    for option in RESTORE_OPTIONS:
        _add(correction, option)
    correction.add_argument(
        "--region", metavar="X,Y,W,H", help="measure only here, best on hatching, a line or an edge"
    )
    steering = parser.add_argument_group("what you know of the blur")
    for option in STEERING_OPTIONS:
        _add(steering, option)
    steering.add_argument(
        "--kernel",
        type=Path,
        metavar="FILE",
        help="the blur itself: a picture of one blurred point, or a .npy",
    )
    folders = parser.add_argument_group("files and folders")
    for option in FOLDER_OPTIONS:
        _add(folders, option)

    arguments = parser.parse_intermixed_args(argv)
    arguments.from_stream = STREAM in arguments.inputs
    if arguments.from_stream and len(arguments.inputs) > 1:
        parser.error("- must be the only input")
    if not (arguments.output or arguments.estimate or arguments.plot or arguments.report):
        if not arguments.from_stream:
            parser.error("say what to do, with -o OUT or --estimate")
        arguments.output = STREAM
    arguments.inputs = [Path(name) for given in arguments.inputs for name in _expanded(given)]
    check_number("quality", arguments.quality, 0, QUALITY.maximum)
    check_number("jobs", arguments.jobs, 0, JOBS.maximum)
    arguments.region = arguments.region and _region(arguments.region)
    return arguments


def _add(group: argparse._ArgumentGroup, option: Option) -> None:
    flags, default = [*_SHORT_FLAGS.get(option.name, ()), f"--{option.name}"], option.default
    if isinstance(default, bool):
        group.add_argument(*flags, action="store_true", help=option.help)
    else:
        text = f"{option.help} (default: {default})"
        kind = _format_choice if option is FORMAT else type(default)
        group.add_argument(*flags, type=kind, default=default, choices=option.choices or None, help=text)


def _format_choice(text: str) -> str:
    """People also write jpg, TIF or .png."""
    word = text.lower().lstrip(".")
    suffixes = next((known.suffixes.split() for known in FORMATS if f".{word}" in known.suffixes.split()), [])
    return next((choice for choice in FORMAT.choices if f".{choice}" in suffixes), word)


def _expanded(name: str) -> list[str]:
    """Windows leaves wildcards to the program. As there, only * and ? count."""
    if os.path.lexists(name):
        return [name]
    return sorted(glob.glob(name.replace("[", "[[]"))) or [name]  # noqa: PTH207 (Path.glob needs a root)


def _region(text: str) -> Box:
    try:
        numbers = [int(part) for part in text.split(",")]
    except ValueError:
        raise ArgumentError(
            f"--region takes four whole numbers, such as 100,200,64,64, not {text}."
        ) from None
    return check_region(numbers)
