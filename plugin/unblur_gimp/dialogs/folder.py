"""The dialog for a whole folder."""

from collections.abc import Callable
from pathlib import Path

from gi.repository import Gimp, Gio, Gtk

from ..arguments import ENCODING, label_of, tip_of
from ..core import Message
from ..errors import Failure
from ..language import tr
from .base import Dialog
from .controls import OF_THE_BLUR
from .fold import Fold
from .folder_field import FolderField
from .help import open_in_browser
from .notice import show_notice

_WIDTH = 640
_REPORT_NAME = "unblur-report.html"  # in the output folder


class FolderDialog(Dialog):
    def __init__(self, procedure: Gimp.Procedure, config: Gimp.ProcedureConfig) -> None:
        super().__init__(procedure, config, tr("Unblur Folder"), "gimp.a-whole-folder")
        self._config, column = config, self.controls.column
        self._source, self._target = FolderField(config, "input-folder"), FolderField(config, "output-folder")
        self._suggestion = _beside(self._source.path)
        self._reporting = Gtk.CheckButton(
            label=label_of("report"), use_underline=True, tooltip_text=tip_of("report")
        )
        self._reporting.connect("toggled", self._name_report)
        pages = {
            tr("Files"): column("pattern", "recursive", *ENCODING, "overwrite", "keep-dates", "jobs"),
            tr("Blur"): column(*OF_THE_BLUR, "same-blur"),
            tr("Correction"): column("strength", "method", "passes", "negative", "linear"),
        }
        self._more = Fold(tr("More ad_justments"), self.controls, pages)
        self._more.set_resize_toplevel(True)
        self.fit_screen(_WIDTH, -1)
        self.body.pack_start(
            column(self._source, self._target, self._reporting, self._more, self.activity), True, True, 0
        )
        config.connect("notify::input-folder", self._suggest_output)
        config.connect("notify", self._update)
        self._suggest_output()
        self._update()

    def run_until_done(self, work: Callable[[], Message]) -> Message:
        """On OK do the `work`, and show its report. If it fails as a whole, wait for another OK."""
        while True:
            self.run()
            try:
                report = work()
            except Failure as failure:
                self.resume()
                show_notice(self.window, tr("The folder was not restored"), [str(failure)])
                continue
            self.activity.rest()
            self._tell(report)
            return report

    def _tell(self, report: Message) -> None:
        lines = report["errors"] + report["remarks"]
        if page := report["report"]:
            lines.insert(0, tr("The report is {path}").format(path=page))
            if show_notice(self.window, report["summary"], lines, tr("_Open the Report")):
                open_in_browser(self.window, Path(page))
        elif lines:
            show_notice(self.window, report["summary"], lines)
        else:
            Gimp.message(f"{report['summary']}.")

    def _name_report(self, button: Gtk.CheckButton) -> None:
        if button.get_active() != bool(self._config.get_property("report")):
            self._config.set_property("report", _REPORT_NAME * button.get_active())

    def _suggest_output(self, *_: object) -> None:
        """An output folder that the user has chosen stays."""
        last, self._suggestion = self._suggestion, _beside(self._source.path)
        if self._target.path in (None, last):
            folder = self._suggestion and Gio.File.new_for_path(str(self._suggestion))
            self._config.set_property("output-folder", folder)

    def _update(self, *_: object) -> None:
        self._more.reveal_changes()
        self._reporting.set_active(bool(self._config.get_property("report")))
        self.window.set_response_sensitive(Gtk.ResponseType.OK, bool(self._source.path and self._target.path))


def _beside(source: Path | None) -> Path | None:
    """Or, for the top of a drive, within it."""
    if not source:
        return None
    return source.parent / tr("{name} unblurred").format(name=source.name).strip()
