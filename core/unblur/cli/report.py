"""What the command prints. Standard output holds results only; the rest goes to standard error."""

import json
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from ..jobs.names import printable
from ..jobs.outcome import PASSED_OVER, Outcome
from ..passes.tiles import Progress
from ..planning.plan import Plan

_COLUMNS, _INDENT = 100, "  "


def complain(message: str) -> None:
    tqdm.write(f"unblur: {printable(message)}", sys.stderr)


def print_outcome(outcome: Outcome, as_json: bool) -> None:
    if outcome.status == PASSED_OVER:
        return
    if outcome.error:
        complain(outcome.complaint)
    stream = sys.stderr if outcome.task.to_stream else sys.stdout
    for line in [json.dumps(outcome.report())] if as_json else _lines(outcome):
        tqdm.write(line, stream)
    stream.flush()
    for name, remark in outcome.remarks():
        complain(f"{name}: {remark}")


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """Shown only on a terminal."""
    layout = "{desc} {percentage:3.0f}% |{bar}| {remaining} left"
    with tqdm(total=1, desc=title, bar_format=layout, disable=None, leave=False) as bar:

        def advance(done: float) -> None:
            bar.n = done
            bar.refresh()

        yield advance


def _lines(outcome: Outcome) -> Iterator[str]:
    task = outcome.task
    if outcome.status == "skipped":
        yield from _packed([printable(f"{task.name}:"), printable(f"skipped, since {outcome.reason}")])
    for name, plan, summary in zip(outcome.page_names(), outcome.plans, outcome.summaries(), strict=True):
        parts = [f"{name}:", summary + ";" * bool(task.target)]
        yield from _packed(parts + [plan.action, f"-> {printable(task.output_name)}"] * bool(task.target))
        if figures := _figures(plan, with_shape=not task.target):
            yield from textwrap.wrap(figures, _COLUMNS, initial_indent=_INDENT, subsequent_indent=_INDENT)


def _figures(plan: Plan, with_shape: bool) -> str:
    """Those that the summary does not give."""
    report = plan.report()
    if not report["blur_size"]:
        return ""
    figures = [f"S = {report['sharpness']:.1f}", f"noise {report['noise']:.1f} levels"]
    if not plan.settings.blur_size:
        figures.append(f"confidence {report['confidence']:.2f}")
    if with_shape:
        angle = "" if report.get("angle") is None else f" at {report['angle']:.0f}°"
        axes = f"{report['blur_size_x']:.2f} px across, {report['blur_size_y']:.2f} down"
        figures = [report["shape"] + angle, axes, *figures]
    return ", ".join(figures)


def _packed(parts: list[str]) -> list[str]:
    """Lines that fit, broken between the parts. A name is never cut."""
    lines = parts[:1]
    for part in parts[1:]:
        if len(lines[-1]) + len(part) < _COLUMNS:
            lines[-1] += f" {part}"
        else:
            lines.append(_INDENT + part)
    return lines
