"""Rebuilds the two networks of the Automatic repair: `python -m training.repair [STEP ...]`.

Every step is seeded, and goes on from where it was stopped.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass

import torch
from torch import nn

from dsp.repair.methods.auto import envelope, partials
from training.folders import MADE, WORK
from training.material.drills import Drill
from training.material.narration import make_narration
from training.material.scores import make_scores
from training.material.voices import make_voices
from training.repair.cases import Case
from training.repair.examples import (
    Example,
    envelope_example,
    partial_example,
    write_examples,
)
from training.repair.export import export
from training.repair.fit import Scorer, fit
from training.repair.losses import envelope_scores, partials_scores
from training.repair.network import Envelope, Partials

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
        fit(self.network(), self.scorer, WORK / self.name, self.steps)
        self.export()

    def export(self) -> None:
        network = self.network()
        network.load_state_dict(torch.load(WORK / self.name / "best.pt"))
        export(network, self.name)


def make_material() -> None:
    MADE.mkdir(parents=True, exist_ok=True)
    make_voices()
    make_narration()
    make_scores()


def _seeds(first: int, *counts: int) -> tuple[int, ...]:
    """So many for each drill."""
    runs = zip(Drill, counts, strict=True)
    return tuple(first + drill + number for drill, count in runs for number in range(count))


PARTIALS = Course(
    partials.NETWORK, Partials, partial_example, partials_scores,
    seeds=_seeds(0, 1099, 80, 400, 200), steps=5000,
)  # fmt: skip
ENVELOPE = Course(
    envelope.NETWORK, Envelope, envelope_example, envelope_scores,
    seeds=_seeds(5000, 400, 30, 150, 250), steps=3000,
)  # fmt: skip
STEPS = {
    "material": make_material,
    "partials-examples": PARTIALS.write_examples,
    "partials": PARTIALS.learn,
    "envelope-examples": ENVELOPE.write_examples,  # these hold the first network's answers
    "envelope": ENVELOPE.learn,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("steps", nargs="*", metavar="STEP", help=f"of {', '.join(STEPS)}")
    for step in parser.parse_args().steps or STEPS:
        if step not in STEPS:
            parser.error(f"There is no step {step}.")
        STEPS[step]()
