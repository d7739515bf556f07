"""All that is particular to one network. `training.fit` does the rest, the same way for each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from training.material.library import Library

Example = dict[str, np.ndarray]
Batch = dict[str, Tensor]
Forward = Callable[..., Sequence[Tensor]]  # A network, which gives its outputs as 32-bit floats.
# Training lowers the mean of "loss", and the others are only shown. NaN means "does not apply".
Scores = dict[str, Tensor]
Shape = tuple[int | str, ...]  # A name stands for an axis that may have any length.


@dataclass(frozen=True)
class Recipe:
    name: str
    features_version: int
    network: Callable[[], nn.Module]
    inputs: dict[str, Shape]  # Without the batch's axis.
    outputs: tuple[str, ...]
    examples: Callable[[Library, np.random.Generator], Iterator[Example]]  # Those of one seed.
    batches: Callable[[list[Path], np.random.Generator], Iterator[Batch]]  # One pass over them.
    scores: Callable[[Forward, Batch], Scores]
    seeds: int
    held_out_seeds: int
    steps: int
    learning_rate: float = 3e-3
    # From the trained network and the held-out examples, the numbers that its file should carry.
    calibrate: Callable[[Forward, list[Path]], dict[str, list[float]]] | None = None


def stacked(examples: Sequence[Example]) -> Batch:
    return {
        key: torch.from_numpy(np.stack([example[key] for example in examples])).float()
        for key in examples[0]
    }


def shuffled(
    paths: list[Path], size: int, rng: np.random.Generator, names: Sequence[str] = ()
) -> Iterator[list[Example]]:
    """Every example once, about `size` at a time. With `names`, only those arrays are read."""
    for numbers in np.array_split(rng.permutation(len(paths)), max(1, len(paths) // size)):
        files = (np.load(paths[number]) for number in numbers)
        yield [{name: file[name] for name in names or file} for file in files]
