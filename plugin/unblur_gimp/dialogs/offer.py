"""A remark, with a button that acts on it."""

from collections.abc import Callable

from gi.repository import Gtk

from .readout import wrapping_label


class Offer(Gtk.Box):
    def __init__(self, label: str, accept: Callable[[], None]) -> None:
        super().__init__(orientation=Gtk.Orientation.VERTICAL, spacing=4)
        self._remark = wrapping_label()
        button = Gtk.Button(label=label, use_underline=True, halign=Gtk.Align.START)
        button.connect("clicked", lambda _: accept())
        self.add(self._remark)
        self.add(button)
        self.show_all()
        self.set_no_show_all(True)
        self.hide()

    def show_remark(self, remark: str) -> None:
        """With none, the offer goes."""
        self._remark.set_text(remark)
        self.set_visible(bool(remark))
