"""Fit the network that tells a restored picture: python -m unblur_lab.fit_restored"""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from unblur.arrays import load_weights
from unblur.networks import estimator, restored
from unblur.networks.estimator import all_patches, each_patch

from .estimator_cases import PATCHES, all_cases
from .fit_estimator import JITTER, SCENES, TURNS, Batch, as_tensors, new_weights, turned_batch
from .fitting import Weights, descend, fit_arguments, save_weights
from .restored_cases import all_pairs

_WIDTH, _BATCH = 64, 96
# Of the scans that were never restored, this share may pass for it.
_FALSE_ALARMS = 0.001


def main() -> None:
    arguments = fit_arguments(__doc__, scenes=SCENES, turns=TURNS, steps=6000)
    scans = all_cases(arguments.folder, arguments.seed, arguments.scenes, arguments.turns)
    scans["restored"] = np.zeros(len(scans["scene"]), bool)
    pairs = all_pairs(arguments.folder, arguments.seed, arguments.scenes, arguments.scenes)
    cases = as_tensors({name: np.concatenate([scans[name], pairs[name]]) for name in pairs})
    scaling = {
        name: torch.from_numpy(load_weights(estimator.WEIGHTS)[name]) for name in ("mean", "deviation")
    }
    weights = new_weights(len(scaling["mean"]), _WIDTH, 1, 1)
    held_out = cases["scene"] % 10 == 0
    fitted = [torch.nonzero(~held_out & (cases["restored"] == answer))[:, 0] for answer in (False, True)]

    def loss() -> Tensor:
        # A false alarm costs the user more than a miss, so it is shown more of the others.
        counts = (_BATCH * 3 // 4, _BATCH // 4)
        chosen = [rows[torch.randint(len(rows), (n,))] for rows, n in zip(fitted, counts, strict=True)]
        batch = turned_batch(cases, torch.cat(chosen), scaling, least=1)
        return _loss(weights, batch | {"rows": batch["rows"] + JITTER * torch.randn_like(batch["rows"])})

    descend(weights, loss, arguments.steps, rate=3e-3, decay=0.2)
    with torch.no_grad():
        batch = turned_batch(cases, torch.nonzero(held_out)[:, 0], scaling, least=PATCHES)
        odds = all_patches(weights, each_patch(weights, batch["rows"])[0], batch["present"])[:, 0]
        limit = odds[~batch["restored"]].quantile(1 - _FALSE_ALARMS)
        weights["outputs bias"] -= limit
        print(f"Held out: {(odds[batch['restored']] > limit).float().mean():.0%} of restored scans are told")
    save_weights(restored.WEIGHTS, weights)


def _loss(weights: Weights, batch: Batch) -> Tensor:
    hidden, patches = each_patch(weights, batch["rows"])
    answers, chance = batch["restored"].float()[:, None], functional.binary_cross_entropy_with_logits
    whole = chance(all_patches(weights, hidden, batch["present"]), answers)
    return whole + 0.3 * chance(patches[..., 0], answers.expand(-1, PATCHES), batch["real"])


if __name__ == "__main__":
    main()
