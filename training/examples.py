"""Makes a recipe's examples on every core, and keeps them on disk."""

from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from dsp.threads import single_threaded_blas
from training.material.library import Library
from training.recipe import Recipe

_library = cache(Library)


def stored_examples(recipe: Recipe, folder: Path, held_out: bool, workers: int) -> list[Path]:
    """The files of all its seeds. Seeds that are in `folder` already are not made again."""
    seeds = range(recipe.held_out_seeds if held_out else recipe.seeds)
    missing = [seed for seed in seeds if not (folder / str(seed)).exists()]
    write = partial(_write, recipe, folder, held_out)
    if workers > 1:
        with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
            list(pool.map(write, missing, chunksize=8))
    else:
        list(map(write, missing))
    return [path for seed in seeds for path in sorted((folder / str(seed)).iterdir())]


def _write(recipe: Recipe, folder: Path, held_out: bool, seed: int) -> None:
    (unfinished := folder / f"unfinished-{seed}").mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng([seed, held_out, *recipe.name.encode()])
    with single_threaded_blas():
        for number, example in enumerate(recipe.examples(_library(held_out), rng)):
            # The shape is in the name, so that batches of one shape can be formed without reading.
            shape = "x".join(map(str, next(iter(example.values())).shape))
            np.savez(unfinished / f"{shape}-{number}.npz", allow_pickle=False, **example)
    unfinished.rename(folder / str(seed))
