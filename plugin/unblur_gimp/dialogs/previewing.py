"""Keep the preview up to date: send the core the picture once, and then each change."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from gi.repository import Gegl, Gimp, GLib

from ..core import Core, Message
from ..drawables import Box, format_name, load_request, overlap, read_strips, whole_box
from ..errors import Failure
from ..language import tr
from ..scope import Scope, search_of
from ..selection import read_selection, selected_box, selection_buffer
from .activity import Activity
from .background import Background, Step, from_main_thread
from .canvas import Patch
from .preview import Preview
from .rivals import THUMBNAIL_SIZE

_DETAIL_SIZE = 400, 400
_PATIENCE = 1.5  # seconds, after which a search shows its best so far


class Listeners(NamedTuple):
    on_draft: Callable[[Message], None]  # the best so far of a search that goes on
    on_report: Callable[[Message], None]
    on_rival: Callable[[int, Message, Patch], None]
    on_failure: Callable[[Failure], None]


class Previewing:
    """Owns `preview`, and passes on what the core says of each `scope`."""

    def __init__(
        self,
        core: Core,
        drawable: Gimp.Drawable,
        scope: Callable[[], Scope],
        activity: Activity,
        listeners: Listeners,
    ) -> None:
        self._core, self._drawable, self._scope, self._listeners = core, drawable, scope, listeners
        self._format, self._pixel_bytes = format_name(drawable), drawable.get_bpp()
        self._source, self._background = drawable.get_buffer(), Background(self._fail)
        self.preview, self._activity = Preview(drawable, self._source, self._follow, activity), activity
        self._wanted: Box | None = None  # what the latest rendering covers, or will
        self._request: Message | None = None  # the latest
        self.loaded = self._has_rivals = self._following = False
        self.measured = 0.0  # the share of the search that is done
        self._announce(tr("Measuring…"), tr("Not restored yet"))
        self._background.submit(self._load)

    @property
    def busy(self) -> bool:
        return self._background.busy

    def refresh(self) -> None:
        """After any change of the settings."""
        if self._following and (request := self._scope().request) != self._request:
            self._has_rivals &= self._is_wanted(search_of(request))
            self._request = request
            self.preview.outdate()
            self._start(tr("Out of date"))

    def stop(self) -> None:
        """The core stays `busy` until it can break off."""
        self._following = False
        self._background.abandon()
        self._activity.rest()

    def _follow(self) -> None:
        box = self.preview.viewport.box
        if self._following and not (self._wanted and overlap(box, self._wanted) == box):
            self._start(tr("Not restored yet"))

    def _start(self, caveat: str) -> None:
        self._wanted = self.preview.viewport.box
        self._announce(tr("Working…"), caveat)
        self._background.submit(self._render)

    def _announce(self, work: str, caveat: str) -> None:
        self._activity.show_work(work)
        self.preview.show_caveat(caveat)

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
        self._announce(tr("Measuring…"), tr("Not restored yet"))

    def _render(self) -> Step:
        assert self._wanted
        drawable, scope = self._drawable, self._scope()
        box = overlap(self._wanted, scope.box)
        masked = scope.masked and all(box[2:])
        mask = from_main_thread(read_strips(selection_buffer(drawable), box, "Y float")) if masked else ()

        def work() -> None:
            request = scope.request | {"do": "preview", "box": box, "masked": masked, "patience": _PATIENCE}
            if report := self._watch(self._ask(request, mask), search_of(request)):
                self._background.report(self._listeners.on_report, report)
                self._fetch(box)
                self._fetch_rivals(scope, box, report["rivals"])

        return work

    def _ask(self, request: Message, payload: Iterable[bytes] = ()) -> Message:
        return self._core.ask(
            request, payload, selection=lambda box: from_main_thread(read_selection(self._drawable, box))
        )

    def _watch(self, reply: Message, search: object) -> Message | None:
        """Follow a search to its report. It is broken off once the settings call for another."""
        while "measured" in reply:
            draft = reply["best"] and self._patch(reply["box"])
            GLib.idle_add(self._show_search, search, reply, draft)
            reply = self._ask({"more": self._is_wanted(search)})
        return None if "rows" in reply else reply

    def _is_wanted(self, search: object) -> bool:
        return self._request is not None and search == search_of(self._request)

    def _fetch(self, box: Box) -> None:
        """Show the rows as the core makes them, for as long as they are wanted."""
        x, y, width, height = box
        result, done = Gegl.Buffer.new(self._format, *box), 0
        if not (width and height):
            self._background.report(self._show, Patch(result, box), 1)
        while width and done < height:
            if not (rows := self._core.ask({"more": not self._background.outdated})["rows"]):
                return
            self._read_into(result, (x, y + done, width, rows))
            done += rows
            self._background.report(self._show, Patch(result, (x, y, width, done)), done / height)

    def _fetch_rivals(self, scope: Scope, box: Box, count: int) -> None:
        """The winner and each runner-up, on the most detailed part of `box`. Once for each search."""
        search = search_of(scope.request)
        if not count or self._has_rivals or not all(box[2:]):
            return
        for rank in range(count + 1):
            if self._background.outdated:
                return
            request = scope.request | {"do": "rival", "rival": rank, "box": box, "size": THUMBNAIL_SIZE}
            reply = self._ask(request)
            GLib.idle_add(self._show_rival, search, rank, rank == count, reply, self._patch(reply["box"]))

    def _patch(self, box: Box) -> Patch:
        buffer = Gegl.Buffer.new(self._format, *box)
        self._read_into(buffer, box)
        return Patch(buffer, box)

    def _read_into(self, buffer: Gegl.Buffer, box: Box) -> None:
        pixels = self._core.read(box[2] * box[3] * self._pixel_bytes)
        buffer.set(Gegl.Rectangle.new(*box), self._format, pixels)

    def _show_search(self, search: object, reply: Message, draft: Patch | None) -> None:
        self.measured = reply["measured"]
        if self._following and self._is_wanted(search):
            self._activity.show_work(tr("Measuring…"), self.measured)
            if draft:
                self._listeners.on_draft(reply["best"])
                self.preview.show_result(draft, finished=True)
                self.preview.show_caveat(tr("Best so far"))

    def _show_rival(self, search: object, rank: int, is_last: bool, report: Message, patch: Patch) -> None:
        if self._following and self._is_wanted(search):
            self._listeners.on_rival(rank, report, patch)
            self._has_rivals = is_last

    def _show(self, result: Patch, done: float) -> None:
        self.preview.show_result(result, finished=done == 1)
        if done == 1:
            self._activity.rest()
            self.preview.show_caveat("")
        else:
            self._activity.show_work(tr("Working…"), done)

    def _fail(self, failure: Failure) -> None:
        self._activity.rest()
        self.preview.clear()
        self.preview.show_caveat(tr("No result"))
        self._listeners.on_failure(failure)
