"""What both dialogs share: the correction's controls, and a Cancel that still works after OK."""

from gi.repository import Gimp, GimpUi, GObject, Gtk

from ..arguments import OPTIONS
from ..errors import Cancelled
from .automatic import AutomaticScale

SPACING = 6


class Dialog:
    """GIMP's procedure dialog, which brings Reset and saved settings. It closes with the `with` block."""

    def __init__(self, procedure: Gimp.Procedure, config: Gimp.ProcedureConfig, title: str) -> None:
        GimpUi.init("unblur")
        self.window = GimpUi.ProcedureDialog.new(procedure, config, title)
        self.body = Gtk.Box(spacing=2 * SPACING, border_width=SPACING)
        self.blur_size = AutomaticScale(config, "blur-size", "_Automatic", slider=(1, 40), digits=1, value=6)
        self.passes = AutomaticScale(config, "passes", "A_utomatic", slider=(1, 16), digits=0, value=2)
        self._progress = Gtk.ProgressBar(no_show_all=True)
        self._cancelled = False
        for widget, expands in ((self.body, True), (self._progress, False)):
            self.window.get_content_area().pack_start(widget, expands, expands, 0)

    def __enter__(self) -> "Dialog":
        return self

    def __exit__(self, *_: object) -> None:
        self.window.destroy()

    def control(self, name: str) -> Gtk.Widget:
        """GIMP's usual widget for an argument."""
        # Unasked, GIMP 3.2 gives a short choice radio buttons, which make the dialog tall.
        is_choice = name in OPTIONS and OPTIONS[name]["choices"]
        return self.window.get_widget(name, Gtk.ComboBox if is_choice else GObject.TYPE_NONE)

    def correction_controls(self) -> list[Gtk.Widget]:
        strength = self.window.get_spin_scale("strength", 1.0)
        strength.set_scale_limits(0, 2)
        strength.set_digits(2)
        strength.set_increments(0.05, 0.25)
        return [self.control("method"), self.blur_size, strength, self.passes]

    def run(self) -> None:
        """Wait for OK. The dialog then stays, with only Cancel alive, to show the progress."""
        self.body.show_all()
        if not self.window.run():
            raise Cancelled
        cancel = self.window.get_widget_for_response(Gtk.ResponseType.CANCEL)
        for widget in (*self.window.get_content_area().get_children(), *cancel.get_parent().get_children()):
            widget.set_sensitive(widget in (cancel, self._progress) or cancel.is_ancestor(widget))
        self.window.connect("response", self._cancel)
        self._progress.show()

    def show_progress(self, done: float) -> None:
        """Raises Cancelled once the user has cancelled."""
        self._progress.set_fraction(done)
        while Gtk.events_pending():
            Gtk.main_iteration()
        if self._cancelled:
            raise Cancelled

    def _cancel(self, _window: Gtk.Widget, response: int) -> None:
        self._cancelled |= response in (Gtk.ResponseType.CANCEL, Gtk.ResponseType.DELETE_EVENT)


def column(*widgets: Gtk.Widget) -> Gtk.Box:
    box = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=SPACING)
    for widget in widgets:
        box.pack_start(widget, False, False, 0)
    return box
