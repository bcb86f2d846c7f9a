"""Why the result cannot be added as filters, with the nearest thing on offer."""

from gi.repository import Gimp, Gtk

from .readout import wrapping_label


class FilterObstacle(Gtk.Box):
    def __init__(self, config: Gimp.ProcedureConfig) -> None:
        super().__init__(orientation=Gtk.Orientation.VERTICAL, spacing=4)
        self._config, self._reason = config, wrapping_label()
        offer = Gtk.Button(label="Use a ne_w layer instead", use_underline=True, halign=Gtk.Align.START)
        offer.connect("clicked", self._accept)
        self.add(self._reason)
        self.add(offer)
        self.show_all()
        self.set_no_show_all(True)

    def show_reason(self, reason: str) -> None:
        self._reason.set_text(f"Editable filters will not do here. {reason}")
        self.set_visible(bool(reason))

    def _accept(self, _button: Gtk.Button) -> None:
        self._config.set_property("non-destructive", False)
        self._config.set_property("new-layer", True)
