"""Reads stored examples in batches of one shape."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dsp.repair.methods.auto.features import padded
from training.recipe import Batch, Example, stacked

CELLS_A_BATCH, FEWEST_IN_A_BATCH = 130_000, 3


def batches(paths: list[Path], rng: np.random.Generator) -> Iterator[Batch]:
    """The examples, shuffled into batches of about the same cost."""
    by_shape = defaultdict(list)
    for number in rng.permutation(len(paths)):
        _, frames, bands = map(int, paths[number].name.split("-")[0].split("x"))
        by_shape[frames, bands].append(paths[number])
    groups = []
    for (frames, bands), alike in by_shape.items():
        count = max(FEWEST_IN_A_BATCH, round(CELLS_A_BATCH / (frames * bands)))
        groups += [alike[first : first + count] for first in range(0, len(alike), count)]
    for number in rng.permutation(len(groups)):
        if len(groups[number]) >= min(FEWEST_IN_A_BATCH, max(map(len, by_shape.values()))):
            yield stacked([_loaded(path) for path in groups[number]])


def _loaded(path: Path) -> Example:
    example = dict(np.load(path))
    edges_hz = example.pop("edges_hz")
    example["lows_hz"], example["widths"] = edges_hz[:-1], np.diff(edges_hz) / edges_hz[1]
    for key in ("cells", "bands", "truth", "lows_hz", "widths"):
        example[key] = padded(example[key])
    example["widths"][len(edges_hz) - 1 :] = 0
    return example
