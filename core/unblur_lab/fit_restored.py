"""Fit the network that tells a picture which has been restored already."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from unblur.networks.estimator import all_patches, each_patch
from unblur.networks.weights import load_weights

from .estimator_cases import PATCHES, all_cases
from .fit_estimator import JITTER, Batch, amounts, as_tensors, new_weights, picture_outputs, turned_batch
from .fitting import Fitted, Job, Weights, descend
from .restored_cases import all_pairs
from .stock import is_held_out

_WIDTH, _BATCH = 64, 96
# Of the scans that were never restored, this share may pass for it.
_FALSE_ALARMS = 0.002


def fit(job: Job) -> Fitted:
    scenes, turns, steps = *amounts(job), job.amount(6000, 3)
    scans = all_cases(job.folder, job.seed, scenes, turns, job.photographs)
    scans["restored"] = np.zeros(len(scans["scene"]), bool)
    pairs = all_pairs(job.folder, job.seed, scenes, job.amount(1500, 12), job.photographs)
    cases = as_tensors({name: np.concatenate([scans[name], pairs[name]]) for name in pairs})
    scaling = {name: torch.from_numpy(load_weights("estimator")[name]) for name in ("mean", "deviation")}
    weights = job.start("restored", new_weights(len(scaling["mean"]), _WIDTH, 1, 1))
    held_out = is_held_out(cases["scene"])
    fitted = [torch.nonzero(~held_out & (cases["restored"] == answer))[:, 0] for answer in (False, True)]

    def loss(_: np.random.Generator) -> Tensor:
        # A false alarm costs the user more than a miss, so it is shown more of the others.
        counts = (_BATCH * 3 // 4, _BATCH // 4)
        chosen = [rows[torch.randint(len(rows), (n,))] for rows, n in zip(fitted, counts, strict=True)]
        batch = turned_batch(cases, torch.cat(chosen), scaling, least=1)
        return _loss(weights, batch | {"rows": batch["rows"] + JITTER * torch.randn_like(batch["rows"])})

    descend(weights, loss, steps, rate=3e-3, decay=0.2, job=job, name="restored")
    weights = job.partly_back("restored", weights)
    batch = turned_batch(cases, torch.nonzero(held_out)[:, 0], scaling, least=PATCHES)
    weights["outputs bias"].data -= picture_outputs(weights, batch)[~batch["restored"], 0].quantile(
        1 - _FALSE_ALARMS
    )
    return Fitted(weights, {"scenes": scenes, "turns": turns, "steps": steps}, validation(weights, batch))


def validation(weights: Weights, batch: Batch) -> dict[str, float]:
    told = (picture_outputs(weights, batch)[:, 0] > 0).float()
    return {
        "restored scans told": float(told[batch["restored"]].mean()),
        "false alarms": float(told[~batch["restored"]].mean()),
    }


def _loss(weights: Weights, batch: Batch) -> Tensor:
    hidden, patches = each_patch(weights, batch["rows"])
    answers, chance = batch["restored"].float()[:, None], functional.binary_cross_entropy_with_logits
    whole = chance(all_patches(weights, hidden, batch["present"]), answers)
    return whole + 0.3 * chance(patches[..., 0], answers.expand(-1, PATCHES), batch["real"])
