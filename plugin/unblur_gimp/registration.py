"""Tell GIMP about the procedures, and turn their outcomes into its statuses and return values."""

from collections.abc import Callable
from typing import Any

from gi.repository import Gimp, GLib, GObject

from . import procedures
from .arguments import ENCODING, FLAGS, FOLDER, PICKED, RESTORE, RESTORE_ONLY, SET_FOR, STEERING, add_options
from .core import Message
from .errors import Cancelled, Failure
from .language import DOMAIN, tr

_MENU = "<Image>/Filters/Enhance"
# Programs read these by position, so new ones go at the end.
_MEASUREMENTS = {
    "blur-size": "Blur size R in pixels, or 0 where there is no evidence",
    "sharpness": "Sharpness S in per cent",
    "sigma": "Standard deviation of the blur, in pixels",
    "noise": "Noise in 8-bit levels",
    "confidence": "Confidence in the measured blur size, from 0 to 1",
    "angle": "Of a motion or a stretched blur, in degrees, rising to the right, and otherwise 0",
}


class Unblur(Gimp.PlugIn):
    @classmethod
    def start(cls, arguments: list[str]) -> None:
        Gimp.main(cls.__gtype__, arguments)

    def do_set_i18n(self, _name: str) -> tuple[bool, str, None]:
        return True, DOMAIN, None

    def do_query_procedures(self) -> list[str]:
        return list(_DECLARATIONS)

    def do_create_procedure(self, name: str) -> Gimp.Procedure:
        procedure = _DECLARATIONS[name](self, name)
        procedure.set_attribution("The Unblur authors", "GPL-3.0-or-later", "2026")
        return procedure


def _declare_unblur(plug_in: Gimp.PlugIn, name: str) -> Gimp.Procedure:
    procedure = _on_drawables(plug_in, name, procedures.unblur)
    procedure.set_menu_label(tr("Un_blur..."))
    procedure.add_menu_path(_MENU)
    procedure.set_documentation(
        tr("Measure how blurred the picture is, and undo that blur"),
        tr("Restores each drawable by its own estimate, and returns the figures of the first."),
        name,
    )
    add_options(procedure, [*RESTORE, "selection", "new-layer", "non-destructive", *STEERING, "length"])
    chosen = "Whether the user has chosen, in the dialog, to restore the selection without measuring there"
    procedure.add_boolean_aux_argument(RESTORE_ONLY, "Restore only", chosen, False, FLAGS)
    picked = "Whether the user has picked anything in the preview"
    procedure.add_boolean_aux_argument(PICKED, "Picked", picked, False, FLAGS)
    owner = "The drawable for which the blur was set in the dialog"
    procedure.add_string_aux_argument(SET_FOR, "Set for", owner, "", FLAGS)
    return procedure


def _declare_estimate(plug_in: Gimp.PlugIn, name: str) -> Gimp.Procedure:
    procedure = _on_drawables(plug_in, name, procedures.estimate)
    procedure.set_documentation(tr("Measure how blurred a drawable is"), tr("Changes nothing."), name)
    add_options(procedure, ["linear", "selection", "shape", "angle", "field", "negative"])
    return procedure


def _declare_batch(plug_in: Gimp.PlugIn, name: str) -> Gimp.Procedure:
    procedure = Gimp.Procedure.new(plug_in, name, Gimp.PDBProcType.PLUGIN, _reporting(procedures.batch), None)
    procedure.add_enum_argument(
        "run-mode", "Run mode", "Run mode", Gimp.RunMode, Gimp.RunMode.NONINTERACTIVE, FLAGS
    )
    for key, label, text in (
        ("input-folder", tr("Pictures to fi_x"), tr("The folder of pictures to restore")),
        (
            "output-folder",
            tr("Results i_nto"),
            tr("The folder for the results, which is made if it is missing"),
        ),
    ):
        # With SELECT_FOLDER, GIMP would refuse a missing folder in words that do not name it.
        procedure.add_file_argument(key, label, text, Gimp.FileChooserAction.CREATE_FOLDER, True, None, FLAGS)
    add_options(procedure, [*FOLDER, *RESTORE, *ENCODING, *STEERING, "keep-dates", "length", "report"])
    for status in ("restored", "skipped"):
        procedure.add_int_return_value(
            status, status, f"How many files were {status}", 0, GLib.MAXINT, 0, FLAGS
        )
    procedure.set_sensitivity_mask(Gimp.ProcedureSensitivityMask.ALWAYS)
    # GIMP sorts the menu by label, and "Unblur Folder..." would come before "Unblur...".
    procedure.set_menu_label(tr("Use Unblur on a _Folder..."))
    procedure.add_menu_path(_MENU)
    procedure.set_documentation(
        tr("Unblur every picture in a folder"),
        tr("Goes on past a bad file, and then fails, naming it."),
        name,
    )
    return procedure


_DECLARATIONS = {
    "python-fu-unblur": _declare_unblur,
    "python-fu-unblur-estimate": _declare_estimate,
    "python-fu-unblur-batch": _declare_batch,
}


def _on_drawables(plug_in: Gimp.PlugIn, name: str, work: Callable[..., Message]) -> Gimp.Procedure:
    procedure = Gimp.ImageProcedure.new(plug_in, name, Gimp.PDBProcType.PLUGIN, _reporting(work), None)
    procedure.set_image_types("RGB*, GRAY*")
    sensitivity = Gimp.ProcedureSensitivityMask
    procedure.set_sensitivity_mask(sensitivity.DRAWABLE | sensitivity.DRAWABLES)
    for key, text in _MEASUREMENTS.items():
        procedure.add_double_return_value(key, key, text, 0, GLib.MAXDOUBLE, 0, FLAGS)
    procedure.add_string_return_value(
        "shape", "shape", "gaussian, disc, motion or shake, or empty", "", FLAGS
    )
    return procedure


def _reporting(work: Callable[..., Message]) -> Callable[..., Gimp.ValueArray]:
    def run(procedure: Gimp.Procedure, *arguments: Any) -> Gimp.ValueArray:
        try:
            report = work(procedure, *arguments[:-1])
        except Cancelled:
            return procedure.new_return_values(Gimp.PDBStatusType.CANCEL, None)
        except Failure as failure:
            return procedure.new_return_values(Gimp.PDBStatusType.EXECUTION_ERROR, GLib.Error(str(failure)))
        values = procedure.new_return_values(Gimp.PDBStatusType.SUCCESS, None)
        for position, declared in enumerate(procedure.get_return_values(), 1):
            value = report[declared.name.replace("-", "_")]
            values.remove(position)
            values.insert(
                position,
                GObject.Value(declared.value_type, declared.default_value if value is None else value),
            )
        return values

    return run
