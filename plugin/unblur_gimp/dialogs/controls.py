"""The widget for each argument, and when it applies."""

from collections.abc import Callable

from gi.repository import Gimp, GimpUi, GObject, Gtk

from ..arguments import OPTIONS, read_options
from ..core import Message
from .automatic import AutomaticScale, Slider

SPACING = 6
_AUTOMATIC = {
    "blur-size": ("_Automatic", Slider(1, 200, digits=1, start=6, gamma=3)),
    "passes": ("A_utomatic", Slider(1, 16, digits=0, start=2)),
    "quality": ("Automatic", Slider(1, 100, digits=0, start=90)),
    "jobs": ("Automatic", Slider(1, 32, digits=0, start=1)),
}
_APPLIES: dict[str, Callable[[Message], bool]] = {
    "quality": lambda options: options["format"] not in ("png", "bmp", "pnm"),
    "same-blur": lambda options: not options["blur-size"],
}


class Controls:
    """Each control is made on first use, and then shows only while it applies."""

    def __init__(self, window: GimpUi.ProcedureDialog, config: Gimp.ProcedureConfig) -> None:
        self._window, self._config = window, config
        self._made: dict[str, Gtk.Widget] = {}
        self._labels = Gtk.SizeGroup(mode=Gtk.SizeGroupMode.HORIZONTAL)
        config.connect("notify", self._show_what_applies)

    def __getitem__(self, name: str) -> Gtk.Widget:
        if name not in self._made:
            widget = self._made[name] = self._make(name)
            widget.show_all()
            widget.set_no_show_all(True)
            self._show_what_applies()
        return self._made[name]

    def column(self, *parts: str | Gtk.Widget) -> Gtk.Box:
        """A name stands for its control."""
        box = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=SPACING)
        for part in parts:
            box.add(self[part] if isinstance(part, str) else part)
        return box

    def any_changed(self, within: Gtk.Widget) -> bool:
        """Whether a control in there is off its default."""
        return any(
            widget.is_ancestor(within) and self._config.get_property(name) != OPTIONS[name]["default"]
            for name, widget in self._made.items()
        )

    def _make(self, name: str) -> Gtk.Widget:
        if name in _AUTOMATIC:
            return AutomaticScale(self._config, name, *_AUTOMATIC[name])
        if name == "strength":
            strength = self._window.get_spin_scale(name, 1.0)
            strength.set_scale_limits(0, 2)
            strength.set_digits(2)
            strength.set_increments(0.05, 0.25)
            return strength
        # Unasked, GIMP 3.2 gives a short choice radio buttons, which make the dialog tall.
        is_choice = name in OPTIONS and OPTIONS[name]["choices"]
        widget = self._window.get_widget(name, Gtk.ComboBox if is_choice else GObject.TYPE_NONE)
        if isinstance(widget, GimpUi.Labeled):
            self._labels.add_widget(widget.get_label())
        return widget

    def _show_what_applies(self, *_: object) -> None:
        options = read_options(self._config)
        for name in self._made.keys() & _APPLIES.keys():
            self._made[name].set_visible(_APPLIES[name](options))
