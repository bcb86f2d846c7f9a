"""Fit the network that reads the tone curve of a blur from its edges."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from unblur.arrays import Array, singles
from unblur.networks.edges import outputs, scaled
from unblur.networks.profiles import profile_features
from unblur.pixels.tone import LIGHT, TONES

from .fit_estimator import JITTER, new_weights
from .fitting import Fitted, Job, Weights, descend
from .profile_cases import PROFILES, all_cases
from .stock import is_held_out

_WIDTH, _BATCH, _SHOWN = 96, 64, 32  # and the scans in a batch, each with so many of its profiles


def fit(job: Job) -> Fitted:
    scenes, turns, steps = job.amount(1500, 12), job.amount(8000, 12), job.amount(14000, 100)
    cases = all_cases(job.folder, job.seed, scenes, turns, job.photographs)
    features = map(profile_features, map(singles, cases["profiles"]), cases["sigma"])
    rows = torch.from_numpy(np.stack([part.astype(np.float16) for part in features]))
    tones = torch.from_numpy(_nearest_tones(cases["power"], cases["contrast"]))
    sample = rows[:: len(rows) // 2000 + 1].float().flatten(0, 1)
    scaling = {"mean": sample.mean(0).half().float(), "deviation": (sample.std(0) + 0.01).half().float()}
    scaling = job.start("edges", scaling)
    weights = job.start("edges", new_weights(rows.shape[2], _WIDTH, len(TONES), len(TONES)))
    held_out = torch.from_numpy(is_held_out(cases["scene"]))
    fitted = torch.nonzero(~held_out)[:, 0]

    def loss(_: np.random.Generator) -> Tensor:
        chosen = fitted[torch.randint(len(fitted), (_BATCH,))]
        shown = scaled(scaling, rows[chosen[:, None], torch.randint(PROFILES, (_BATCH, _SHOWN))].float())
        whole, each = outputs(weights, shown + JITTER * torch.randn_like(shown))
        of_each = functional.cross_entropy(each.flatten(0, 1), tones[chosen].repeat_interleave(_SHOWN, 0))
        return functional.cross_entropy(whole, tones[chosen]) + 0.4 * of_each

    descend(weights, loss, steps, rate=4e-3, decay=0.15, job=job, name="edges")
    weights = job.partly_back("edges", weights) | scaling
    inputs = {"scenes": scenes, "turns": turns, "steps": steps, "photographs": bool(job.photographs)}
    return Fitted(weights, inputs, validation(weights, rows[held_out], tones[held_out]))


@torch.no_grad()
def validation(weights: Weights, rows: Tensor, tones: Tensor) -> dict[str, float]:
    odds = outputs(weights, scaled(weights, rows.float()))[0]
    return {
        "cross-entropy": float(functional.cross_entropy(odds, tones)),
        "tones named": float((odds.argmax(1) == tones.argmax(1)).float().mean()),
    }


def _nearest_tones(powers: Array, contrasts: Array) -> Array:
    """For each scan, shares of the two of TONES between which it lies."""
    ladder = [power + contrast for power, contrast in reversed(TONES)]
    places = np.interp(np.where(contrasts > 0, LIGHT + contrasts, powers), ladder, range(len(TONES))[::-1])
    return singles((1 - np.abs(places[:, None] - np.arange(len(TONES)))).clip(0))
