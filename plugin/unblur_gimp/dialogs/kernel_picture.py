"""What the blur makes of one point of light: in one place, or in a grid of places where the camera rolled."""

import base64

from gi.repository import GdkPixbuf, GLib, Gtk

from ..core import Message
from ..language import tr

_SIDE = 84


class KernelPicture(Gtk.Image):
    def __init__(self) -> None:
        super().__init__(no_show_all=True, valign=Gtk.Align.START)

    def show_kernel(self, kernel: Message | None) -> None:
        self.set_visible(bool(kernel))
        if kernel:
            side, pixels = kernel["side"], GLib.Bytes(base64.b64decode(kernel["rgb"]))
            small = GdkPixbuf.Pixbuf.new_from_bytes(
                pixels, GdkPixbuf.Colorspace.RGB, False, 8, side, side, 3 * side
            )
            self.set_from_pixbuf(small.scale_simple(_SIDE, _SIDE, GdkPixbuf.InterpType.TILES))
            tip = (
                tr("What the blur makes of one point of light, in a square of {side} pixels")
                if kernel["cell"] == side
                else tr(
                    "What the blur makes of a point of light across the picture, in squares of {side} pixels"
                )
            )
            self.set_tooltip_text(tip.format(side=kernel["cell"]))
