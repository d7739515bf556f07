"""How the detector is trained."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from torch.nn import functional

from dsp.detection import features
from dsp.detection.kinds import MASK_BANDS
from dsp.detection.spectra import BANDS
from training.detection import mixtures
from training.detection.calibration import calibrate
from training.detection.losses import frame_scores, trusted_frames
from training.detection.network import BAND_FEATURES, CELL_FEATURES, Detector
from training.recipe import Batch, Example, Forward, Recipe, Scores, shuffled, stacked

BATCH, CROP_FRAMES = 8, 320
MASK_WEIGHT = 8.0
COLOUR_DB, MOST_SHIFT, MONO_SHARE = 3.0, 3, 0.15  # The shift is counted in bands of the mask.


def batches(paths: list[Path], rng: np.random.Generator) -> Iterator[Batch]:
    for examples in shuffled(paths, BATCH, rng):
        batch = stacked([_varied(example, rng) for example in examples])
        batch["cells"] /= mixtures.STEPS_A_UNIT
        batch["cells"][:, 0] += batch.pop("colour")[:, None]
        batch["mask"] /= 255
        yield batch


def _varied(example: Example, rng: np.random.Generator) -> Example:
    """A few seconds of the example, a little higher or lower, with another colour and width."""
    count = len(example["mask"])
    rows = (rng.integers(max(1, count - CROP_FRAMES)) + np.arange(CROP_FRAMES)) % count
    shift = rng.integers(-MOST_SHIFT, MOST_SHIFT + 1)
    columns = (np.arange(BANDS) + shift * BANDS // MASK_BANDS).clip(0, BANDS - 1)
    cells = example["cells"].take(rows, 1).take(columns, 2)
    cells[-1] *= rng.choice([-1, 1])
    if rng.random() < MONO_SHARE:
        cells[-2], cells[-1] = mixtures.STEPS_A_UNIT, 0
    knots = (rng.normal(size=6) + rng.normal()) * COLOUR_DB / features.DECIBELS_A_UNIT
    colour = np.interp(np.linspace(0, 5, BANDS), np.arange(6), knots)
    return {
        "cells": cells,
        "colour": colour,
        "bands": example["bands"][:, columns] + colour,
        "frames": trusted_frames(example)[:, rows],
        "mask": example["mask"][rows][:, (np.arange(MASK_BANDS) + shift).clip(0, MASK_BANDS - 1)],
    }


def scores(network: Forward, batch: Batch) -> Scores:
    answers, mask = network(batch["cells"], batch["bands"])
    found = frame_scores(answers, batch["frames"])
    cells = functional.binary_cross_entropy_with_logits(mask, batch["mask"])
    return found | {"loss": found["loss"] + MASK_WEIGHT * cells, "mask": cells}


DETECTOR = Recipe(
    "detector", features.VERSION, Detector,
    {"cells": (CELL_FEATURES, "frames", BANDS), "bands": (BAND_FEATURES, BANDS)},
    ("answers", "mask"), mixtures.examples, batches, scores,
    seeds=4000, held_out_seeds=220, steps=8500, calibrate=calibrate,
)  # fmt: skip
