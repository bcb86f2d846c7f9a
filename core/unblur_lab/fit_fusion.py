"""Fit the fusion network, which blends the passes of `auto`."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from unblur.arrays import Array
from unblur.networks import fusion
from unblur.networks.fusion import MARGIN, SHARES, STEPS
from unblur.passes.evidence import SIGNS

from .fitting import Fitted, Job, Weights, descend
from .fusion_cases import SIDE, Case, all_cases
from .stock import is_held_out

_FINE, _COARSE, _HIDDEN = 24, 32, 32
_CROP, _GREY, _COLOURED = 48, 11, 3  # cells, and crops in a batch
# An error below this, in lightness, cannot be seen.
_UNSEEN = 0.7 / 255
Batch = dict[str, Tensor]


def fit(job: Job) -> Fitted:
    scenes, steps = job.amount(900, 12), job.amount(28000, 150)
    learnt, held_out = (
        all_cases(job.folder, job.seed, (number for number in range(scenes) if is_held_out(number) == wanted))
        for wanted in (False, True)
    )
    for case in learnt:
        case["scale"] = _error_scale(case)
    grey, coloured = ([case for case in learnt if ("colour" in case) == wanted] for wanted in (False, True))
    # A tiny fit may lack one kind.
    kinds = [(cases, count) for cases, count in ((grey, _GREY), (coloured, _COLOURED)) if cases]
    weights = new_weights(len(learnt[0]["facts"]))

    def loss(random: np.random.Generator) -> Tensor:
        batches = [_batch(random, cases, count) for cases, count in kinds]
        signs = torch.cat([batch["signs"] for batch in batches])
        facts = torch.cat([batch["facts"] for batch in batches])
        parts = shares(weights, signs, facts).permute(0, 3, 1, 2).contiguous().split([n for _, n in kinds])
        return torch.cat([_losses(part, batch) for part, batch in zip(parts, batches, strict=True)]).mean()

    descend(weights, loss, steps, rate=4e-3, decay=0.02, job=job, name="fusion")
    return Fitted(weights, {"scenes": scenes, "steps": steps}, validation(weights, held_out))


@torch.no_grad()
def validation(weights: Weights, cases: list[Case]) -> dict[str, float]:
    """The mean loss, beside that of no correction."""
    random, losses = np.random.default_rng(0), []
    for case in cases:
        batch = _batch(random, [case | {"scale": _error_scale(case)}], 4)
        found = shares(weights, batch["signs"], batch["facts"]).permute(0, 3, 1, 2)
        losses.append([float(_losses(part, batch).mean()) for part in (found, 0 * found)])
    return dict(zip(("loss", "loss of no correction"), np.mean(losses, 0), strict=True))


def new_weights(facts: int) -> Weights:
    shapes = {
        "in": (_FINE, SIGNS),
        "fine": (_FINE, 9 * _FINE),
        "down": (_COARSE, 4 * _FINE),
        "coarse": (_COARSE, 9 * _COARSE),
        "coarser": (_COARSE, 9 * _COARSE),
        "up": (4 * _FINE, _COARSE),
        "last": (_FINE, 9 * _FINE),
        "out": (SHARES, _FINE),
        "facts": (_HIDDEN, facts),
    }
    weights = {name: torch.randn(shape) * shape[1] ** -0.5 for name, shape in shapes.items()}
    weights["out"] *= 0.05
    weights |= {f"{name} bias": torch.zeros(shape[0]) for name, shape in shapes.items()}
    return weights | {f"{name} facts": torch.zeros(shapes[name][0], _HIDDEN) for name in fusion.INFORMED}


def shares(weights: Weights, signs: Tensor, facts: Tensor) -> Tensor:
    """As `fusion.shares`, for crops × rows × columns × values, which is quicker here."""
    hidden = torch.relu(facts @ weights["facts"].T + weights["facts bias"])

    def alone(name: str, values: Tensor) -> Tensor:
        bias = weights[f"{name} bias"] + (
            hidden @ weights[f"{name} facts"].T if name in fusion.INFORMED else 0
        )
        bias, matrix = bias.unsqueeze(-2), weights[name].T.expand(len(values), -1, -1)
        found = torch.baddbmm(bias, values.flatten(1, 2), matrix)
        return (found if name == "out" else found.relu_()).unflatten(1, values.shape[1:3])

    def around(name: str, values: Tensor) -> Tensor:
        kernel = weights[name].unflatten(1, (3, 3, -1)).permute(0, 3, 2, 1)
        kernel = kernel.contiguous(memory_format=torch.channels_last)
        return (
            functional.conv2d(values.permute(0, 3, 1, 2), kernel, weights[f"{name} bias"])
            .relu_()
            .permute(0, 2, 3, 1)
        )

    fine = around("fine", alone("in", signs))
    count, side = fine.shape[:2]
    coarse = alone("down", fine.view(count, side // 2, 2, side // 2, -1).transpose(2, 3).flatten(3))
    for name in ("coarse", "coarser"):
        coarse = around(name, coarse) + coarse[:, 1:-1, 1:-1]
    spread = alone("up", coarse).unflatten(3, (2, -1)).transpose(2, 3).reshape(count, side - 8, side - 8, -1)
    return alone("out", around("last", spread + fine[:, 4:-4, 4:-4]))


def _batch(random: np.random.Generator, cases: list[Case], count: int) -> Batch:
    crops = []
    for case in (cases[number] for number in random.integers(len(cases), size=count)):
        top, left = random.integers(SIDE // 2 - _CROP - 2 * MARGIN + 1, size=2)
        seen = slice(top, top + _CROP + 2 * MARGIN), slice(left, left + _CROP + 2 * MARGIN)
        judged = (..., *(slice(ends.start + MARGIN, ends.stop - MARGIN) for ends in seen))
        parts = {"signs": seen, "facts": ..., "scale": ...}
        crops.append({name: values[parts.get(name, judged)] for name, values in case.items()})
    return {name: torch.from_numpy(np.stack([crop[name] for crop in crops])).float() for name in crops[0]}


def _error_scale(case: Case) -> Array:
    """About the error that can be reached, so that each scan counts by its gain in dB."""
    before = (
        _to_lightness(torch.from_numpy(case["mixed"]).float()).numpy()
        if "mixed" in case
        else case["lightness"]
    )
    error, step = np.float32(before) - case["target"], np.float32(case["steps"][2])
    least = min(np.square((error + share * step) * case["free"]).mean() for share in (0, 0.5, 1))
    return np.sqrt(np.array([least + _UNSEEN**2], np.float32))


def _losses(found: Tensor, batch: Batch) -> Tensor:
    """For each crop. Pictures are crops × channels × 4 × rows × columns."""
    to_grey, to_colour = found.split([SHARES - 2, 2], 1)
    before, busy = batch["lightness"][:, None], batch["busy"][:, None, None]
    step = (to_grey.unflatten(1, (STEPS, 4)) * batch["steps"]).sum(1, keepdim=True) * busy
    # A little is let through the bounds, so that the fit still feels a step that is far out.
    after = before + torch.lerp(step.clamp(*batch["room"].split(1, 1)), step, 0.2)
    if "colour" in batch:
        added = batch["tint"] * (_from_lightness(after) - _from_lightness(before))
        cells = (to_colour[:, :, None] * busy * batch["colour"]).sum(1)
        pixels = functional.pixel_unshuffle(functional.interpolate(cells, scale_factor=2, mode="bilinear"), 2)
        added = added + pixels.unflatten(1, (-1, 4))
        before, after = _to_lightness(batch["mixed"]), _to_lightness(batch["mixed"] + added)
    weight = batch["free"] / batch["scale"][..., None, None, None]
    error, unchanged = ((picture - batch["target"]) * weight for picture in (after, before))
    squares, squares_before = _blocks(error * error, 4), _blocks(unchanged * unchanged, 4)
    # Far from edges an error is a halo or new grain, and shows more than its square says.
    seen = (squares + 0.02).sqrt()
    harm = torch.relu(squares - squares_before)
    drift = _blocks(error * (after + batch["target"]).detach(), 12).square()
    tamed = (squares + 0.5 * harm).mean((1, 2))
    return 3 * torch.log1p(tamed / 3) + 0.9 * seen.mean((1, 2)) + torch.log1p(4 * drift.mean((1, 2)))


def _blocks(values: Tensor, side: int) -> Tensor:
    """The mean over squares of cells."""
    planes = values.flatten(1, 2)
    return functional.avg_pool2d(planes.sum(1), side) / planes.shape[1]


def _to_lightness(light: Tensor) -> Tensor:
    return light * (light.abs() + 0.01).rsqrt()


def _from_lightness(lightness: Tensor) -> Tensor:
    return 0.5 * lightness * ((lightness.square() + 0.04).sqrt() + lightness.abs())
