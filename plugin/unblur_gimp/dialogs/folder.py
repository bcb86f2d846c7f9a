"""The dialog for a whole folder."""

from collections.abc import Callable

from gi.repository import Gimp, Gtk

from ..arguments import ENCODING, FOLDER
from ..core import Message
from ..errors import Failure
from .base import Dialog
from .controls import CORRECTION
from .notice import show_notice

_WIDTH = 860


class FolderDialog(Dialog):
    def __init__(self, procedure: Gimp.Procedure, config: Gimp.ProcedureConfig) -> None:
        super().__init__(procedure, config, "Unblur Folder", "gimp.a-whole-folder")
        column = self.controls.column
        files = column("input-folder", "output-folder", *ENCODING, *FOLDER, "keep-dates")
        correction = column("strength", *CORRECTION, "linear")
        halves = Gtk.Box(spacing=18, homogeneous=True)
        for half in (files, correction):
            halves.pack_start(half, True, True, 0)
        self.window.set_default_size(_WIDTH, -1)
        self.body.pack_start(column(halves, self.activity), True, True, 0)
        config.connect("notify", self._update)
        self._update(config)

    def run_until_done(self, work: Callable[[], Message]) -> Message:
        """On OK do the `work`, and show its report. If it fails as a whole, wait for another OK."""
        while True:
            self.run()
            try:
                report = work()
            except Failure as failure:
                self.resume()
                show_notice(self.window, "The folder was not restored", [str(failure)])
                continue
            self.activity.rest()
            if lines := report["errors"] + report["remarks"]:
                show_notice(self.window, report["summary"], lines)
            else:
                Gimp.message(f"{report['summary']}.")
            return report

    def _update(self, config: Gimp.ProcedureConfig, *_: object) -> None:
        chosen = all(config.get_property(name) for name in ("input-folder", "output-folder"))
        self.window.set_response_sensitive(Gtk.ResponseType.OK, chosen)
