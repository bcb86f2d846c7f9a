"""Fit the score network, which guards the passes and ranks the hypotheses."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from unblur.networks import score

from .fitting import Fitted, Job, Weights, descend
from .score_cases import Case, all_cases
from .stock import is_held_out

_FINE, _WIDTH, _PARTS, _HEADS, _PATCH = 28, 40, 48, 3, 96
_FRAMES = 7  # in a batch, each with all its hypotheses
# A squared error below this, in 8-bit levels, cannot be seen.
_UNSEEN = 1.0
# Gains beyond these, in dB, need not be told apart.
_GAINS = (-4, 12)
# To undo a blur that is meant to be there costs no more than this many dB, if it is undone well.
_UNWANTED = 1.5
_QUANTILE = 0.1
_JITTER = 0.25  # of the facts, in standard deviations
Batch = dict[str, Tensor]


def _around(values: Tensor, matrix: Tensor, bias: Tensor) -> Tensor:
    kernel = matrix.unflatten(0, (3, 3, -1)).permute(3, 2, 0, 1).contiguous(memory_format=torch.channels_last)
    return functional.conv2d(values.permute(0, 3, 1, 2), kernel, bias).permute(0, 2, 3, 1)


TORCH = score.Backend(torch, torch.relu, _around)


def fit(job: Job) -> Fitted:
    frames, steps = job.amount(3500, 14), job.amount(7500, 3)
    cases = all_cases(job.folder, job.seed, frames, job.photographs)
    return fitted(job, cases, steps, {"frames": frames, "photographs": bool(job.photographs)})


def fitted(job: Job, cases: list[Case], steps: int, inputs: dict[str, object]) -> Fitted:
    learnt, held_out = ([c for c in cases if is_held_out(c["scene"]) == wanted] for wanted in (False, True))
    scaling = job.start("score", _scaling(learnt))
    weights = _new_weights(*(len(scaling[f"{name} mean"]) for name in ("symptoms", "facts", "place")))
    weights = job.start("score", weights)

    def loss(random: np.random.Generator) -> Tensor:
        batch = _batch(
            [learnt[n] for n in random.integers(len(learnt), size=_FRAMES)], int(random.integers(8))
        )
        noise = torch.from_numpy(random.standard_normal(batch["facts"].shape, np.float32))
        batch["facts"] += _JITTER * scaling["facts deviation"] * noise
        return _loss(weights | scaling, batch)

    descend(weights, loss, steps, rate=4e-3, decay=0.2, job=job, name="score")
    weights = job.partly_back("score", weights)
    return Fitted(weights | scaling, inputs | {"steps": steps}, validation(weights | scaling, held_out))


@torch.no_grad()
def validation(weights: Weights, cases: list[Case]) -> dict[str, float]:
    """Of the choice among each frame's hypotheses at one place, and leaving it alone. In dB."""
    rows, errors = [], []
    for case in cases:
        _, found, gains = _outcome(weights, _batch([case], 0))
        foretold, true = (functional.pad(part, (0, 1)) for part in (found[:, score.GAIN], gains[:, 0]))
        rows.append((float(true[foretold.argmax()]), float(true.max())))
        errors += (foretold - true.clip(*_GAINS))[:-1].abs().tolist()
    chosen, best = np.transpose(rows)
    return {
        "gain": chosen.mean(),
        "gain of the best choice": best.mean(),
        "error of a forecast": np.mean(errors),
    }


def _scaling(cases: list[Case]) -> Weights:
    scaling = {}
    for name in ("symptoms", "facts", "place"):
        values = np.concatenate([case[name].reshape(-1, case[name].shape[-1])[:3000:7] for case in cases])
        for figure, found in (("mean", values.mean(0, float)), ("deviation", values.std(0, float) + 0.01)):
            scaling[f"{name} {figure}"] = torch.from_numpy(found).half().float()
    return scaling


def _new_weights(symptoms: int, facts: int, place: int) -> Weights:
    shapes = {
        "facts": (facts, _WIDTH),
        "symptoms": (symptoms, _FINE),
        "blocks": (4 * _FINE, _WIDTH),
        "near": (9 * _WIDTH, _WIDTH),
        "far": (9 * _WIDTH, _WIDTH),
        "block head": (_WIDTH, _FINE),
        "block outputs": (_FINE, 2),
        "parts": (4 * _WIDTH, _PARTS),
        "votes": (_PARTS, _HEADS),
        "patch": (_HEADS * _PARTS + facts + place, _PATCH),
        "patch head": (_PATCH, _PATCH),
        "outputs": (_PATCH, score.OUTPUTS),
    }
    weights = {name: torch.randn(shape) * shape[0] ** -0.5 for name, shape in shapes.items()}
    for name in ("block outputs", "outputs"):
        weights[name] *= 0.1
    weights |= {f"{name} bias": torch.zeros(shape[1]) for name, shape in shapes.items()}
    weights["block outputs bias"][score.BORNE_OUT] = -0.3
    informed = ("symptoms", "blocks", "block head")
    return weights | {f"{name} facts": torch.zeros(_WIDTH, shapes[name][1]) for name in informed}


def _batch(cases: list[Case], turn: int) -> Batch:
    names = ("symptoms", "facts", "place", "errors", "before")
    batch = {name: torch.from_numpy(np.concatenate([case[name] for case in cases])) for name in names}
    for name, rows in (("symptoms", 1), ("errors", 2)):
        flipped = batch[name].flip([rows + axis for axis in (0, 1) if turn >> axis & 1])
        batch[name] = (flipped.transpose(rows, rows + 1) if turn >> 2 else flipped).float().contiguous()
    return batch | {
        "frame": torch.arange(len(cases)).repeat_interleave(torch.tensor([len(c["facts"]) for c in cases]))
    }


def _outcome(weights: Weights, batch: Batch) -> tuple[Tensor, Tensor, Tensor]:
    """The outputs for the blocks and for the patch, and the true gains under that guard, for both truths."""
    hidden, blocks = score.each_block(weights, batch["symptoms"], batch["facts"], TORCH)
    found = score.whole_patch(weights, hidden, batch["facts"], batch["place"], TORCH)
    wanted = blocks[..., score.BORNE_OUT][:, None]
    # A little is let through the bounds, so that the fit still feels a share that is far out.
    share = wanted.clip(0, 1) + 0.1 * (wanted - wanted.clip(0, 1) - (wanted - wanted.clip(0, 1)).detach())
    share = functional.interpolate(share, scale_factor=2, mode="bilinear")
    squares, products, before = batch["errors"][:, :1], batch["errors"][:, 1::2], batch["errors"][:, 2::2]
    added = share * (2 * products + share * squares)
    # A halo where there was none shows more than its square says.
    harm = functional.avg_pool2d(added, 4).relu().mean((2, 3))
    gains = _decibels(batch["before"], (before + added).mean((2, 3)) + harm)
    batch["added"], batch["change"] = added[:, 1:], (share * share * squares).mean((1, 2, 3)).detach()
    meant, in_focus = gains.unbind(1)
    return blocks, found, torch.stack([meant.maximum(in_focus.clip(max=0) - _UNWANTED), in_focus], 1)


def _loss(weights: Weights, batch: Batch) -> Tensor:
    blocks, found, gains = _outcome(weights, batch)
    # The guard minds each part by itself, so that a faint texture counts beside a strong edge.
    before, added = (functional.avg_pool2d(part, 8, 4) for part in (batch["errors"][:, 4:], batch["added"]))
    local = _decibels(before, before + added)
    wanted = blocks[..., score.BORNE_OUT]
    guard = -gains[:, 1].mean() - 0.5 * (local + local.clip(max=0)).mean()
    guard = guard + 0.05 * (wanted.abs() + (wanted - 1).abs() - 1.5).relu().square().mean()

    meant, in_focus = gains.detach().clip(*_GAINS).unbind(1)
    errors = found[:, score.GAIN] - meant
    below = meant - found[:, score.LEAST_GAIN]
    # What the hypotheses of one frame share matters less than how they differ.
    rivals = (batch["frame"][:, None] == batch["frame"]).float() * (meant > -1) * (meant[:, None] > -1)
    ranking = (_robust(errors[:, None] - errors) * rivals).sum() / rivals.sum().clip(min=1)
    foretold = functional.avg_pool2d(blocks[..., score.LOCAL_GAIN][:, None], 4, 2)
    change = found[:, score.CHANGE] - 0.5 * torch.log(batch["change"] + 0.1)
    return (
        1.5 * guard
        + _robust(errors).mean()
        + 1.5 * ranking
        + 0.4 * _robust(found[:, score.FOCUS_GAIN] - in_focus).mean()
        + torch.maximum(_QUANTILE * below, (_QUANTILE - 1) * below).mean()
        + 0.7 * _robust(foretold - local.detach().clip(*_GAINS)).mean()
        + 0.5 * _robust(change).mean()
    )


def _decibels(before: Tensor, after: Tensor) -> Tensor:
    return 10 * torch.log10((before + _UNSEEN) / (after.clip(min=0) + _UNSEEN))


def _robust(error: Tensor) -> Tensor:
    return (error.square() + 0.1).sqrt()
