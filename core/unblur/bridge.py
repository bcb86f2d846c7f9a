"""The core as the plug-in reaches it: `python -m unblur.bridge`, spoken to on standard input and output.

Each message is one line of JSON, which raw bytes may follow. The process greets with its version,
answers each request with any number of `progress` messages and then one reply or `error`, and ends
when either pipe closes, so it cannot outlive the plug-in. Any request may set the `language`.

Before it restores within a `limit`, it may say that it `wants` the selection over a box, and wait for a
byte for each pixel.
"""

import base64
import json
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from io import BufferedReader
from pathlib import Path
from typing import Any, BinaryIO, cast

import numpy as np

from .arrays import Array, Box
from .drafts import Drafts
from .errors import UnblurError
from .files.icc import profile_curve
from .gegl import filters_for
from .language import speak, tr, tr_clauses
from .measure.patches import most_detailed
from .measure.point import kernel_of_lamp
from .measure.region import measure_in
from .measure.result import Estimate
from .options import Hints, Settings
from .passes.remembered import RememberedPasses
from .pixels.curve import LINEAR, SRGB, Curve
from .pixels.picture import Picture
from .planning.plan import Plan, make_plan
from .readout import readout, translated_report
from .version import __version__

Message = dict[str, Any]
_Watch = Callable[[Settings, float, Estimate | None], None]


class _Unwanted(Exception):
    pass


class Bridge:
    def __init__(self, requests: BufferedReader, replies: BinaryIO) -> None:
        self._requests, self._replies = requests, replies
        self._layers: dict[int, tuple[Array, Curve]] = {}
        self._estimates: dict[tuple[int, bool, Box | None, Hints], Estimate] = {}
        self._previewed: tuple[object, RememberedPasses] | None = None

    def serve(self) -> None:
        self._send({"version": __version__})
        for line in iter(self._requests.readline, b""):
            request = json.loads(line)
            if "language" in request:
                speak(**request["language"])
            try:
                getattr(self, f"do_{request['do']}")(request)
            except UnblurError as error:
                self._send({"error": str(error)})
            except MemoryError:
                self._send({"error": tr("There is not enough memory. Close other pictures, and try again.")})

    def do_load(self, request: Message) -> None:
        """Take the values of a `layer`, in place of the last one's. Their bytes follow."""
        self._layers.clear()
        self._previewed = None
        values = self._receive(request["shape"], request["type"])
        tagged = profile_curve(base64.b64decode(request["profile"])) if request["profile"] else None
        self._layers[request["layer"]] = values, LINEAR if request["linear"] else tagged or SRGB
        self._send({})

    def do_plan(self, request: Message) -> None:
        """Reply with the plan for `options`, measured in any `region`, or with the kernel at any `point`.

        A `rival` above 0 takes that runner-up in place of the winner.
        """
        self._send(self._plan(request)[1].report())

    def do_find_detail(self, request: Message) -> None:
        """Reply with the most detailed view of a `size`, relative to `box`."""
        picture = self._picture(request["layer"], False).cropped(Box(*request["box"]))
        self._send({"view": most_detailed(picture, *request["size"])})

    def do_preview(self, request: Message) -> None:
        """Reply with the plan and its curves. If `masked`, the selection over `box` follows the request.

        Each message that then wants `more` gets the next `rows` of the box and their bytes, to the last.
        One that does not gets no rows, and ends the work.

        If there is a `patience`, a search first tells the share that is `measured`, and asks each time
        whether `more` is wanted. After so many seconds it adds the `best` so far, and a `box` of its bytes.
        """
        box = Box(*request["box"])
        mask = self._receive([box.height, box.width], "f4") if request["masked"] else None
        try:
            picture, plan = self._plan(request, self._watch_for(request) if "patience" in request else None)
        except _Unwanted:
            return
        plan = self._within_selection(plan, request)
        rivals = self._measured(request, plan.settings).rivals if plan.settings.kernel is None else ()
        self._send(readout(plan) | {"rivals": len(rivals)})
        done = 0

        def deliver(band: Array) -> None:
            nonlocal done
            if mask is not None:
                picture.blend(band, box._replace(y=box.y + done, height=len(band)), mask[done:][: len(band)])
            self._send({"rows": len(band)})
            self._send_values(band)
            done += len(band)
            if done < box.height:
                self._wait_until_wanted()

        if box.area:
            with suppress(_Unwanted):
                self._wait_until_wanted()
                self._remembering(plan, request).run(picture, box, deliver=deliver)

    def do_rival(self, request: Message) -> None:
        """Reply with the `rival`'s summary, and its bytes for a `box` of a `size` within the given one."""
        # Each is shown as it was found, at the strength and with the method that are set.
        picture, plan = self._plan(request | {"options": request["options"] | {"blur-size": 0.0}})
        area = Box(*request["box"])
        box = most_detailed(picture.cropped(area), *request["size"])
        box = box._replace(x=area.x + box.x, y=area.y + box.y)
        values = self._within_selection(plan, request).run(picture, box)
        self._send({"summary": tr_clauses(plan.summary) if plan.passes else tr("Unchanged"), "box": box})
        self._send_values(values)

    def do_filters(self, request: Message) -> None:
        """Reply with the plan, and the `filters` of GIMP's that carry it out."""
        plan = self._plan(request, self._tell_search)[1]
        self._send(translated_report(plan) | {"filters": filters_for(plan)})

    def do_restore(self, request: Message) -> None:
        """Reply with the plan, then the bytes of `box` as they are made, so that GIMP works meanwhile."""
        picture, plan = self._plan(request, self._tell_search)
        plan, self._previewed = self._within_selection(plan, request), None
        self._send(translated_report(plan))
        try:
            plan.run(picture, Box(*request["box"]), deliver=self._send_values)
        except MemoryError:
            sys.exit("out of memory")  # A message now would be taken for pixels.

    def do_batch(self, request: Message) -> None:
        """Restore the folder `input` into `output`. Reply with the counts, the errors and any remarks."""
        # The file libraries take a while to load, and only this request needs them.
        from .jobs.for_gimp import restore_folder

        options, source, target = request["options"], Path(request["input"]), Path(request["output"])
        self._send(restore_folder(source, target, options, _settings(options), self._progress))

    def _picture(self, layer: int, linear: bool) -> Picture:
        values, curve = self._layers[layer]
        return Picture.of_channels(values, LINEAR if linear else curve)

    def _measured(self, request: Message, settings: Settings, watch: _Watch | None = None) -> Estimate:
        layer, linear = request["layer"], request["options"]["linear"]
        region = request["region"] and Box(*request["region"])
        if (key := (layer, linear, region, settings.hints)) not in self._estimates:
            told = partial(watch, settings) if watch else None
            self._estimates[key] = measure_in(self._picture(layer, linear), region, settings.hints, told)
        return self._estimates[key]

    def _plan(self, request: Message, watch: _Watch | None = None) -> tuple[Picture, Plan]:
        options, point = request["options"], request["point"]
        picture = self._picture(request["layer"], options["linear"])
        settings = _settings(options, kernel_of_lamp(picture.cropped(Box(*point))) if point else None)
        estimate = self._measured(request, settings, watch)
        if 0 < (rank := request.get("rival", 0)) <= len(estimate.rivals):
            estimate = estimate.rivals[rank - 1]
        return picture, make_plan(estimate, settings)

    def _within_selection(self, plan: Plan, request: Message) -> Plan:
        """A thing that moved by itself fills the selection, and not just the region that was measured."""
        if not (plan.passes and plan.used.confined and request["limit"]):
            return plan
        limit = Box(*request["limit"])
        self._send({"wants": limit})
        mask = self._receive([limit.height, limit.width], "u1")
        # As far as the outline that GIMP draws round a feathered selection.
        cover = mask > mask.max() // 2
        found = replace(plan.estimate, confined=limit, cover=None if cover.all() else cover)
        return replace(plan, estimate=found)

    def _remembering(self, plan: Plan, request: Message) -> Plan:
        """With the last preview's tiles, if only the strength or the view is new."""
        # A selection may change while the dialog is open, and so may a kernel's file.
        if not (plan.passes and plan.blur) or plan.used.confined:
            return plan
        picks = [request.get(name) for name in ("layer", "region", "point", "rival")]
        key = picks, request["options"] | {"strength": None}, plan.blur.kernel.tobytes()
        if not self._previewed or self._previewed[0] != key:
            self._previewed = key, RememberedPasses(plan.passes)
        return replace(plan, passes=self._previewed[1])

    def _watch_for(self, request: Message) -> _Watch:
        picture = self._picture(request["layer"], request["options"]["linear"])
        drafts = Drafts(picture, Box(*request["box"]), request["patience"])

        def watch(settings: Settings, done: float, best: Estimate | None) -> None:
            if draft := drafts.draft_of(best, settings):
                self._send({"measured": done, "best": readout(draft.plan), "box": draft.box})
                self._send_values(draft.values)
            else:
                self._send({"measured": done, "best": None})
            self._wait_until_wanted()

        return watch

    def _tell_search(self, _settings: Settings, done: float, _best: Estimate | None) -> None:
        self._progress(done, tr("Measuring…"))

    def _progress(self, done: float, words: str) -> None:
        self._send({"progress": done, "words": words})

    def _wait_until_wanted(self) -> None:
        if not (line := self._requests.readline()):
            raise EOFError
        if not json.loads(line)["more"]:
            self._send({"rows": 0})
            raise _Unwanted

    def _receive(self, shape: list[int], dtype: str) -> Array:
        values = np.empty(shape, dtype)
        if self._requests.readinto(values.view(np.uint8).data) != values.nbytes:
            raise EOFError
        return values

    def _send(self, message: Message) -> None:
        self._write(json.dumps(message).encode() + b"\n")

    def _send_values(self, values: Array) -> None:
        self._write(values.view(np.uint8).data)

    def _write(self, data: bytes | memoryview) -> None:
        try:
            self._replies.write(data)
            self._replies.flush()
        except OSError as error:  # Windows calls a closed pipe an invalid argument.
            raise EOFError from error


def _settings(options: Message, kernel: Array | None = None) -> Settings:
    if kernel is None and options["kernel"]:
        from .files.kernel import read_kernel

        kernel = read_kernel(Path(options["kernel"]))
    if options["non-destructive"]:  # GIMP's filters are the same all over.
        options = options | {"field": "even"}
    return Settings.of_options(options, kernel)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        Bridge(cast(BufferedReader, sys.stdin.buffer), sys.stdout.buffer).serve()
    except (EOFError, KeyboardInterrupt):
        # Nobody is listening any more, so there is nothing to flush.
        os._exit(1)
