"""What was found, in words, and any warning."""

from gi.repository import GLib, Gtk

from ..core import Message
from ..language import number, tr
from ..scope import Picks
from .kernel_picture import KernelPicture


class Readout(Gtk.Box):
    """The `footnotes` and `warnings` hold for any settings."""

    def __init__(self, footnotes: list[str], warnings: list[str]) -> None:
        super().__init__(spacing=6)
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
        self._show(tr("Measuring…"), "", footnotes, warnings)

    def show_draft(self, report: Message) -> None:
        self._kernel.show_kernel(report["kernel"])
        self._show(tr("Still measuring. Best so far:"), report["summary"], self._footnotes, self._warnings)

    def show_report(self, report: Message, options: Message, picks: Picks) -> None:
        self._kernel.show_kernel(report["kernel"])
        remarks = notes(report, options, picks) + self._footnotes
        self._show(_verdict(report), report["summary"], remarks, report["warnings"] + self._warnings)

    def show_failure(self, message: str) -> None:
        self._kernel.show_kernel(None)
        self._show(tr("Unblur cannot go on"), "", [], [message[:1].upper() + message[1:]])

    def _show(self, verdict: str, finding: str, notes: list[str], warnings: list[str]) -> None:
        headline = GLib.markup_escape_text(f"{verdict}\n{finding}".strip())
        self._headline.set_markup(f"<b>{headline}</b>")
        self._notes.set_text(" ".join(notes))
        self._notes.set_visible(bool(notes))
        self._warning.set_text(" ".join(warnings))
        self._alert.set_visible(bool(warnings))


def wrapping_label() -> Gtk.Label:
    """One that takes its width from its neighbours."""
    return Gtk.Label(xalign=0, wrap=True, max_width_chars=1)


def notes(report: Message, options: Message, picks: Picks) -> list[str]:
    """What the headline alone would hide."""
    found = [tr("This is your kernel, not a measured one.")] * report["kernel_given"]
    found += [tr("Measured in the part that you marked.")] * bool(picks.region)
    found += [tr("This is the runner-up that you chose.")] * bool(picks.rival)
    if options["blur-size"] or options["length"]:
        measured = report["measured_size"]
        found.append(
            tr("The size is set by hand; Unblur measures {size} px.").format(size=number(measured))
            if measured
            else tr("The size is set by hand.")
        )
    return found if report["passes"] else [*found, tr("The picture stays as it is.")]


def details(report: Message) -> str:
    across, down, found = report["blur_size_x"], report["blur_size_y"], []
    if across and down and not report["length"] and abs(across / down - 1) > 0.1:
        found.append(
            tr("{across} px across, {down} px down").format(across=number(across), down=number(down))
        )
    found += [report["details"], *[report["action"]] * (report["passes"] > 0 and report["method"] != "auto")]
    return " ".join(map(_sentence, found))


def _verdict(report: Message) -> str:
    if not report["blur_size"]:
        return tr("Nothing to undo")
    return {
        "restored": tr("This can be restored"),
        "slight": tr("The change will be hard to see"),
        "sharp": tr("No correction is needed"),
        "declined": tr("Blurred, but Unblur cannot help"),
    }[report["outcome"]]


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."
