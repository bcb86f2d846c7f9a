"""What both dialogs share: Help, and a Cancel that still works after OK."""

from typing import TypeVar

from gi.repository import Gdk, Gimp, GimpUi, Gtk

from ..errors import Cancelled
from .activity import Activity
from .controls import SPACING, Controls
from .help import offer_help
from .wheel import guard_from_wheel

_FRAME = 40  # pixels for the title bar and the borders
_Kind = TypeVar("_Kind", bound="Dialog")


class Dialog:
    """GIMP's procedure dialog, which brings Reset and saved settings. It closes with the `with` block."""

    def __init__(
        self, procedure: Gimp.Procedure, config: Gimp.ProcedureConfig, title: str, section: str
    ) -> None:
        """`section` is the part of the manual that Help opens. The subclass places `activity`."""
        GimpUi.init("unblur")
        self.window = GimpUi.ProcedureDialog.new(procedure, config, title)
        self.controls, self.activity = Controls(self.window, config), Activity()
        self.body = Gtk.Box(spacing=2 * SPACING, border_width=SPACING)
        self.window.get_content_area().pack_start(self.body, True, True, 0)
        self._cancelled = False
        self._disabled: list[Gtk.Widget] = []
        self.window.connect("response", self._cancel)
        offer_help(self.window, section)

    def __enter__(self: _Kind) -> _Kind:
        return self

    def __exit__(self, *_: object) -> None:
        self.window.destroy()

    def fit_screen(self, width: int, height: int) -> bool:
        """Open at this size, and return True, or else at what the screen has room for."""
        display = Gdk.Display.get_default()
        pointer = display.get_default_seat().get_pointer().get_position()
        room = display.get_monitor_at_point(pointer.x, pointer.y).get_workarea()
        self.window.set_default_size(min(width, room.width - _FRAME), min(height, room.height - _FRAME))
        return height <= room.height - _FRAME

    def run(self) -> None:
        """Wait for OK. The dialog then stays, with only Cancel alive, to show the progress."""
        if not self.body.get_visible():
            guard_from_wheel(self.body)
            self.body.show_all()
        if not self.window.run():
            raise Cancelled
        self._disable_all_but(
            self.window, (self.window.get_widget_for_response(Gtk.ResponseType.CANCEL), self.activity)
        )

    def resume(self) -> None:
        """Bring the controls back to life, for another `run`."""
        self.activity.rest()
        while self._disabled:
            self._disabled.pop().set_sensitive(True)

    def show_progress(self, done: float, words: str) -> None:
        """Raises Cancelled once the user has cancelled."""
        self.activity.show_work(words, done)
        while Gtk.events_pending():
            Gtk.main_iteration()
        if self._cancelled:
            raise Cancelled

    def _disable_all_but(self, widget: Gtk.Widget, alive: tuple[Gtk.Widget, ...]) -> None:
        if any(one.is_ancestor(widget) for one in alive):
            widget.forall(self._disable_all_but, alive)
        elif widget not in alive and widget.get_sensitive():
            widget.set_sensitive(False)
            self._disabled.append(widget)

    def _cancel(self, _window: Gtk.Widget, response: int) -> None:
        self._cancelled |= response in (Gtk.ResponseType.CANCEL, Gtk.ResponseType.DELETE_EVENT)
