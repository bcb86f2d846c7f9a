"""Keep the wheel from changing a control that the pointer merely passes over."""

from gi.repository import Gdk, GObject, Gtk


def guard_from_wheel(widget: Gtk.Widget) -> None:
    """For `widget` and all that it holds."""
    if isinstance(widget, Gtk.ComboBox | Gtk.SpinButton | Gtk.Scale):
        widget.connect("scroll-event", _pass_on_unless_focused)
    elif isinstance(widget, Gtk.Container):
        widget.forall(guard_from_wheel)


def _pass_on_unless_focused(control: Gtk.Widget, _event: Gdk.EventScroll) -> bool:
    focus = control.get_toplevel().get_focus()
    if not (focus and (focus is control or focus.is_ancestor(control))):
        GObject.signal_stop_emission_by_name(control, "scroll-event")
    return Gdk.EVENT_PROPAGATE
