"""What GIMP's dialog shows of a plan, beyond its report."""

import base64
from typing import Any

import numpy as np

from .arrays import Array
from .language import tr_clauses, tr_numbered
from .planning.plan import Plan

_RULE = 90  # the level of the lines between a grid's kernels


def translated_report(plan: Plan) -> dict[str, Any]:
    report = plan.report()
    words = {key: tr_clauses(report[key]) for key in ("summary", "details", "action")}
    return report | words | {"warnings": list(map(tr_numbered, report["warnings"]))}


def readout(plan: Plan) -> dict[str, Any]:
    """JSON values. `measured_size` is in the unit of the headline, and None unless measured unaided."""
    settings, blur, found = plan.settings, plan.blur, plan.estimate.blur
    given = settings.kernel is not None
    is_comparable = found and blur and bool(found.length) == bool(blur.length)
    return translated_report(plan) | {
        "curves": plan.curves(),
        "kernel": _kernel_picture(plan.kernels()) if blur and not blur.is_round else None,
        "kernel_given": given,
        "measured_size": (found.length or found.size)
        if found and is_comparable and not (given or settings.hints.size)
        else None,
        "length_per_size": _length_per_size(plan),
    }


def _length_per_size(plan: Plan) -> float | None:
    """Of the blur before it is scaled, so that the slider's scale holds still while it is moved."""
    blur, found = plan.blur, plan.estimate.blur
    if blur and found and found.shape == blur.shape:
        blur = found
    return blur.length / blur.size if blur and blur.length else None


def _kernel_picture(kernels: list[list[Array]]) -> dict[str, Any]:
    """All at one scale, each in a square `cell`."""
    cell = max(len(kernel) for row in kernels for kernel in row) + 2

    def drawn(kernel: Array) -> Array:
        light = np.pad(kernel, (cell - len(kernel)) // 2).clip(0)
        return np.pad(255 * np.sqrt(light / light.max()), (0, 1), constant_values=_RULE)

    levels = np.block([list(map(drawn, row)) for row in kernels])[:-1, :-1].astype(np.uint8)
    return {"side": len(levels), "cell": cell, "rgb": base64.b64encode(levels.repeat(3).tobytes()).decode()}
