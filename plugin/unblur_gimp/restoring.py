"""Restore drawables. All results wait until the last is ready, so a failure or a Cancel changes nothing."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import NamedTuple

from gi.repository import Gimp

from .core import Core, Message, Progress
from .drawables import load_request, read_drawable, write_shadow
from .errors import Failure
from .filters import append_filters, mask_with_selection
from .language import tr
from .scope import NO_PICKS, Picks, Scope, scope_of
from .selection import read_selection, selection_kept


class _Result(NamedTuple):
    source: Gimp.Drawable
    target: Gimp.Drawable  # the source, or a copy that is not in the image yet
    scope: Scope
    filters: list[Message] | None  # None where pixels wait in the target's shadow buffer


def restore_drawables(
    core: Core,
    drawables: list[Gimp.Drawable],
    options: Message,
    progress: Callable[[float, str], None],
    first_loaded: bool,
    first_picks: Picks,
) -> list[Message]:
    """Change the image in one undo step, and return the core's report on each drawable."""
    reports, results, as_filters = [], [], options["non-destructive"]
    picks = [first_picks] + [NO_PICKS] * (len(drawables) - 1)
    with ExitStack() as cleanup:
        for number, drawable in enumerate(drawables):

            def advance(done: float, number: int = number) -> None:
                progress((number + done) / len(drawables), "")

            if number or not first_loaded:
                core.ask(load_request(drawable), _ticking(read_drawable(drawable), advance))
            scope = scope_of(drawable, options, picks[number])
            report = core.ask(
                scope.request | {"do": "filters" if as_filters else "restore", "box": scope.box},
                progress=progress,
                selection=partial(read_selection, drawable),
            )
            # A filter's own mask would act once for each filter, and comes back changed from an XCF.
            copied = options["new-layer"] or (as_filters and scope.masked)
            target = cleanup.enter_context(_copy(drawable)) if copied else drawable
            if not as_filters:
                write_shadow(target, scope.box, core.read, advance)
            reports.append(report)
            results.append(_Result(drawable, target, scope, report.get("filters")))
        progress(1, "")
        if any(
            scope_of(one.source, options, own) != one.scope for one, own in zip(results, picks, strict=True)
        ):
            raise Failure(tr("The selection or a layer's size changed meanwhile. Run Unblur again."))
        image = drawables[0].get_image()
        image.undo_group_start()
        cleanup.callback(image.undo_group_end)
        for result in results:
            _apply(image, result)
    Gimp.displays_flush()
    return reports


def _ticking(strips: Iterator[bytes], progress: Progress) -> Iterator[bytes]:
    for strip in strips:
        progress(0)
        yield strip


@contextmanager
def _copy(layer: Gimp.Layer) -> Iterator[Gimp.Layer]:
    copy = layer.copy()
    copy.set_name(tr("{name} unblurred").format(name=layer.get_name()))
    try:
        yield copy
    except BaseException:
        copy.delete()
        raise


def _apply(image: Gimp.Image, result: _Result) -> None:
    source, target, scope, filters = result
    if target is not source:
        image.insert_layer(target, source.get_parent(), image.get_item_position(source))
    with ExitStack() as lifted:
        # Merging and filters always go through the selection, so where it must not act it is put aside.
        if not Gimp.Selection.is_empty(image) and (filters is not None or not scope.masked):
            lifted.enter_context(selection_kept(image))
            if scope.masked:
                mask_with_selection(target)
            Gimp.Selection.none(image)
        if filters is not None:
            append_filters(target, filters)
        elif not target.merge_shadow(True):
            refusal = tr("GIMP would not change “{name}”. Check that it is not locked.")
            raise Failure(refusal.format(name=target.get_name()))
    target.update(*scope.box)
