"""Packs the material, or trains a network from it. Every step is seeded, and can be resumed."""

import argparse
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import torch

from dsp.bundled import MODELS
from dsp.threads import CORES
from training.examples import stored_examples
from training.export import export, load_exported
from training.fit import fit, forward
from training.folders import PACK, WORK
from training.material.pack import make_programmes, write_pack
from training.recipe import Recipe

# Each network's module and recipe. The examples of a repair network hold the earlier ones' answers.
RECIPES = {
    "detector": ("detection.recipe", "DETECTOR"),
    "probes": ("detection.probes", "PROBES"),
    "repair-partials": ("repair.recipes", "PARTIALS"),
    "repair-envelope": ("repair.recipes", "ENVELOPE"),
    "repair-judge": ("judging.recipe", "JUDGE"),
    "voice": ("separation.recipe", "VOICE"),
    "onsets": ("onsets.recipe", "ONSETS"),
    "hiss": ("restoration.hiss", "HISS"),
    "clicks": ("restoration.clicks", "CLICKS"),
}


def recipe_named(name: str) -> Recipe:
    module, constant = RECIPES[name]
    return getattr(import_module(f"training.{module}"), constant)


def train(recipe: Recipe, model: Path, further: bool = False, workers: int = 1) -> None:
    """Writes `model`. With `further`, training starts from the weights that are in it."""
    folder = WORK / recipe.name
    held_out = stored_examples(recipe, folder / "held-out", True, workers)
    taught = stored_examples(recipe, folder / "taught", False, workers)
    torch.manual_seed(0)
    network = recipe.network()
    if further:
        load_exported(network, model)
    network = fit(recipe, network, taught, held_out, folder)
    with torch.no_grad():
        calibration = recipe.calibrate(forward(network), held_out) if recipe.calibrate else {}
    export(recipe, network, model, calibration)


def main() -> None:
    parser = argparse.ArgumentParser("python -m training", description=__doc__)
    jobs = parser.add_subparsers(dest="job", required=True)
    pack = jobs.add_parser("pack", help=f"write all the material to {PACK.name}")
    pack.add_argument("recordings", type=Path, help="a folder with programme/, noise/ and rooms/")
    pack.add_argument("--compression", type=float, help="0 to 1: a smaller pack, in Ogg Vorbis")
    for name in RECIPES:
        job = jobs.add_parser(name, help="train this network")
        job.add_argument("--further", action="store_true", help="start from the shipped weights")
        job.add_argument("--seeds", type=int, help="how many seeds of examples to learn from")
        job.add_argument("--steps", type=int)
        job.add_argument("--learning-rate", type=float)
        job.add_argument("--workers", type=int, default=CORES, help="processes that make examples")
    options = parser.parse_args()
    if options.job == "pack":
        if not (options.recordings / "programme").is_dir():
            parser.error(f"{options.recordings} has no folder called programme.")
        make_programmes(options.recordings)
        return write_pack(options.recordings, options.compression)
    if not PACK.exists():
        parser.error(f"{PACK} is missing. Run `python -m training pack` first.")
    chosen = {key: vars(options)[key] for key in ("seeds", "steps", "learning_rate")}
    recipe = replace(recipe_named(options.job), **{k: v for k, v in chosen.items() if v})
    train(recipe, MODELS / f"{recipe.name}.onnx", options.further, options.workers)


if __name__ == "__main__":
    main()
