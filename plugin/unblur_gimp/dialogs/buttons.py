"""The rows of buttons round the preview."""

from collections.abc import Callable

from gi.repository import Gtk, Pango

from ..language import tr
from .viewport import Viewport


def linked() -> Gtk.Box:
    box = Gtk.Box()
    box.get_style_context().add_class("linked")
    return box


def shrinking_label(text: str) -> Gtk.Label:
    """One that gives way on a narrow screen."""
    return Gtk.Label(label=text, use_underline=True, ellipsize=Pango.EllipsizeMode.END)


def zoom_buttons(viewport: Viewport, percent: Gtk.Label) -> Gtk.Widget:
    buttons = linked()
    for content, tip, act in (
        (_icon("zoom-out"), tr("Zoom out. So does the wheel"), viewport.zoom_out),
        (percent, tr("Return to 100%"), lambda: viewport.zoom_to(1)),
        (_icon("zoom-in"), tr("Zoom in. So does the wheel"), viewport.zoom_in),
        (Gtk.Label(label=tr("Fit")), tr("Show the whole picture"), lambda: viewport.zoom_to(None)),
    ):
        button = Gtk.Button(child=content, tooltip_text=tip)
        button.connect("clicked", lambda _, act=act: act())
        buttons.add(button)
    return buttons


def comparison_buttons(split: Callable[[float], None]) -> Gtk.Widget:
    """`split` is given the share of the width, from the left, that shows the picture before."""
    buttons, button = linked(), None
    buttons.set_tooltip_text(tr("Compare the result with the original. The line between them can be dragged"))
    for label, share in ((tr("_Before"), 1.0), (tr("Half an_d half"), 0.5), (tr("A_fter"), 0.0)):
        button = Gtk.RadioButton(group=button, child=shrinking_label(label), draw_indicator=False)
        button.set_active(not share)
        button.connect("toggled", lambda pressed, share=share: split(share) if pressed.get_active() else None)
        buttons.add(button)
    return buttons


def _icon(name: str) -> Gtk.Image:
    return Gtk.Image.new_from_icon_name(name, Gtk.IconSize.BUTTON)
