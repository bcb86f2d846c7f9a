"""The one command that rebuilds the networks, at a tiny size."""

import os
import subprocess
import sys

import numpy as np
import pytest
import torch

from unblur.networks import score
from unblur.networks.fusion import Fusion
from unblur.networks.weights import FOLDER_VARIABLE, load_weights, path_of
from unblur.passes.evidence import SIGNS
from unblur_lab import fit_fusion
from unblur_lab.fit import FITS
from unblur_lab.fit_score import TORCH
from unblur_lab.fitting import Job, descend

USE = """
import numpy, unblur
from unblur.networks.weights import record_of
from unblur_lab.optics import convolve, gaussian
from unblur_lab.specimens import typed_page
page = convolve(typed_page(200, 200)[0], gaussian(2))
assert numpy.isfinite(unblur.restore(page, shape="gaussian")).all()
for name in ("estimator", "edges", "fusion", "restored", "score"):
    record = record_of(name)
    assert record["seed"] == 3 and record["inputs"]["steps"] and record["validation"]
"""


def test_every_network_is_rebuilt_from_nothing(tmp_path):
    options = [
        "--size",
        "0.0005",
        "--seed",
        "3",
        "--no-photographs",
        "--folder",
        tmp_path,
        "--output",
        tmp_path / "new",
    ]
    subprocess.run([sys.executable, "-m", "unblur_lab.fit", *options], check=True)
    for name in FITS:
        new, shipped = np.load(tmp_path / "new" / f"{name}.npz"), np.load(path_of(name))
        assert {key: new[key].shape for key in new} == {key: shipped[key].shape for key in shipped}
    subprocess.run(
        [sys.executable, "-c", USE], check=True, env=os.environ | {FOLDER_VARIABLE: str(tmp_path / "new")}
    )


def test_a_broken_fit_goes_on_to_the_same_weights(tmp_path):
    def fitted(folder, broken_at=None):
        folder.mkdir(exist_ok=True)
        weights, calls = {"matrix": torch.eye(16), "bias": torch.zeros(16)}, []

        def loss(random):
            calls.append(None)
            if len(calls) == broken_at:
                raise KeyboardInterrupt
            return (torch.randn(16) @ weights["matrix"] + weights["bias"] - random.random()).square().sum()

        descend(weights, loss, 20, rate=0.1, decay=0.1, job=Job(folder, 0, 1, None), name="toy")
        return weights["matrix"], len(calls)

    with pytest.raises(KeyboardInterrupt):
        fitted(tmp_path / "broken", broken_at=13)
    (resumed, steps), (whole, _) = fitted(tmp_path / "broken"), fitted(tmp_path / "whole")
    assert steps == 8
    assert torch.equal(resumed, whole)


def test_the_score_network_is_the_same_in_both_libraries():
    weights, random = load_weights("score"), np.random.default_rng(0)
    inputs = [
        weights[f"{name} mean"]
        + weights[f"{name} deviation"] * random.standard_normal((*shape, 1), np.float32)
        for name, shape in (("symptoms", (2, 24, 32)), ("facts", (2,)))
    ]
    tensors = {name: torch.from_numpy(weight) for name, weight in weights.items()}
    found = score.each_block(tensors, *map(torch.from_numpy, inputs), TORCH)[1]
    assert np.allclose(found, score.each_block(weights, *inputs)[1], atol=1e-3)


def test_the_fusion_network_is_the_same_in_both_libraries():
    weights, random = load_weights("fusion"), np.random.default_rng(0)
    signs = random.standard_normal((SIGNS, 40, 52), np.float32)
    facts = random.standard_normal(weights["facts"].shape[1], np.float32) / 2
    tensors = {name: torch.from_numpy(weight) for name, weight in weights.items()}
    crops = torch.from_numpy(signs).permute(1, 2, 0)[:, :, None].contiguous()
    found = fit_fusion.shares(tensors, crops, torch.from_numpy(facts)[None], torch.float32)
    assert np.allclose(found[0, :, 3:-3, 3:-3], Fusion(facts).shares(signs), atol=1e-3)
