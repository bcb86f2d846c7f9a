"""What the blur makes of one point of light."""

import base64

from gi.repository import GdkPixbuf, GLib, Gtk

from ..core import Message

_SIDE = 76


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
            self.set_tooltip_text(f"What the blur makes of one point of light, in a square of {side} pixels")
