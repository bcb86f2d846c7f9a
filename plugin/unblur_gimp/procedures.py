"""What each procedure does. Each returns its figures by name, or raises Failure or Cancelled."""

import time
from collections.abc import Callable
from contextlib import ExitStack

from gi.repository import Gimp

from .arguments import read_options
from .checks import check_changeable, check_copyable, check_readable
from .core import Core, Message
from .drawables import load_request, read_drawable
from .errors import Failure
from .filters import beneath_filters, check_filters
from .language import core_language, tr
from .own_blur import belongs_elsewhere, measured_blur
from .restoring import restore_drawables
from .scope import NO_PICKS, scope_of

_PROGRESS_SECONDS = 0.1
_MOST_LINES = 12
_Shown = Callable[[float, str], None]


def unblur(
    procedure: Gimp.Procedure,
    mode: Gimp.RunMode,
    image: Gimp.Image,
    drawables: list[Gimp.Drawable],
    config: Gimp.ProcedureConfig,
) -> Message:
    check_readable(image, drawables)
    check_changeable(drawables)
    unseen = list(map(beneath_filters, drawables))
    with Core() as core, ExitStack() as stack:
        shown, loaded, picks = None, False, NO_PICKS
        if mode == Gimp.RunMode.INTERACTIVE:
            # Loading GTK takes time, and batch mode may have no screen.
            from .dialogs.unblur import UnblurDialog

            dialog = stack.enter_context(UnblurDialog(procedure, config, core, drawables))
            dialog.run()
            shown, loaded, picks = dialog.show_progress, dialog.loaded, dialog.picks
        options = read_options(config)
        if mode == Gimp.RunMode.WITH_LAST_VALS and belongs_elsewhere(config, drawables[0]):
            options |= measured_blur()
            unseen[0].append(
                tr(
                    "The blur that you set was for another picture, so this one was measured. "
                    "To use that blur here, undo, and open the dialog."
                )
            )
        if options["non-destructive"]:
            check_filters(drawables, options)
        if options["new-layer"]:
            check_copyable(drawables)
        progress = _Progress(tr("Unblurring"), shown)
        reports = restore_drawables(core, drawables, options, progress, loaded, picks)
    # The dialog has spoken of the first drawable.
    for drawable, report, warnings in list(zip(drawables, reports, unseen, strict=True))[bool(shown) :]:
        for remark in warnings + report["warnings"] + [f"{report['summary']}."] * (not report["blur_size"]):
            Gimp.message(f"{drawable.get_name()}: {remark}")
    return reports[0]


def estimate(
    _procedure: Gimp.Procedure,
    _mode: Gimp.RunMode,
    image: Gimp.Image,
    drawables: list[Gimp.Drawable],
    config: Gimp.ProcedureConfig,
) -> Message:
    check_readable(image, drawables[:1])
    with Core() as core:
        core.ask(load_request(drawables[0]), read_drawable(drawables[0]))
        return core.ask(scope_of(drawables[0], read_options(config)).request | {"do": "plan"})


def batch(procedure: Gimp.Procedure, config: Gimp.ProcedureConfig) -> Message:
    if config.get_property("run-mode") == Gimp.RunMode.INTERACTIVE:
        from .dialogs.folder import FolderDialog

        # The dialog reports bad files itself. After a failure GIMP would forget the folders.
        with FolderDialog(procedure, config) as dialog:
            return dialog.run_until_done(lambda: _restore_folder(config, dialog.show_progress))
    report = _restore_folder(config, None)
    lines = [f"{report['summary']}.", *report["errors"], *report["remarks"]]
    rest = tr("… and {count} more.").format(count=len(lines) - _MOST_LINES)
    text = "\n".join(lines[:_MOST_LINES] + [rest] * (len(lines) > _MOST_LINES))
    if report["errors"]:
        raise Failure(text)
    Gimp.message(text)
    return report


def _restore_folder(config: Gimp.ProcedureConfig, shown: _Shown | None) -> Message:
    with Core() as core:
        folders = {key: _folder(config, f"{key}-folder") for key in ("input", "output")}
        request = {"do": "batch", "options": read_options(config), "language": core_language(), **folders}
        return core.ask(request, progress=_Progress(tr("Unblurring the folder"), shown))


def _folder(config: Gimp.ProcedureConfig, name: str) -> str:
    folder = config.get_property(name)
    if not (folder and folder.get_path()):
        raise Failure(tr("No {name} is given. Choose a folder on this computer.").format(name=name))
    return folder.get_path()


class _Progress:
    """Shows progress in GIMP, where each update costs a round trip, and passes it on."""

    def __init__(self, title: str, also: _Shown | None) -> None:
        Gimp.progress_init(title)
        self._title, self._also, self._last = title, also, 0.0

    def __call__(self, done: float, words: str = "") -> None:
        if done == 1 or time.monotonic() > self._last + _PROGRESS_SECONDS:
            self._last = time.monotonic()
            Gimp.progress_update(done)
            if self._also:
                self._also(done, words or f"{self._title}…")
