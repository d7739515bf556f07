"""Rebuilds the two networks of the Automatic repair: `python -m training.repair [STEP ...]`.

Every step is seeded, and goes on from where it was stopped.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import torch
from torch import nn

from dsp.repair.methods.auto import cues, envelope, partials
from training.export import export
from training.fit import fit
from training.folders import WORK
from training.material.drills import Drill
from training.repair.cases import Case
from training.repair.examples import (
    Example,
    envelope_example,
    partial_example,
    write_examples,
)
from training.repair.lessons import Scorer, evaluate, losses
from training.repair.losses import envelope_scores, partials_scores
from training.repair.network import BAND_CUES, Envelope, Partials
from training.steps import run_steps

HELD_OUT_SEEDS = range(40)


@dataclass(frozen=True)
class Course:
    """How one network is taught."""

    name: str
    network: Callable[[], nn.Module]
    example: Callable[[Case], Example]
    scorer: Scorer
    seeds: tuple[int, ...]
    steps: int

    def write_examples(self) -> None:
        write_examples(WORK / self.name / "held-out", self.example, HELD_OUT_SEEDS, held_out=True)
        write_examples(WORK / self.name / "train", self.example, self.seeds, held_out=False)

    def learn(self) -> None:
        torch.manual_seed(0)
        folder = WORK / self.name
        lessons = partial(losses, self.scorer, folder / "train")
        exam = partial(evaluate, self.scorer, folder / "held-out")
        fit(self.network(), lessons, exam, folder, self.steps)
        self.export()

    def export(self) -> None:
        network = self.network()
        network.load_state_dict(torch.load(WORK / self.name / "best.pt"))
        example = torch.zeros(1, network.cell_cues, 16, 64), torch.zeros(1, BAND_CUES, 64)
        export(network, self.name, cues.VERSION, example, ["answer", "presence"])


def _seeds(first: int, *counts: int) -> tuple[int, ...]:
    """So many for each drill."""
    runs = zip(Drill, counts, strict=True)
    return tuple(first + drill + number for drill, count in runs for number in range(count))


PARTIALS = Course(
    partials.NETWORK, Partials, partial_example, partials_scores,
    seeds=_seeds(0, 1700, 120, 650, 300), steps=6000,
)  # fmt: skip
ENVELOPE = Course(
    envelope.NETWORK, Envelope, envelope_example, envelope_scores,
    seeds=_seeds(5000, 330, 30, 170, 280), steps=2000,
)  # fmt: skip
STEPS = {
    "partials-examples": PARTIALS.write_examples,
    "partials": PARTIALS.learn,
    "envelope-examples": ENVELOPE.write_examples,  # these hold the first network's answers
    "envelope": ENVELOPE.learn,
}

if __name__ == "__main__":
    run_steps(__doc__, STEPS)
