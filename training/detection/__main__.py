"""Rebuilds the network that finds noises: `python -m training.detection [STEP ...]`.

Every step is seeded, and goes on from where it was stopped.
"""

from functools import partial

import torch

from dsp.detection import cues
from dsp.detection.spectra import BANDS
from training.detection.calibration import calibrate
from training.detection.lessons import Lessons, evaluate, load_all
from training.detection.mixtures import write_mixtures
from training.detection.network import BAND_CUES, CELL_CUES, Detector
from training.export import export
from training.fit import fit
from training.folders import WORK
from training.steps import run_steps

FOLDER, STEPS = WORK / "detector", 5330
SEEDS, HELD_OUT_SEEDS = range(3060), range(260)
HELD_OUT_DENSITY = 0.5


def write_examples() -> None:
    write_mixtures(FOLDER / "held-out", HELD_OUT_SEEDS, True, HELD_OUT_DENSITY)
    write_mixtures(FOLDER / "train", SEEDS, False)


def learn() -> None:
    torch.manual_seed(0)
    exam = partial(evaluate, load_all(FOLDER / "held-out")[::2])
    fit(Detector(), Lessons(FOLDER / "train").losses, exam, FOLDER, STEPS)
    write_model()


def best() -> Detector:
    network = Detector()
    network.load_state_dict(torch.load(FOLDER / "best.pt"))
    return network


def report() -> None:
    calibrate(best(), load_all(FOLDER / "held-out"))


def write_model() -> None:
    example = torch.zeros(1, CELL_CUES, 64, BANDS), torch.zeros(1, BAND_CUES, BANDS)
    export(best(), FOLDER.name, cues.VERSION, example, ["answers"])


if __name__ == "__main__":
    run_steps(__doc__, {"examples": write_examples, "learn": learn, "calibrate": report})
