"""A slider for an argument whose default leaves the choice to Unblur."""

from typing import NamedTuple

from gi.repository import Gimp, GimpUi, Gtk

from ..arguments import OPTIONS, label_of, tip_of


class Slider(NamedTuple):
    low: float
    high: float  # Typing reaches the option's maximum.
    digits: int
    start: float  # where Unblur has chosen nothing
    gamma: float = 1  # Above 1, low values get more of the length.


class AutomaticScale(Gtk.Box):
    """While automatic, the slider is disabled and shows Unblur's choice, from which a manual value starts."""

    def __init__(self, config: Gimp.ProcedureConfig, name: str, tick_label: str, slider: Slider) -> None:
        super().__init__(spacing=6, tooltip_text=tip_of(name))
        option = OPTIONS[name]
        self._config, self._name, self._default = config, name, option["default"]
        self._updating = self._suggested = False
        self._value = Gtk.Adjustment.new(
            slider.start, slider.low, option["maximum"], 10.0**-slider.digits, 1, 0
        )
        self._scale = GimpUi.SpinScale.new(self._value, label_of(name), slider.digits)
        self._scale.set_scale_limits(slider.low, slider.high)
        self._scale.set_gamma(slider.gamma)
        self._automatic = Gtk.CheckButton.new_with_mnemonic(tick_label)
        self.pack_start(self._scale, True, True, 0)
        self.pack_start(self._automatic, False, False, 0)
        self._scale.connect("output", self._hide_unknown)
        self._from_config()
        config.connect(f"notify::{name}", self._from_config)
        self._value.connect("value-changed", self._to_config)
        self._automatic.connect("toggled", self._to_config)

    def suggest(self, value: float | None) -> None:
        """Show what Unblur has chosen."""
        self._suggested = value is not None
        if self._automatic.get_active():
            self._display(value)

    def _given(self) -> float | None:
        value = self._config.get_property(self._name)
        return None if value == self._default else value

    def _give(self, value: float | None) -> None:
        self._config.set_property(self._name, self._default if value is None else type(self._default)(value))

    def _display(self, value: float | None) -> None:
        self._updating = True
        if value is not None:
            self._value.set_value(value)
        self._value.emit("value-changed")
        self._updating = False

    def _hide_unknown(self, scale: GimpUi.SpinScale) -> bool:
        unknown = self._automatic.get_active() and not self._suggested
        if unknown:
            scale.set_text("")
        return unknown

    def _from_config(self, *_: object) -> None:
        given, self._updating = self._given(), True
        self._automatic.set_active(given is None)
        self._scale.set_sensitive(given is not None)
        # What was given is not Unblur's choice.
        self._suggested &= given is None
        self._display(given)

    def _to_config(self, source: Gtk.Adjustment | Gtk.CheckButton) -> None:
        value = self._value.get_value()
        # Unticking keeps every digit of Unblur's choice, so that the result stays as it is.
        if source is self._value or isinstance(self._default, int):
            value = round(value, self._scale.get_digits())
        wanted = None if self._automatic.get_active() else value
        if not self._updating and wanted != self._given():
            self._give(wanted)
