"""Help opens the manual that is installed beside the plug-in."""

from pathlib import Path

from gi.repository import Gdk, Gimp, Gtk

from ..installation import FOLDER, HOW_TO_MEND
from ..language import tr
from .notice import show_notice

_MANUAL = FOLDER / "manual.html"


def offer_help(window: Gtk.Dialog, section: str) -> None:
    """Take over the Help button and F1, with which GIMP would search its own manual."""
    button = Gtk.Button(label=tr("_Help"), use_underline=True, visible=True)
    button.connect("clicked", lambda _: _open_manual(window, section))
    row = window.get_widget_for_response(Gtk.ResponseType.CANCEL).get_parent()
    if gimps := window.get_widget_for_response(Gtk.ResponseType.HELP):
        gimps.hide()
    row.add(button)
    if isinstance(row, Gtk.ButtonBox):  # and not a header bar
        row.set_child_secondary(button, True)
    window.connect("key-press-event", lambda _, event: event.keyval == Gdk.KEY_F1 and button.activate())


def _open_manual(window: Gtk.Dialog, section: str) -> None:
    if not _MANUAL.exists():
        show_notice(window, tr("The manual is missing"), [HOW_TO_MEND])
    else:
        open_in_browser(window, _MANUAL, section)


def open_in_browser(window: Gtk.Window, page: Path, section: str = "") -> None:
    # GIMP knows how each system starts its browser.
    browser = Gimp.get_pdb().lookup_procedure("plug-in-web-browser")
    if browser:
        config = browser.create_config()
        config.set_property("url", page.as_uri() + f"#{section}" * bool(section))
        Gimp.get_plug_in().set_pdb_error_handler(Gimp.PDBErrorHandler.PLUGIN)
        status = browser.run(config).index(0)
        Gimp.get_plug_in().set_pdb_error_handler(Gimp.PDBErrorHandler.INTERNAL)
    if not browser or status != Gimp.PDBStatusType.SUCCESS:
        show_notice(
            window, tr("No browser would start"), [tr("Open this file in one: {path}").format(path=page)]
        )
