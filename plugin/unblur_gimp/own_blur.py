"""A blur that was set in the dialog belongs to that picture, and does not pass unasked to the next.

Settings that name no picture, as those of scripts and of earlier releases, hold for any.
"""

import os

from gi.repository import Gimp

from .arguments import OPTIONS, SET_FOR, read_options
from .core import Message

BLUR = ("shape", "blur-size", "angle", "length", "kernel")


def measured_blur() -> Message:
    """The options that leave all of the blur to Unblur."""
    return {name: OPTIONS[name]["default"] for name in BLUR}


def is_set_by_hand(options: Message) -> bool:
    return any(options[name] != default for name, default in measured_blur().items())


def remember_owner(config: Gimp.ProcedureConfig, drawable: Gimp.Drawable, is_round: bool) -> None:
    """A size alone holds for the next picture too, unless it is that of a streak or a shake."""
    options = read_options(config)
    is_shaped = options["shape"] not in ("auto", "measured")
    is_own = is_set_by_hand(options | {"shape": "auto"} | ({"blur-size": 0} if is_round else {}))
    config.set_property(SET_FOR, _identity(drawable) if is_shaped or is_own else "")


def belongs_elsewhere(config: Gimp.ProcedureConfig, drawable: Gimp.Drawable) -> bool:
    return config.get_property(SET_FOR) not in ("", None, _identity(drawable))


def _identity(drawable: Gimp.Drawable) -> str:
    """Each GIMP counts its drawables from 1, and in a sandbox each has the same process number."""
    size = f"{drawable.get_width()}x{drawable.get_height()}"
    return f"{os.getppid()} {drawable.get_id()} {size} {drawable.get_name()}"
