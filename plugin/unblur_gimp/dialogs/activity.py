"""Shows that work is going on. GTK's spinner needs an icon and animations, which a theme may lack."""

from gi.repository import GLib, Gtk, Pango

_PULSE_MILLISECONDS = 100


class Activity(Gtk.ProgressBar):
    """Keeps its room while at rest, so that nothing jumps."""

    def __init__(self) -> None:
        super().__init__(show_text=True, text="", ellipsize=Pango.EllipsizeMode.MIDDLE, opacity=0)
        self.set_valign(Gtk.Align.CENTER)
        narrow = Gtk.CssProvider()
        narrow.load_from_data(b"trough { min-width: 20px }")
        self.get_style_context().add_provider(narrow, Gtk.STYLE_PROVIDER_PRIORITY_USER)
        self._timer = 0
        self.connect("destroy", lambda _: self._stop_pulsing())

    def show_work(self, words: str, done: float = 0) -> None:
        """Until some share is `done`, the bar swings."""
        self.set_text(words)
        self.set_opacity(1)
        if done:
            self._stop_pulsing()
            self.set_fraction(done)
        elif not self._timer:
            self.pulse()
            self._timer = GLib.timeout_add(_PULSE_MILLISECONDS, lambda: self.pulse() or True)

    def rest(self) -> None:
        self._stop_pulsing()
        self.set_opacity(0)

    def _stop_pulsing(self) -> None:
        if self._timer:
            GLib.source_remove(self._timer)
        self._timer = 0
