"""What the fits share: their job, the descent, and the file that they write."""

import json
import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, SupportsFloat

import numpy as np
import torch
from torch import Tensor

from unblur.networks.weights import SHIPPED

Weights = dict[str, Tensor]
PRECISION = torch.bfloat16 if torch.cpu.get_capabilities().get("avx512_bf16") else torch.float32
_REPORTS = 40
# A fit that goes on from shipped weights takes steps of this size, so as to keep what they know.
_GENTLE = 0.4


class Job(NamedTuple):
    """`folder` keeps the cases and the state of each fit. `size` scales the work, from 1 as shipped.

    `onwards` names the networks that go on from their shipped weights.
    """

    folder: Path
    seed: int
    size: float
    photographs: Path | None
    onwards: tuple[str, ...] = ()

    def start(self, network: str, new: Weights) -> Weights:
        """The weights with which its fit begins."""
        if network not in self.onwards:
            return new
        with np.load(SHIPPED / f"{network}.npz") as shipped:
            return {name: torch.from_numpy(shipped[name]).float() for name in new}

    def partly_back(self, network: str, fitted: Weights, kept: float = 0.5) -> Weights:
        """A blend of both ends forgets less (Wortsman and others 2022). A new fit stays as it is."""
        return {
            name: first.detach().lerp(fitted[name].detach(), kept)
            for name, first in self.start(network, fitted).items()
        }

    def amount(self, full: int, least: int) -> int:
        """`least` makes a network just good enough for the next to learn from."""
        return max(math.ceil(full * self.size), least)


class Fitted(NamedTuple):
    weights: Weights
    inputs: Mapping[str, object]
    validation: Mapping[str, SupportsFloat]  # on scenes that no fit has seen


class _Muon(torch.optim.Optimizer):
    """Jordan and others (2024). PyTorch's own works in bfloat16, which is very slow on most processors."""

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        (group,) = self.param_groups
        for weight in group["params"]:
            momentum = (
                self.state[weight].setdefault("momentum", torch.zeros_like(weight)).lerp_(weight.grad, 0.05)
            )
            update = weight.grad.lerp(momentum, 0.95)
            is_tall = weight.shape[-2] > weight.shape[-1]
            wide = (update.mT if is_tall else update) / (update.norm(dim=(-2, -1), keepdim=True) + 1e-7)
            wide = wide.to(PRECISION)
            for _ in range(5):
                square = wide @ wide.mT
                wide = 3.4445 * wide + (2.0315 * square @ square - 4.775 * square) @ wide
            weight *= 1 - group["lr"] * group["decay"]
            weight -= 0.2 * max(weight.shape) ** 0.5 * group["lr"] * (wide.mT if is_tall else wide)


def descend(
    weights: Weights,
    loss: Callable[[np.random.Generator], Tensor],
    steps: int,
    *,
    rate: float,
    decay: float,
    job: Job,
    name: str,
    advance: Callable[[float], None] | None = None,
) -> None:
    """Muon for the large matrices and AdamW for the rest, at a falling rate. It resumes a broken run.

    `advance` is told the progress before each step.
    """
    for weight in weights.values():
        weight.requires_grad_()
    large = {name for name, weight in weights.items() if weight.ndim > 1 and min(weight.shape[-2:]) >= 16}
    matrices = [weight for name, weight in weights.items() if name in large]
    others = [weight for name, weight in weights.items() if name not in large]
    optimisers: list[torch.optim.Optimizer] = [
        _Muon(matrices, {"lr": rate, "decay": decay}),
        torch.optim.AdamW(others, rate, (0.9, 0.98), weight_decay=0, fused=True),
    ]
    rate *= _GENTLE if name in job.onwards else 1
    path, recent = job.folder / f"{name}-{job.seed}-{steps}.state", []
    for step in range(_resumed(path, weights, optimisers) + 1, steps + 1):
        if advance:
            advance(step / steps)
        random = np.random.default_rng([job.seed, step])
        torch.default_generator.manual_seed(int(random.integers(2**62)))
        (value := loss(random)).backward()
        torch.nn.utils.clip_grad_norm_(weights.values(), 1)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate * min(step / 100, 1, 1.25 * (1 - step / steps) + 0.002)
            optimiser.step()
            optimiser.zero_grad()
        recent.append(value.item())
        if step % max(steps // _REPORTS, 1) == 0 or step == steps:
            print(f"{name}, step {step} of {steps}: loss {np.mean(recent):.4f}", flush=True)
            recent.clear()
            torch.save((step, weights, [one.state_dict() for one in optimisers]), path.with_suffix(".part"))
            path.with_suffix(".part").replace(path)


def _resumed(path: Path, weights: Weights, optimisers: list[torch.optim.Optimizer]) -> int:
    """How many steps an earlier run took."""
    if not path.exists():
        return 0
    step, kept, states = torch.load(path)
    for name, weight in weights.items():
        weight.data.copy_(kept[name])
    for optimiser, state in zip(optimisers, states, strict=True):
        optimiser.load_state_dict(state)
    return int(step)


def save_weights(path: Path, fitted: Fitted, job: Job) -> None:
    validation = {name: round(float(figure), 4) for name, figure in fitted.validation.items()}
    record = {"seed": job.seed, "inputs": fitted.inputs, "validation": validation}
    if path.stem in job.onwards:
        with np.load(SHIPPED / path.name) as shipped:
            record["went on from"] = json.loads(str(shipped["record"]))
    arrays = {name: weight.detach().numpy().astype(np.float16) for name, weight in fitted.weights.items()}
    np.savez_compressed(path, allow_pickle=False, record=json.dumps(record), **arrays)
    print(f"Wrote {path.name}, {path.stat().st_size // 1000} kB: {record}")
