"""Fits, on held-out mixtures, what turns the detector's odds into honest chances."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import scipy
import torch

from dsp.detection import features
from dsp.detection.analysis import weighed
from dsp.detection.evidence import SENSITIVITY, Calibration, Evidence, name_strengths
from dsp.detection.listening import NETWORK, passage_answers, with_probes
from dsp.detection.naming import Namer
from dsp.detection.spectra import Grid
from dsp.networks import run_network
from training.detection.losses import trusted_frames
from training.detection.mixtures import NOISE_WEIGHT, STEPS_A_UNIT, UNNAMED
from training.recipe import Example, Forward

# A concert holds fewer noises than the mixtures do, so a false finding counts this many times. It
# counts no more, because some that seem false are real noises in the clean recordings.
SPARSER = 1.5
# Most of a concert's noises are also shorter than the mixtures'. So a noise of this many seconds
# counts once, a shorter one for more and a longer one for less.
USUAL_S = 0.8
HOP_S = Grid.at(32000).hop_s  # At the rate of most mixtures.


def calibrate(network: Forward, paths: list[Path]) -> dict[str, list[float]]:
    """For the detector alone."""
    return _fitted(
        _judged(_outputs(network, _inputs(example)), example) for example in _each(paths)
    )


def calibrate_with_probes(probes: Forward, paths: list[Path]) -> dict[str, list[float]]:
    """For the probes together with the shipped detector."""

    def judged(example: Example) -> tuple[Example, Evidence]:
        answers, mask = run_network(NETWORK, features.VERSION, **_inputs(example))
        (probed,) = _outputs(probes, {"layers": example["layers"] * np.float32(2 / STEPS_A_UNIT)})
        return _judged([with_probes(answers, probed, HOP_S), mask], example)

    return _fitted(map(judged, _each(paths)))


def _each(paths: list[Path]) -> Iterator[Example]:
    return (dict(np.load(path)) for path in paths)


def _inputs(example: Example) -> Example:
    cells = example["cells"][:, : len(example["mask"]) // 2 * 2]
    return {"cells": cells / np.float32(STEPS_A_UNIT), "bands": example["bands"]}


def _outputs(network: Forward, inputs: Example) -> list[np.ndarray]:
    outputs = network(*(torch.from_numpy(values[None]) for values in inputs.values()))
    return [output[0].numpy() for output in outputs]


def _judged(outputs: list[np.ndarray], example: Example) -> tuple[Example, Evidence]:
    (answers, mask), cells = outputs, _inputs(example)["cells"]
    power, frames = 10 ** (cells[0] * features.DECIBELS_A_UNIT / 10), np.arange(len(mask))
    found = weighed(passage_answers(answers.T, mask, cells, power, frames), 0, Namer(()))
    return example, Evidence(*found, HOP_S, len(mask) * HOP_S, Calibration((), ()))


def _fitted(judged: Iterable[tuple[Example, Evidence]]) -> dict[str, list[float]]:
    spans, names = [], []
    for example, evidence in judged:
        events, trusted = example["events"], trusted_frames(example)[NOISE_WEIGHT] > 0
        for span in evidence.spans(SENSITIVITY.default):
            met = events[(events[:, 0] < span[1]) & (span[0] < events[:, 1])]
            if len(met) or trusted[slice(*span)].all():
                share = (USUAL_S / ((span[1] - span[0]) * HOP_S)) ** 0.5 if len(met) else SPARSER
                spans.append((evidence.strengths(span), len(met) > 0, share))
            if len(met) == 1 and met[0, 2] != UNNAMED:
                kinds = evidence.described(span)[0]
                names.append((name_strengths(kinds), kinds.argmax() == met[0, 2], 1.0))
    return Calibration(_logistic(spans), _logistic(names))._asdict()


def _logistic(rows: list[tuple[np.ndarray, bool, float]]) -> list[float]:
    """The weights of a logistic regression on rows of strengths, truth and weight."""
    strengths, truths, weights = map(np.array, zip(*rows, strict=True))
    signs = 2.0 * truths - 1

    def loss(found: np.ndarray) -> float:
        return float(weights @ np.logaddexp(0, -signs * (strengths @ found)) + 0.1 * found @ found)

    return scipy.optimize.minimize(loss, np.zeros(strengths.shape[1])).x.round(3).tolist()
