"""Where the headline may be wrong: the winner of the ranking and its runners-up, as pictures to click."""

from collections.abc import Callable

from gi.repository import GdkPixbuf, GLib, Gtk, Pango

from ..core import Message
from ..drawables import read_box
from ..language import tr
from .canvas import Patch

THUMBNAIL_SIZE = 150, 72
_MOST = 4


class Rivals(Gtk.ScrolledWindow):
    """Calls `on_chosen` with the rank that is clicked, which is 0 for the winner."""

    def __init__(self, on_chosen: Callable[[int], None]) -> None:
        super().__init__(hscrollbar_policy=Gtk.PolicyType.NEVER)
        column = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=4)
        column.add(Gtk.Label(label=tr("Which is sharpest?"), wrap=True, max_width_chars=1))
        self._on_chosen, self._updating = on_chosen, False
        self._entries = [_Entry() for _ in range(_MOST)]
        for rank, entry in enumerate(self._entries):
            entry.connect("clicked", self._click, rank)
            column.add(entry)
        self.add(column)
        self.show_all()
        self.set_no_show_all(True)
        self.hide()

    def show_choice(self, count: int, chosen: int | None) -> None:
        """`count` runners-up exist. None is chosen where the user has set a blur of their own."""
        self.set_visible(count > 0)
        self._updating = True
        for rank, entry in enumerate(self._entries):
            entry.set_visible(rank <= count)
            entry.set_active(rank == chosen)
        self._updating = False

    def show_rival(self, rank: int, report: Message, patch: Patch) -> None:
        self._entries[rank].show_result(report["summary"], patch)

    def forget(self) -> None:
        """Until those of a new search arrive."""
        for entry in self._entries:
            entry.empty()

    def _click(self, _entry: Gtk.Widget, rank: int) -> None:
        if not self._updating:
            self.show_choice(sum(entry.get_visible() for entry in self._entries) - 1, rank)
            self._on_chosen(rank)


class _Entry(Gtk.ToggleButton):
    def __init__(self) -> None:
        width, height = THUMBNAIL_SIZE
        super().__init__()
        self._picture = Gtk.Image(width_request=width, height_request=height)
        self._caption = Gtk.Label(wrap=True, lines=2, ellipsize=Pango.EllipsizeMode.END, max_width_chars=1)
        self._caption.set_justify(Gtk.Justification.CENTER)
        both = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=2)
        both.add(self._picture)
        both.add(self._caption)
        self.add(both)
        self.empty()

    def show_result(self, summary: str, patch: Patch) -> None:
        width, height = patch.box[2:]
        pixels = GLib.Bytes(read_box(patch.buffer, patch.box, "R'G'B'A u8"))
        self._picture.set_from_pixbuf(
            GdkPixbuf.Pixbuf.new_from_bytes(
                pixels, GdkPixbuf.Colorspace.RGB, True, 8, width, height, 4 * width
            )
        )
        self._caption.set_markup(f"<small>{GLib.markup_escape_text(summary)}</small>")
        self.set_tooltip_text(summary)
        self.set_sensitive(True)

    def empty(self) -> None:
        self._picture.clear()
        self._caption.set_markup("<small>…</small>")
        self.set_sensitive(False)
