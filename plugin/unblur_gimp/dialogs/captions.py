"""Words over the preview: which half is which, whether the result is up to date, and what to drag."""

from gi.repository import Gtk

from ..language import tr

# They stand on the picture, so the theme's colours would not do.
_STYLE = b"""
label { background: #000; color: #fff; padding: 3px 8px }
label.urgent { background: #ffd23c; color: #000 }
"""


class Captions(Gtk.Overlay):
    def __init__(self, picture: Gtk.Widget) -> None:
        super().__init__(child=picture)
        self._style = Gtk.CssProvider()
        self._style.load_from_data(_STYLE)
        self._before = self._add(Gtk.Align.START, Gtk.Align.START)
        self._after = self._add(Gtk.Align.END, Gtk.Align.START)
        self._hint = self._add(Gtk.Align.FILL, Gtk.Align.END)
        self._hint.set_line_wrap(True)

    def show_words(self, before_share: float, caveat: str, hint: str) -> None:
        """A `caveat` says why the picture is not what OK will give."""
        _show(self._before, tr("Before") * (before_share > 0), urgent=False)
        _show(self._after, (caveat or tr("After")) * (before_share < 1), urgent=bool(caveat))
        _show(self._hint, hint, urgent=True)

    def _add(self, across: Gtk.Align, down: Gtk.Align) -> Gtk.Label:
        label = Gtk.Label(halign=across, valign=down, no_show_all=True)
        label.get_style_context().add_provider(self._style, Gtk.STYLE_PROVIDER_PRIORITY_USER)
        self.add_overlay(label)
        self.set_overlay_pass_through(label, True)
        return label


def _show(label: Gtk.Label, text: str, urgent: bool) -> None:
    """Only a change is made, since it has GTK lay the preview out again, which in turn repaints it."""
    if text != label.get_text():
        label.set_text(text)
        label.set_visible(bool(text))
        style = label.get_style_context()
        (style.add_class if urgent else style.remove_class)("urgent")
