"""Fit the estimator, which reads the blur from the patches' features."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from unblur.networks import estimator
from unblur.networks.estimator import all_patches, each_patch
from unblur.psf.gaussian import SKIRT_SPREAD, core_variance

from .answers import ANGLES, FREQUENCIES, true_sigmas
from .estimator_cases import PATCHES, Case, all_cases
from .fitting import Fitted, Job, Weights, descend
from .stock import is_held_out

JITTER = 0.15
_WIDTH, _BATCH = 128, 96
_FREQUENCIES, _ANGLES = torch.tensor(FREQUENCIES).float(), torch.tensor(ANGLES).float()
_WAVES = torch.stack([torch.cos(2 * _ANGLES), torch.sin(2 * _ANGLES)])
_SKIRTS = np.linspace(-estimator.SKIRT_LIMIT, estimator.SKIRT_LIMIT, 50)
_CORE_POLYNOMIAL = np.polyfit(_SKIRTS, np.log(core_variance(_SKIRTS)), 7).tolist()
# No Gaussian is right for a camera that moved, so those scans count less.
_OPTICS_WEIGHTS = torch.tensor([{"motion": 0.3, "shake": 0.3}.get(name, 1.0) for name in estimator.OPTICS])
Batch = dict[str, Tensor]


def fit(job: Job) -> Fitted:
    scenes, turns, steps = *amounts(job), job.amount(7000, 200)
    cases = as_tensors(all_cases(job.folder, job.seed, scenes, turns, job.photographs))
    scaling = job.start("estimator", _scaling(cases))
    weights = new_weights(len(scaling["mean"]), _WIDTH, estimator.PATCH_OUTPUTS, estimator.OUTPUTS)
    weights = job.start("estimator", weights)
    held_out = is_held_out(cases["scene"])
    fitted = torch.nonzero(~held_out)[:, 0]

    def loss(_: np.random.Generator) -> Tensor:
        batch = turned_batch(cases, fitted[torch.randint(len(fitted), (_BATCH,))], scaling, least=1)
        return _loss(weights, batch | {"rows": batch["rows"] + JITTER * torch.randn_like(batch["rows"])})

    descend(weights, loss, steps, rate=3e-3, decay=0.2, job=job, name="estimator")
    with torch.no_grad():
        batch = turned_batch(cases, torch.nonzero(held_out)[:, 0], scaling, least=PATCHES)
        outputs = picture_outputs(weights, batch)
        is_right = (outputs[:, estimator.SIGMA] - batch["log sigma"]).abs() < 0.15
        _calibrate_confidence(weights, outputs[:, estimator.SURE], is_right)
    weights = job.partly_back("estimator", weights)
    return Fitted(
        weights | scaling, {"scenes": scenes, "turns": turns, "steps": steps}, validation(weights, batch)
    )


def amounts(job: Job) -> tuple[int, int]:
    """How many scenes there are, and in how many turns they are scanned."""
    return job.amount(3600, 12), job.amount(3600, 12)


@torch.no_grad()
def picture_outputs(weights: Weights, batch: Batch) -> Tensor:
    return torch.as_tensor(all_patches(weights, each_patch(weights, batch["rows"])[0], batch["present"]))


def validation(weights: Weights, batch: Batch) -> dict[str, float]:
    outputs = picture_outputs(weights, batch)
    return {
        "median error in log R": float((outputs[:, estimator.SIGMA] - batch["log sigma"]).abs().median()),
        "optics named": float((outputs[:, estimator.OPTICS_AT].argmax(1) == batch["optics"]).float().mean()),
    }


def as_tensors(cases: Case) -> Batch:
    sigmas = np.array([true_sigmas(response) for response in cases["response"]], np.float32)
    return {name: torch.from_numpy(values) for name, values in (cases | {"sigmas": sigmas}).items()}


def _scaling(cases: Batch) -> Weights:
    even = cases["even"][::4].float().flatten(0, 1)
    odd = torch.cat([cases["upright"], cases["slanted"]], 2)[::4].float().flatten(0, 1)
    mean = torch.cat([even.mean(0), 0 * odd[0]])
    deviation = torch.cat([even.std(0), odd.square().mean(0).sqrt()]) + 1e-3
    return {"mean": mean.half().float(), "deviation": deviation.half().float()}


def new_weights(features: int, width: int, patch_outputs: int, outputs: int) -> Weights:
    shapes = dict.fromkeys(("patch", "own", "others", "first", "second"), (width, width)) | {
        "features": (features, width),
        "patch head": (width, width // 2),
        "patch outputs": (width // 2, patch_outputs),
        "first vote": (width, 1),
        "second vote": (width, 1),
        "outputs": (width, outputs),
    }
    weights = {name: torch.randn(shape) * shape[0] ** -0.5 for name, shape in shapes.items()}
    weights["outputs"] *= 0.1
    return weights | {f"{name} bias": torch.zeros(shape[1]) for name, shape in shapes.items()}


def turned_batch(cases: Batch, chosen: Tensor, scaling: Weights, least: int) -> Batch:
    """Some patches of each chosen scan, turned at random, and the answers for just those."""
    batch, count = {name: values[chosen] for name, values in cases.items()}, len(chosen)
    upright, slanted = torch.randint(2, (2, count, 1, 1)) * 2 - 1
    rows = torch.cat([batch["even"], batch["upright"] * upright, batch["slanted"] * slanted], 2).float()
    batch["rows"] = ((rows - scaling["mean"]) / scaling["deviation"]).clip(
        -estimator.FEATURE_LIMIT, estimator.FEATURE_LIMIT
    )
    directions = (torch.arange(8) * (upright * slanted)[:, 0] + 2 * (1 - upright[:, 0])) % 8
    real = torch.arange(PATCHES) < batch["count"][:, None]
    ranks = (torch.rand(count, PATCHES) + ~real).argsort(1).argsort(1)
    present = real & (ranks < torch.randint(least, 2 * PATCHES, (count, 1)))
    # The blur of a scene with depth is that of its sharpest part.
    depth = (batch["depth"] + 99 * ~present).amin(1)[:, None]
    response = batch["response"].gather(1, directions[..., None].expand(-1, -1, len(FREQUENCIES)))
    sigmas = batch["sigmas"].gather(1, directions)
    return batch | {
        "present": present[..., None].float(),
        "real": real.float(),
        "response": response * torch.exp(-2 * (torch.pi * depth[..., None] * _FREQUENCIES) ** 2),
        "log sigma": torch.hypot(sigmas, depth).log().mean(1),
        "patch sigmas": torch.hypot(sigmas[:, None], batch["depth"][..., None]).log(),
    }


def _loss(weights: Weights, batch: Batch) -> Tensor:
    hidden, patches = each_patch(weights, batch["rows"])
    outputs = all_patches(weights, hidden, batch["present"])
    response, truth = _response(outputs), batch["response"]
    misfit = (
        ((response - truth) / ((response + truth).detach() / 2 + 0.15)).square().mean((1, 2)).add(1e-5).sqrt()
    )
    size_error = outputs[:, estimator.SIGMA] - batch["log sigma"]
    # Hopeless scans would otherwise drown out those that can be read well.
    blur = torch.log(misfit + 0.03) + 0.3 * _surprise(size_error, outputs[:, estimator.DOUBT])
    chance = functional.binary_cross_entropy_with_logits
    patch_stretch = (
        patches[..., [estimator.UPRIGHT, estimator.SLANTED]] - batch["patch sigmas"] @ _WAVES.T / 4
    )
    patch_error = patches[..., estimator.SIGMA] - batch["patch sigmas"].mean(2)
    per_patch = _surprise(patch_error, patches[..., estimator.DOUBT]) + 2 * patch_stretch.abs().sum(2)
    return (
        (blur * _OPTICS_WEIGHTS[batch["optics"]]).mean()
        + 0.4 * (per_patch * batch["real"]).mean()
        + 0.7 * (outputs[:, estimator.LEVELS] - batch["levels"].clip(0.1).log()).abs().mean()
        + 1.0 * (outputs[:, estimator.BOOSTED] - batch["boosted"].clip(0.1).log()).abs().mean()
        + 0.2 * (outputs[:, estimator.MISFIT] - misfit.detach().log()).square().mean()
        + 0.3 * chance(outputs[:, estimator.SURE], (size_error.abs() < 0.15).float())
        + 0.3 * chance(outputs[:, estimator.HALFTONE], batch["halftone"].float())
        + 0.4 * functional.cross_entropy(outputs[:, estimator.OPTICS_AT], batch["optics"])
    )


def _surprise(error: Tensor, log_doubt: Tensor) -> Tensor:
    """Minus the logarithm of a Laplace distribution."""
    return (error.square() + 1e-4).sqrt() * torch.exp(-log_doubt) + log_doubt


def _response(outputs: Tensor) -> Tensor:
    """Of the Gaussian that the outputs describe, in each direction."""
    stretch = outputs[:, [estimator.UPRIGHT, estimator.SLANTED]]
    amount = (stretch.square().sum(1, keepdim=True) + 1e-8).sqrt()
    shape = torch.cosh(2 * amount) + torch.sinh(2 * amount) / amount * (stretch @ _WAVES)
    skirt = estimator.SKIRT_LIMIT * torch.tanh(outputs[:, estimator.SKIRT, None])
    core = sum(factor * skirt**power for power, factor in enumerate(reversed(_CORE_POLYNOMIAL)))
    variance = shape * torch.exp(2 * outputs[:, estimator.SIGMA, None] + core)
    fall = (2 * torch.pi**2 * variance[..., None] * _FREQUENCIES**2).clip(max=8)
    return torch.lerp(torch.exp(-fall), torch.exp(-SKIRT_SPREAD * fall), skirt[..., None])


def _calibrate_confidence(weights: Weights, odds: Tensor, right: Tensor) -> None:
    """The network is surer on scans that it knows, so the odds are refitted on others."""
    terms, factors = torch.stack([odds, torch.ones_like(odds)], 1), torch.tensor([0.5, 0.0])
    for _ in range(10):
        chance = torch.sigmoid(terms @ factors)
        curvature = terms.T @ (terms * (chance * (1 - chance))[:, None])
        factors += torch.linalg.solve(curvature + torch.eye(2), terms.T @ (right.float() - chance))
    weights["outputs"][:, estimator.SURE] *= factors[0]
    weights["outputs bias"][estimator.SURE] = (
        weights["outputs bias"][estimator.SURE] * factors[0] + factors[1]
    )
