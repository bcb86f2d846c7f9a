"""Fit the fusion network, which blends the passes of `auto`."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from unblur.arrays import Turn
from unblur.networks.fusion import AROUND, SHARES, STEPS, layers_for
from unblur.passes.evidence import SIGNS

from .fitting import PRECISION, Fitted, Job, Weights, descend
from .fusion_cases import SIDE, Case, all_cases, stored
from .fusion_stream import Stream, turned
from .stock import is_held_out

_FINE, _COARSE, _HIDDEN, _EXPERTS = 32, 40, 32, 4
_CROP, _GREY, _COLOURED = 48, 9, 3  # cells, and crops in a batch
# The network sees too little round the cells that lie this near a crop's side.
_RIM = 3
_JITTER = 0.1  # of the facts
# No crop pulls more than this many times as hard as the usual one.
_HARDEST_PULL = 2.5
_CONSISTENCY = 0.8
# A fit that goes on keeps this share of its change. Half scores better, but lets JPEG's ripples grow.
_ONWARDS = 0.22
_OF_GREY = ("lightness", "steps", "room", "busy", "free", "target")
_OF_COLOUR = ("light", "tints", "targets", "colour")
Batch = dict[str, Tensor]


def fit(job: Job) -> Fitted:
    scenes, steps = job.amount(4200, 12), job.amount(120000, 150)
    learnt = [number for number in range(scenes) if not is_held_out(number)]
    stream = Stream(stored(job.folder, job.seed, learnt, job.photographs), len(learnt))
    stream.advance(0)
    whitening = _whitening(stream.cases)
    weights = job.start("fusion", new_weights(len(stream.cases[0]["facts"])))
    if "fusion" in job.onwards:
        weights["in"] = weights["in"] @ whitening.inverse()

    def whitened() -> Weights:
        return weights | {"in": weights["in"] @ whitening}

    def loss(random: np.random.Generator) -> Tensor:
        cases = [stream.cases[n] for n in random.integers(len(stream.cases), size=_GREY)]
        # A tiny fit may have none in colour.
        if stream.coloured:
            cases += [stream.coloured[n] for n in random.integers(len(stream.coloured), size=_COLOURED)]
        batch = _batch(random, cases, _CROP, len(cases) - _GREY)
        found = shares(
            whitened(), batch["signs"], batch["facts"] + _JITTER * torch.randn_like(batch["facts"])
        )
        found.register_hook(_tamed)
        return _loss(found, batch)

    descend(weights, loss, steps, rate=2e-3, decay=0.03, job=job, name="fusion", advance=stream.advance)
    # A fit that resumes at its end takes no step, and would record too few frames.
    stream.advance(1)
    inputs = {"scenes": scenes, "frames": stream.drawn, "steps": steps, "photographs": bool(job.photographs)}
    held_out = all_cases(job.folder, job.seed, filter(is_held_out, range(scenes // 3)), job.photographs)
    fitted = job.partly_back("fusion", whitened(), _ONWARDS)
    return Fitted(fitted, inputs, validation(fitted, held_out))


@torch.no_grad()
def validation(weights: Weights, cases: list[Case]) -> dict[str, float]:
    """The mean gain of grey in dB, beside that of the best fixed share of total variation for each frame."""
    gains = []
    for case in cases:
        batch = _batch(np.random.default_rng(0), [case], SIDE // 2, 0)
        before, step = batch["lightness"], batch["steps"][:, 2] * batch["busy"]
        results = [_restored(shares(weights, batch["signs"], batch["facts"]), batch), before + step / 2]
        errors = [
            ((picture - batch["target"]) * batch["free"]).square().mean().item() + 255**-2
            for picture in (before, *results, before + step)
        ]
        gains.append(10 * np.log10(errors[0] / np.array([errors[1], min(errors[0], *errors[2:])])))
    return dict(zip(("gain", "gain of total variation"), np.mean(gains, 0), strict=True))


def new_weights(facts: int) -> Weights:
    shapes = dict.fromkeys(AROUND, (_COARSE, 9 * _COARSE)) | {
        "in": (_FINE, SIGNS),
        "down": (_COARSE, 4 * _FINE),
        "up": (4 * _FINE, _COARSE),
        "last": (_FINE, _FINE),
        "out": (SHARES, _FINE),
    }
    sizes = torch.tensor([1] + [0.3] * (_EXPERTS - 1))[:, None, None]
    weights = {
        name: sizes * torch.randn(_EXPERTS, *shape) * shape[1] ** -0.5 for name, shape in shapes.items()
    }
    weights["out"] *= 0.05
    for name, (outputs, _) in shapes.items():
        weights |= {f"{name} bias": torch.zeros(outputs), f"{name} facts": torch.zeros(outputs, _HIDDEN)}
    return weights | {
        "facts": torch.randn(_HIDDEN, facts) * facts**-0.5,
        "facts bias": torch.zeros(_HIDDEN),
        "experts": 0.15 * torch.randn(_EXPERTS - 1, _HIDDEN),
    }


def shares(weights: Weights, signs: Tensor, facts: Tensor, precision: torch.dtype = PRECISION) -> Tensor:
    """As `Fusion.shares`, less only _RIM, for each crop. `signs` is rows × columns × crops × values."""
    layers, count = layers_for(weights, facts, torch), len(facts)

    def layer(name: str, values: Tensor, side: int = 1) -> Tensor:
        # Each crop has weights of its own, so the crops are the groups of one convolution.
        matrices, biases = (part.to(precision).flatten(0, 1) for part in layers[name])
        kernels = matrices.unflatten(1, (side, side, -1)).permute(0, 3, 1, 2)
        found = functional.conv2d(values, kernels, biases, 1 + (side == 2), int(side == 3), groups=count)
        return found if name == "out" else found.relu_()

    fine = layer("in", signs.to(precision).flatten(2)[None].permute(0, 3, 1, 2))
    coarse = layer("down", fine, 2)
    for name in AROUND:
        coarse = coarse + layer(name, coarse, 3)
    spread = layer("up", coarse)[0].permute(1, 2, 0).unflatten(2, (count, 2, 2, -1)).permute(0, 3, 1, 4, 2, 5)
    fine = fine + spread.reshape(1, *signs.shape[:2], -1).permute(0, 3, 1, 2)
    found = layer("out", layer("last", fine))[0].unflatten(0, (count, SHARES))
    return found[..., _RIM:-_RIM, _RIM:-_RIM].contiguous().float()


def _whitening(cases: list[Case]) -> Tensor:
    """The passes are much alike, and what tells them apart would otherwise be learnt last."""
    signs = torch.from_numpy(np.concatenate([case["signs"][::15, ::15].reshape(-1, SIGNS) for case in cases]))
    powers, axes = torch.linalg.eigh(signs.float().T @ signs.float() / len(signs))
    return 0.7 * axes @ torch.diag((powers + 0.003) ** -0.5) @ axes.T


def _tamed(gradients: Tensor) -> Tensor:
    pulls = gradients.flatten(1).norm(dim=1) + 1e-12
    return gradients * (_HARDEST_PULL * pulls.median() / pulls).clip(max=1)[:, None, None, None]


def _batch(random: np.random.Generator, cases: list[Case], side: int, coloured: int) -> Batch:
    """A crop of each case, laid down in any way. The last so many have their colour too."""
    corners = random.integers(SIDE // 2 - side + 1, size=(len(cases), 2))
    turns = [Turn(*flips) for flips in (random.random((len(cases), 3)) < 0.5).tolist()]
    crops = [(case, y, x, turn) for case, (y, x), turn in zip(cases, corners, turns, strict=True)]
    batch = {name: np.stack([case[name] for case in cases]) for name in ("facts", "scale")}
    batch["signs"] = np.stack(
        [turned("signs", case["signs"][y : y + side, x : x + side], turn) for case, y, x, turn in crops], 2
    )
    for name in _OF_GREY + _OF_COLOUR * bool(coloured):
        batch[name] = np.stack(
            [
                turned(name, case[name][..., y + _RIM : y + side - _RIM, x + _RIM : x + side - _RIM], turn)
                for case, y, x, turn in (crops if name in _OF_GREY else crops[-coloured:])
            ]
        )
    tensors = {name: torch.from_numpy(np.ascontiguousarray(values)) for name, values in batch.items()}
    return {name: values if name == "signs" else values.float() for name, values in tensors.items()}


def _restored(found: Tensor, batch: Batch) -> Tensor:
    """The lightness of grey, as crops × 4 × rows × columns."""
    step = (found[:, :-2].unflatten(1, (STEPS, 4)) * batch["steps"]).sum(1) * batch["busy"][:, None]
    # A little is let through the bounds, so that the fit still feels a step that is far out.
    return batch["lightness"] + torch.lerp(step.clamp(*batch["room"].unbind(1)), step, 0.2)


def _loss(found: Tensor, batch: Batch) -> Tensor:
    before, after = batch["lightness"][:, None], _restored(found, batch)[:, None]
    weight = (batch["free"] / batch["scale"][..., None, None])[:, None]
    losses = [_losses(*(part[:_GREY] for part in (before, after, batch["target"][:, None], weight)))]
    losses.append(_misfits(after[:, 0], batch))
    if "colour" in batch:
        added = batch["tints"] * (_from_lightness(after[_GREY:]) - _from_lightness(before[_GREY:]))
        cells = ((found[_GREY:, -2:] * batch["busy"][_GREY:, None])[:, :, None] * batch["colour"]).sum(1)
        pixels = functional.pixel_unshuffle(functional.interpolate(cells, scale_factor=2, mode="bilinear"), 2)
        before, after = batch["light"], batch["light"] + added + pixels.unflatten(1, (-1, 4))
        losses.append(_losses(_to_lightness(before), _to_lightness(after), batch["targets"], weight[_GREY:]))
    return torch.cat(losses).sum() / len(found)


def _misfits(after: Tensor, batch: Batch) -> Tensor:
    """For each crop, the error that would still show once blurred again, in units of the noise."""
    sigma, noise = 2 * batch["facts"][:, 0].exp(), batch["facts"][:, 2].exp() / 170
    error = (_from_lightness(after) - _from_lightness(batch["target"])) * batch["free"]
    places = torch.arange(2 * after.shape[-1])
    bells = torch.softmax(-0.5 * ((places[4:-4:2, None] - places) / sigma[:, None, None]) ** 2, 2)
    error, level = (
        bells @ functional.pixel_shuffle(part, 2)[:, 0] @ bells.mT for part in (error, batch["target"])
    )
    misfit = error / (2 * level.clip(min=0.2) * noise.clip(min=0.003)[:, None, None])
    return _CONSISTENCY * torch.log1p(misfit.square().mean((1, 2)))


def _losses(before: Tensor, after: Tensor, target: Tensor, weight: Tensor) -> Tensor:
    """For each crop. Pictures are crops × channels × 4 × rows × columns."""
    error, unchanged = ((picture - target) * weight for picture in (after, before))
    squares, squares_before = _blocks(error * error, 3), _blocks(unchanged * unchanged, 3)
    # Far from edges an error is a halo or new grain, and shows more than its square says.
    seen = (squares + 0.02).sqrt()
    harm = torch.relu(squares - squares_before)
    drift = _blocks(error * (after + target).detach(), 14).square()
    tamed = (squares + 0.3 * harm).mean((1, 2))
    return 3 * torch.log1p(tamed / 3) + 0.6 * seen.mean((1, 2)) + torch.log1p(4 * drift.mean((1, 2)))


def _blocks(values: Tensor, side: int) -> Tensor:
    """The mean over squares of cells."""
    planes = values.flatten(1, 2)
    return functional.avg_pool2d(planes.sum(1), side) / planes.shape[1]


def _to_lightness(light: Tensor) -> Tensor:
    return light * (light.abs() + 0.01).rsqrt()


def _from_lightness(lightness: Tensor) -> Tensor:
    return 0.5 * lightness * ((lightness.square() + 0.04).sqrt() + lightness.abs())
