"""Reads stored examples in batches of one shape."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import torch

from dsp.repair.methods.auto.cues import padded
from training.repair.losses import Batch

CELLS_A_BATCH, FEWEST_IN_A_BATCH = 150_000, 3


def grouped(folder: Path, rng: np.random.Generator) -> list[list[Path]]:
    """All the examples, shuffled into batches of about the same cost."""
    by_shape = defaultdict(list)
    for path in sorted(folder.glob("seed-*/*.npz")):
        frames, bands = map(int, path.name.split("-")[0].split("x"))
        by_shape[frames, bands].append(path)
    batches = []
    for (frames, bands), paths in by_shape.items():
        count = max(FEWEST_IN_A_BATCH, round(CELLS_A_BATCH / (frames * bands)))
        paths = [paths[number] for number in rng.permutation(len(paths))]
        batches += [paths[first : first + count] for first in range(0, len(paths), count)]
    return [batches[number] for number in rng.permutation(len(batches))]


def load(paths: list[Path]) -> tuple[Batch, list[str]]:
    """The examples stacked, and the style of each."""
    examples = [dict(np.load(path)) for path in paths]
    batch = {key: np.stack([each[key] for each in examples]) for key in examples[0]}
    styles, edges_hz = batch.pop("style").tolist(), batch.pop("edges_hz")
    batch["lows_hz"], batch["widths"] = edges_hz[:, :-1], np.diff(edges_hz) / edges_hz[:, 1:2]
    count = batch["widths"].shape[1]
    for key in ("cells", "bands", "truth", "lows_hz", "widths"):
        batch[key] = padded(batch[key])
    batch["widths"][:, count:] = 0
    return {key: torch.from_numpy(value).float() for key, value in batch.items()}, styles
