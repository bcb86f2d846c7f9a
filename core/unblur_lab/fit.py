"""Rebuild every network: python -m unblur_lab.fit

Each learns only from those before it. A broken run goes on where it stopped.
"""

import argparse
import os
import shutil
from pathlib import Path

import torch

from unblur.networks.weights import FOLDER_VARIABLE, SHIPPED, load_weights, path_of
from unblur.passes.heap import keep_freed_memory

from . import fit_edges, fit_estimator, fit_fusion, fit_restored, fit_score
from .fitting import Job, save_weights

FITS = {
    "estimator": fit_estimator.fit,
    "edges": fit_edges.fit,
    "fusion": fit_fusion.fit,
    "restored": fit_restored.fit,
    "score": fit_score.fit,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--size", type=float, default=1, help="scales the cases and the steps")
    parser.add_argument(
        "--first", choices=FITS, default="estimator", help="keep the networks before this one"
    )
    parser.add_argument(
        "--onwards", choices=FITS, nargs="+", default=(), help="fit these further, from their shipped weights"
    )
    parser.add_argument(
        "--folder", type=Path, default=Path("build/fit"), help="keeps the work; empty it after a change"
    )
    parser.add_argument("--output", type=Path, default=SHIPPED, help="gets the weights once all are fitted")
    parser.add_argument(
        "--photographs", type=Path, default=Path("/usr/share"), help="where Debian's packages put them"
    )
    parser.add_argument("--no-photographs", action="store_const", const=None, dest="photographs")
    arguments = parser.parse_args()
    job, new = (
        Job(
            arguments.folder, arguments.seed, arguments.size, arguments.photographs, tuple(arguments.onwards)
        ),
        arguments.folder / "weights",
    )
    new.mkdir(parents=True, exist_ok=True)
    os.environ[FOLDER_VARIABLE] = str(new)
    # The layers are so small that a second thread gains little.
    torch.set_num_threads(1)
    keep_freed_memory()
    for name in list(FITS)[: list(FITS).index(arguments.first)]:
        shutil.copy(SHIPPED / f"{name}.npz", new)
    for name, fit in FITS.items():
        if not path_of(name).exists():
            torch.manual_seed(job.seed)
            save_weights(path_of(name), fit(job), job)
            load_weights.cache_clear()
    arguments.output.mkdir(parents=True, exist_ok=True)
    for name in FITS:
        shutil.copy(path_of(name), arguments.output)


if __name__ == "__main__":
    main()
