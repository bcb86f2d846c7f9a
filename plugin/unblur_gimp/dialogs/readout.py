"""What was found, in words, and any warning."""

from gi.repository import GLib, Gtk

from ..core import Message
from .kernel_picture import KernelPicture


class Readout(Gtk.Box):
    """The `footnotes` and `warnings` hold for any settings."""

    def __init__(self, footnotes: list[str], warnings: list[str]) -> None:
        # Room for the usual words keeps the controls still while they change.
        super().__init__(spacing=6, height_request=84)
        self._footnotes, self._warnings = footnotes, warnings
        self._headline, self._notes, self._warning = (wrapping_label() for _ in range(3))
        self._notes.set_no_show_all(True)
        self._alert = Gtk.Box(spacing=6, no_show_all=True)
        icon = Gtk.Image.new_from_icon_name("dialog-warning", Gtk.IconSize.LARGE_TOOLBAR)
        for widget in (icon, self._warning):
            self._alert.pack_start(widget, widget is self._warning, True, 0)
            widget.show()
        words, self._kernel = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=4), KernelPicture()
        for widget in (self._headline, self._notes, self._alert):
            words.add(widget)
        self.pack_start(words, True, True, 0)
        self.add(self._kernel)
        self._show("Measuring…", footnotes, warnings)

    def show_report(self, report: Message, options: Message) -> None:
        self._kernel.show_kernel(report["kernel"])
        self._show(
            report["summary"], notes(report, options) + self._footnotes, report["warnings"] + self._warnings
        )

    def show_failure(self, message: str) -> None:
        self._kernel.show_kernel(None)
        self._show("Unblur cannot go on", [], [message[:1].upper() + message[1:]])

    def _show(self, headline: str, notes: list[str], warnings: list[str]) -> None:
        self._headline.set_markup(f"<b>{GLib.markup_escape_text(headline)}</b>")
        self._notes.set_text(" ".join(notes))
        self._notes.set_visible(bool(notes))
        self._warning.set_text(" ".join(warnings))
        self._alert.set_visible(bool(warnings))


def wrapping_label() -> Gtk.Label:
    """One that takes its width from its neighbours."""
    return Gtk.Label(xalign=0, wrap=True, max_width_chars=1)


def notes(report: Message, options: Message) -> list[str]:
    """What the headline alone would hide."""
    found = ["This is your kernel, not a measured one."] * report["kernel_given"]
    if options["blur-size"]:
        measured = report["measured_size"]
        found.append(
            "The size is set by hand" + (f"; Unblur measures {measured:.1f} px." if measured else ".")
        )
    return found if report["passes"] else [*found, _sentence(report["action"])]


def details(report: Message) -> str:
    across, down, found = report["blur_size_x"], report["blur_size_y"], []
    if across and down and abs(across / down - 1) > 0.1:
        found.append(f"{across:.1f} px across, {down:.1f} px down")
    found += [report["details"], *[report["action"]] * (report["passes"] > 0 and report["method"] != "auto")]
    return " ".join(map(_sentence, found))


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."
