"""Excerpts to learn from, drawn more often where the network still errs, and their loss."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from training.detection.mixtures import UNNAMED, Example

FRAMES, BATCH, NAMING_WEIGHT = 160, 12, 0.2
UNSEEN_ERROR, LEAST_ERROR, MOST_ERROR = 0.1, 0.012, 0.12  # the cap: some labels are wrong
# Real recordings have unmarked noises in their rests, which teach that a pause holds none.
PAUSE_WEIGHT = 5
NEIGHBOURING = 16  # frames by which an excerpt's start is shaken


def load_all(folder: Path) -> list[Example]:
    passages = [dict(np.load(path)) for path in sorted(folder.glob("*.npz"))]
    for passage in passages:
        for first, stop, *_, in_pause in passage["events"].astype(int):
            passage["truth"][1, first:stop] *= PAUSE_WEIGHT if in_pause else 1
    return passages


class Lessons:
    def __init__(self, folder: Path) -> None:
        self.passages = [each for each in load_all(folder) if each["truth"].shape[1] >= FRAMES]
        self.places = [
            (number, start)
            for number, passage in enumerate(self.passages)
            for start in range(0, passage["truth"].shape[1] - FRAMES // 3, FRAMES - NEIGHBOURING)
        ]
        self.errors = np.full(len(self.places), UNSEEN_ERROR)

    def losses(self, network: nn.Module, rng: np.random.Generator) -> Iterator[Tensor]:
        while True:
            chances = self.errors.clip(LEAST_ERROR, MOST_ERROR)
            chosen = rng.choice(len(chances), BATCH, p=chances / chances.sum())
            excerpts = zip(*(self._excerpt(number, rng) for number in chosen), strict=True)
            cells, bands, truth = (torch.from_numpy(np.stack(part)).float() for part in excerpts)
            finding, naming = errors(network(cells, bands), truth)
            self.errors[chosen] = finding.detach().numpy()
            yield 10 * (finding + NAMING_WEIGHT * naming).mean()

    def _excerpt(self, place: int, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
        number, start = self.places[place]
        passage = self.passages[number]
        start += rng.integers(-2 * NEIGHBOURING, 2 * NEIGHBOURING)
        start = int(np.clip(start, 0, passage["truth"].shape[1] - FRAMES))
        frames = slice(start, start + FRAMES)
        cells, bands = passage["cells"][:, frames].astype(np.float32), passage["bands"]
        # Another microphone, and a spectrum moved by a band or two, make a noise a new one.
        count = bands.shape[1]
        colour = np.interp(np.arange(count), np.linspace(0, count, 5), rng.normal(0, 0.15, 5))
        cells[0] += colour
        moved = (np.arange(count) * rng.uniform(0.95, 1.05)).round().astype(int).clip(0, count - 1)
        return cells[..., moved], (bands + colour)[:, moved], passage["truth"][:, frames]


def errors(answers: Tensor, truth: Tensor) -> tuple[Tensor, Tensor]:
    """For each example, the cross-entropy of finding and of naming."""
    is_noise, weight, kind, _ = truth.unbind(1)
    finding = functional.binary_cross_entropy_with_logits(
        answers[:, 0], is_noise, weight, reduction="none"
    )
    naming = functional.cross_entropy(
        answers[:, 1:], kind.long(), ignore_index=UNNAMED, reduction="none", label_smoothing=0.05
    )
    return finding.mean(1), (naming * weight).mean(1)


@torch.no_grad()
def answers_for(network: nn.Module, passage: Example) -> Tensor:
    return network(*(torch.from_numpy(passage[key][None]).float() for key in ("cells", "bands")))


def evaluate(passages: list[Example], network: nn.Module) -> dict[str, float]:
    found = [
        errors(answers_for(network, each), torch.from_numpy(each["truth"][None]))
        for each in passages
    ]
    finding, naming = 10 * np.array([(float(a), float(b)) for a, b in found]).mean(axis=0)
    return {"loss": finding + NAMING_WEIGHT * naming, "finding": finding, "naming": naming}
