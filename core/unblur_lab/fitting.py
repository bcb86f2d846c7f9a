"""What the fits share: their arguments, and the descent."""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

Weights = dict[str, Tensor]


def fit_arguments(description: str | None, **amounts: int) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--folder", type=Path, default=Path("build/fit"), help="keeps the scans; empty it when they change"
    )
    for name, default in amounts.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    arguments = parser.parse_args()
    torch.manual_seed(arguments.seed)
    # The layers are so small that a second thread gains little.
    torch.set_num_threads(1)
    return arguments


def descend(weights: Weights, loss: Callable[[], Tensor], steps: int, rate: float, decay: float) -> None:
    """Muon for the large matrices and AdamW for the rest, at a rate that falls to 0."""
    for weight in weights.values():
        weight.requires_grad_()
    large = {name for name, weight in weights.items() if weight.ndim == 2 and min(weight.shape) >= 16}
    matrices = [weight for name, weight in weights.items() if name in large]
    others = [weight for name, weight in weights.items() if name not in large]
    optimisers = [
        torch.optim.Muon(matrices, rate, decay, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, rate, (0.9, 0.98), weight_decay=0),
    ]
    recent = []
    for step in range(1, steps + 1):
        (value := loss()).backward()
        torch.nn.utils.clip_grad_norm_(weights.values(), 1)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate * min(step / 100, 1, 1.25 * (1 - step / steps) + 0.002)
            optimiser.step()
            optimiser.zero_grad()
        recent.append(value.item())
        if step % max(steps // 20, 1) == 0:
            print(f"step {step} of {steps}: loss {np.mean(recent):.4f}", flush=True)
            recent.clear()


def save_weights(path: Path, weights: Weights) -> None:
    arrays = {name: weight.detach().numpy().astype(np.float16) for name, weight in weights.items()}
    np.savez_compressed(path, allow_pickle=False, **arrays)
    print(f"Wrote {path.name}: {path.stat().st_size // 1000} kB")
