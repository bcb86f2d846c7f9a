"""A window with a headline and a list, one entry to a line."""

from collections.abc import Sequence

from gi.repository import Gtk

from ..language import tr


def show_notice(parent: Gtk.Window, headline: str, lines: Sequence[str], offer: str = "") -> bool:
    """Returns when the user has closed it: True if by the button that makes the `offer`."""
    notice = Gtk.MessageDialog(
        transient_for=parent,
        modal=True,
        title=tr("Unblur's report"),
        text=headline,
        buttons=Gtk.ButtonsType.CLOSE,
    )
    if offer:
        notice.add_button(offer, Gtk.ResponseType.ACCEPT)
    entries = Gtk.Label(label="\n".join(lines), selectable=True, xalign=0, yalign=0, margin=6)
    scrolled = Gtk.ScrolledWindow(
        child=entries, overlay_scrolling=False, max_content_width=1000, max_content_height=400
    )
    scrolled.set_propagate_natural_width(True)
    scrolled.set_propagate_natural_height(True)
    notice.get_message_area().add(scrolled)
    notice.show_all()
    notice.get_widget_for_response(Gtk.ResponseType.CLOSE).grab_focus()
    entries.select_region(0, 0)
    response = notice.run()
    notice.destroy()
    return response == Gtk.ResponseType.ACCEPT
