"""The command line of a training: all its steps in order, or those that are named."""

import argparse
from collections.abc import Callable

from training.folders import MADE
from training.material.narration import make_narration
from training.material.packages import make_soundtracks
from training.material.scores import make_scores
from training.material.voices import make_voices


def run_steps(about: str, own_steps: dict[str, Callable[[], None]]) -> None:
    steps = {"material": make_material} | own_steps
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("steps", nargs="*", metavar="STEP", help=f"of {', '.join(steps)}")
    chosen = parser.parse_args().steps or list(steps)
    if unknown := set(chosen) - set(steps):
        parser.error(f"There is no step {unknown.pop()}.")
    for step in chosen:
        steps[step]()


def make_material() -> None:
    if not (done := MADE.with_suffix(".done")).exists():
        MADE.mkdir(parents=True, exist_ok=True)
        for make in (make_voices, make_narration, make_scores, make_soundtracks):
            make()
        done.touch()
