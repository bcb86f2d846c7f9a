"""Fit the threshold of `auto`: python -m unblur_lab.fit_threshold. Fit the reading first."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from unblur.arrays import Array
from unblur.passes import threshold
from unblur.passes.evidence import SIGNS, STEPS
from unblur.passes.threshold import MARGIN, SHARES

from .fitting import Weights, descend, fit_arguments, save_weights
from .threshold_cases import SIDE, Case, all_cases

_FINE, _COARSE, _HIDDEN = 32, 48, 32
_CROP, _GREY, _COLOURED = 48, 10, 4  # cells, and crops in a batch
# An error below this, in lightness, cannot be seen.
_UNSEEN = 0.7 / 255
Batch = dict[str, Tensor]


def main() -> None:
    arguments = fit_arguments(__doc__, scenes=900, steps=24000)
    cases = [
        case | {"scale": _error_scale(case)}
        for case in all_cases(arguments.folder, arguments.seed, arguments.scenes)
    ]
    grey, coloured = ([case for case in cases if ("colour" in case) == wanted] for wanted in (False, True))
    random, weights = np.random.default_rng(arguments.seed), new_weights(len(cases[0]["facts"]))

    def loss() -> Tensor:
        batches = _batch(random, grey, _GREY), _batch(random, coloured, _COLOURED)
        signs, facts = (torch.cat([batch[name] for batch in batches]) for name in ("signs", "facts"))
        with torch.autocast("cpu", torch.bfloat16):
            found = shares(weights, signs, facts)
        parts = found.float().split([_GREY, _COLOURED])
        return torch.cat([_losses(part, batch) for part, batch in zip(parts, batches, strict=True)]).mean()

    descend(weights, loss, arguments.steps, rate=3e-3, decay=0.02)
    save_weights(threshold.WEIGHTS, weights)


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
    return weights | {f"{name} facts": torch.zeros(shapes[name][0], _HIDDEN) for name in threshold.INFORMED}


def shares(weights: Weights, signs: Tensor, facts: Tensor) -> Tensor:
    """As `threshold.shares`, for crops × rows × columns × values."""
    hidden = torch.relu(facts @ weights["facts"].T + weights["facts bias"])

    def layer(name: str, values: Tensor) -> Tensor:
        matrix, bias, width = weights[name], weights[f"{name} bias"], values.shape[3]
        if name in threshold.INFORMED:
            bias = (bias + hidden @ weights[f"{name} facts"].T).to(values.dtype)
            values = torch.baddbmm(
                bias[:, None], values.flatten(1, 2), matrix.T.expand(len(values), -1, -1)
            ).relu_()
            return values.unflatten(1, (-1, round(values.shape[1] ** 0.5)))
        side = 1 if matrix.shape[1] == width else 3
        kernel = (
            matrix.view(-1, side, side, width)
            .permute(0, 3, 2, 1)
            .contiguous(memory_format=torch.channels_last)
        )
        values = functional.conv2d(values.permute(0, 3, 1, 2), kernel, bias)
        return (values if name == "out" else values.relu_()).permute(0, 2, 3, 1)

    fine = layer("fine", layer("in", signs))
    count, side = fine.shape[:2]
    coarse = layer("down", fine.view(count, side // 2, 2, side // 2, -1).transpose(2, 3).flatten(3))
    for name in ("coarse", "coarser"):
        coarse = layer(name, coarse) + coarse[:, 1:-1, 1:-1]
    spread = layer("up", coarse).unflatten(3, (2, -1)).transpose(2, 3).reshape(count, side - 8, side - 8, -1)
    return layer("out", layer("last", spread + fine[:, 4:-4, 4:-4]))


def _batch(random: np.random.Generator, cases: list[Case], count: int) -> Batch:
    crops = []
    for case in (cases[number] for number in random.integers(len(cases), size=count)):
        top, left = random.integers(SIDE // 2 - _CROP - 2 * MARGIN + 1, size=2) + MARGIN
        crop = {}
        for name, values in case.items():
            more = MARGIN * (name == "signs")
            part = np.s_[top - more : top + _CROP + more, left - more : left + _CROP + more]
            crop[name] = torch.from_numpy(values[part] if values.ndim > 1 else values)
        crops.append(crop)
    stacked = {name: torch.stack([crop[name] for crop in crops]) for name in crops[0]}
    return {
        name: values.to(torch.bfloat16 if name == "signs" else torch.float32)
        for name, values in stacked.items()
    }


def _error_scale(case: Case) -> Array:
    """About the error that can be reached, so that each scan counts by its gain in dB."""
    error = np.float32(case["lightness"]) - np.float32(case["target"]).mean(2)
    if "mixed" in case:
        error = _to_lightness(torch.from_numpy(np.float32(case["mixed"]))).numpy() - case["target"]
    error = error.reshape(*case["free"].shape)
    step = np.float32(case["steps"][:, :, 2:3])
    least = min(np.square((error + share * step) * case["free"]).mean() for share in (0, 0.5, 1))
    return np.sqrt(np.array([least + _UNSEEN**2], np.float32))


def _losses(found: Tensor, batch: Batch) -> Tensor:
    """For each crop."""
    found = found * batch["busy"][..., None]
    before = batch["lightness"][..., None, :]
    after = before + (found[..., :-2].unflatten(3, (STEPS, 4)) * batch["steps"]).sum(3, keepdim=True)
    if "colour" in batch:
        added = batch["tint"] * (_from_lightness(after) - _from_lightness(before))
        added = added + (found[..., -2:, None, None] * batch["colour"]).sum(3)
        before, after = _to_lightness(batch["mixed"]), _to_lightness(batch["mixed"] + added)
    weight = batch["free"] / batch["scale"][..., None, None, None]
    error, unchanged = ((picture - batch["target"]) * weight for picture in (after, before))
    squares, squares_before = _blocks(error.square(), 4), _blocks(unchanged.square(), 4)
    # Far from edges an error is a halo or new grain, and shows more than its square says.
    seen = (squares + 0.02).sqrt()
    harm = torch.relu(squares - squares_before)
    drift = _blocks(error * (after + batch["target"]).detach(), 12).square()
    tamed = (squares + 0.5 * harm).mean((1, 2))
    return 3 * torch.log1p(tamed / 3) + 0.9 * seen.mean((1, 2)) + torch.log1p(4 * drift.mean((1, 2)))


def _blocks(values: Tensor, side: int) -> Tensor:
    """The mean over squares of cells."""
    return functional.avg_pool2d(values.flatten(3).mean(3), side)


def _to_lightness(light: Tensor) -> Tensor:
    return light * (light.abs() + 0.01).rsqrt()


def _from_lightness(lightness: Tensor) -> Tensor:
    return 0.5 * lightness * ((lightness.square() + 0.04).sqrt() + lightness.abs())


if __name__ == "__main__":
    main()
