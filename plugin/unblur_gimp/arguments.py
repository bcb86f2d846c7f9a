"""Declare the core's options as a procedure's arguments, and read them back."""

from collections.abc import Iterable
from typing import Any

from gi.repository import Gimp, GObject

from .installation import INSTALLATION
from .language import tr

RESTORE = ("method", "blur-size", "strength", "passes", "linear")
FOLDER = ("pattern", "recursive", "same-blur", "overwrite", "jobs")
STEERING = ("shape", "angle", "field", "negative", "noise", "kernel")
ENCODING = ("format", "quality")
# These are saved with the settings, and hidden from scripts.
RESTORE_ONLY, PICKED, SET_FOR = "restore-only", "picked", "set-for"
OPTIONS = {option["name"]: option for option in INSTALLATION.get("options", ())}
FLAGS = GObject.ParamFlags.READWRITE


def add_options(procedure: Gimp.Procedure, names: Iterable[str]) -> None:
    for option in (OPTIONS[name] for name in names if name in OPTIONS):
        texts, default = (option["name"], tr(option["label"]), tr(option["help"])), option["default"]
        if option["choices"]:
            choice = Gimp.Choice.new()
            for number, (nick, label) in enumerate(choices_of(option["name"]).items()):
                choice.add(nick, number, label, "")
            procedure.add_choice_argument(*texts, choice, default, FLAGS)
        elif isinstance(default, bool):
            procedure.add_boolean_argument(*texts, default, FLAGS)
        elif isinstance(default, str):
            procedure.add_string_argument(*texts, default, FLAGS)
        elif isinstance(default, int):
            procedure.add_int_argument(*texts, option["minimum"], option["maximum"], default, FLAGS)
        else:
            procedure.add_double_argument(*texts, option["minimum"], option["maximum"], default, FLAGS)


def label_of(name: str) -> str:
    return tr(OPTIONS[name]["label"])


def tip_of(name: str) -> str:
    return tr(OPTIONS[name]["tip"] or OPTIONS[name]["help"])


def choices_of(name: str) -> dict[str, str]:
    return {nick: tr(label) for nick, label in OPTIONS[name]["choices"].items()}


def set_options(config: Gimp.ProcedureConfig, values: dict[str, Any]) -> None:
    """All at once, so that no listener meets a mixture of the old and the new."""
    with config.freeze_notify():
        for name, value in values.items():
            if config.get_property(name) != value:
                config.set_property(name, value)


def read_options(config: Gimp.ProcedureConfig) -> dict[str, Any]:
    """Every option's value: the config's where the procedure has that argument, otherwise the default."""
    return {
        name: config.get_property(name) if config.find_property(name) else option["default"]
        for name, option in OPTIONS.items()
    }
