"""Keep the preview up to date: send the core the picture once, and then each change."""

from collections.abc import Callable

from gi.repository import Gegl, Gimp

from ..arguments import read_options
from ..core import Core, Message
from ..drawables import Box, format_name, load_request, overlap, read_strips, whole_box
from ..errors import Failure
from ..scope import scope_of
from ..selection import selected_box, selection_buffer
from .activity import Activity
from .background import Background, Step, from_main_thread
from .canvas import Patch
from .preview import Preview

_DETAIL_SIZE = 400, 400


class Previewing:
    """Owns `preview`, and passes on the core's report or failure at each change."""

    def __init__(
        self,
        core: Core,
        drawable: Gimp.Drawable,
        config: Gimp.ProcedureConfig,
        activity: Activity,
        on_report: Callable[[Message], None],
        on_failure: Callable[[Failure], None],
    ) -> None:
        self._core, self._drawable, self._config = core, drawable, config
        self._on_report, self._on_failure = on_report, on_failure
        self._source, self._background = drawable.get_buffer(), Background(self._fail)
        self.preview, self._activity = Preview(drawable, self._source, self._follow), activity
        self._wanted: Box | None = None  # what the latest rendering covers, or will
        self.loaded = self._following = False
        self._activity.show_work("Measuring…")
        self._background.submit(self._load)

    @property
    def busy(self) -> bool:
        return self._background.busy

    def refresh(self) -> None:
        if self._following:
            self._wanted = self.preview.viewport.box
            self._activity.show_work("Working on the preview…")
            self._background.submit(self._render)

    def stop(self) -> None:
        """The core stays `busy` until it can break off."""
        self._following = False
        self._background.abandon()
        self._activity.rest()

    def _follow(self) -> None:
        box = self.preview.viewport.box
        if not self._wanted or overlap(box, self._wanted) != box:
            self.refresh()

    def _load(self) -> Step:
        request, area = load_request(self._drawable), selected_box(self._drawable)
        strips = from_main_thread(read_strips(self._source, whole_box(self._drawable)))
        assert area

        def work() -> None:
            self._core.ask(request, strips)
            self.loaded = True
            search = {"do": "find_detail", "layer": request["layer"], "box": area, "size": _DETAIL_SIZE}
            x, y, width, height = self._core.ask(search)["view"]
            self._background.report(self._begin, (area[0] + x, area[1] + y, width, height))

        return work

    def _begin(self, view: Box) -> None:
        self.preview.viewport.centre_on(view)
        self._following = True
        self.refresh()
        self._activity.show_work("Measuring…")

    def _render(self) -> Step:
        assert self._wanted
        drawable, scope = self._drawable, scope_of(self._drawable, read_options(self._config))
        box, name, pixel_bytes = overlap(self._wanted, scope.box), format_name(drawable), drawable.get_bpp()
        masked = scope.masked and all(box[2:])
        mask = from_main_thread(read_strips(selection_buffer(drawable), box, "Y float")) if masked else ()

        def work() -> None:
            report = self._core.ask(scope.request | {"do": "preview", "box": box, "masked": masked}, mask)
            self._background.report(self._on_report, report)
            self._fetch(box, name, pixel_bytes)

        return work

    def _fetch(self, box: Box, name: str, pixel_bytes: int) -> None:
        """Show the rows as the core makes them, for as long as they are wanted."""
        x, y, width, height = box
        result, done = Gegl.Buffer.new(name, *box), 0
        if not (width and height):
            self._background.report(self._show, Patch(result, box), 1)
        while width and done < height:
            if not (rows := self._core.ask({"more": not self._background.outdated})["rows"]):
                return
            result.set(
                Gegl.Rectangle.new(x, y + done, width, rows),
                name,
                self._core.read(rows * width * pixel_bytes),
            )
            done += rows
            self._background.report(self._show, Patch(result, (x, y, width, done)), done / height)

    def _show(self, result: Patch, done: float) -> None:
        self.preview.show_result(result, finished=done == 1)
        if done == 1:
            self._activity.rest()
        else:
            self._activity.show_work("Working on the preview…", done)

    def _fail(self, failure: Failure) -> None:
        self._activity.rest()
        self.preview.clear()
        self._on_failure(failure)
