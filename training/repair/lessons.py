"""The repair networks' loss on each batch, and their scores on held-out examples."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from training.repair.batches import FEWEST_IN_A_BATCH, grouped, load
from training.repair.losses import Batch, Scores

Scorer = Callable[[Tensor, Tensor, Batch], Scores]


def losses(
    scorer: Scorer, folder: Path, network: nn.Module, rng: np.random.Generator
) -> Iterator[Tensor]:
    for paths in grouped(folder, rng):
        if len(paths) >= FEWEST_IN_A_BATCH:
            batch = load(paths)[0]
            yield scorer(*network(batch["cells"], batch["bands"]), batch)["loss"].mean()


@torch.no_grad()
def evaluate(scorer: Scorer, folder: Path, network: nn.Module) -> dict[str, float]:
    tally = defaultdict(list)
    for paths in grouped(folder, np.random.default_rng(0)):
        batch, styles = load(paths)
        scores = scorer(*network(batch["cells"], batch["bands"]), batch)
        for row, (has_noise, in_pause) in enumerate(batch["facts"].tolist()):
            found = {name: float(values[row]) for name, values in scores.items()}
            if not has_noise:
                found = {"loss": found["loss"], "stray": found["gain"]}
            elif in_pause:
                found = {"loss": found["loss"], "pause": found.get("worst", found["level"])}
            else:
                found |= {styles[row]: found["gain"], "worse": found["gain"] < -1}
            for name, value in found.items():
                tally[name].append(value)
    return {name: float(np.mean(tally[name])) for name in sorted(tally)}
