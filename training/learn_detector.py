"""Learns resources/detector.json from ../shared/data/music, noise/train and synthesis.

Run it again after any change to the cues or to the built-in keywords. It takes a few minutes.
"""

import json
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soxr
from scipy.special import expit

from dsp import ArrayAudio
from dsp.detection.analysis import band_atoms
from dsp.detection.classifier import TAPS, VERSION, Weights, layers
from dsp.detection.cues import Grid, Passage
from dsp.files import write_text
from dsp.threads import parallel_map
from training.detector_material import DATA, RATE, SYNTHETIC, mixture

TARGET = Path(__file__).resolve().parents[1] / "resources" / "detector.json"
MIXTURES, NETWORKS = 396, 2
FRAME_UNITS, TIME_UNITS = 16, 16
STEPS, BATCH, SPAN = 1500, 24, 128
LEARNING_RATE, DECAY, CUE_JITTER = 0.006, 0.1, 0.3


class Example(NamedTuple):
    piece: str
    cues: np.ndarray
    keyword_cues: np.ndarray
    truth: np.ndarray  # 1 for noise, 0 for music, NaN for a faint tail, which may go either way


def example(seed: int) -> Example:
    pieces = sorted(path.name for path in (DATA / "music").iterdir()) + [SYNTHETIC] * 3
    piece, rng = pieces[seed % len(pieces)], np.random.default_rng(seed)
    mixed = mixture(piece, rng)
    rate = int(rng.choice([RATE, 16000, 8000], p=[0.85, 0.1, 0.05]))
    audio = ArrayAudio(soxr.resample(mixed.samples.astype("f4"), RATE, rate, "LQ"), rate)
    grid = Grid.at(rate)
    passage = Passage(grid.bands(audio, range(audio.length // grid.stft.hop)), grid)
    truth = np.zeros(passage.count, np.float32)
    for noise in mixed.noises:
        start, most, end = (round(sample / RATE * rate / grid.stft.hop) for sample in noise)
        truth[max(0, start - 1) : end + 1] = np.nan
        truth[start : most + 1] = 1
    more, _ = passage.keyword_cues(np.concatenate(band_atoms(mixed.keywords, grid)))
    return Example(piece, passage.cues(), more, truth)


def gradients(cues: np.ndarray, truth: np.ndarray, weights: Weights) -> Weights:
    """Of the mean cross-entropy, over the frames whose taps all lie inside their span."""
    around, shape, odds = layers(cues, weights)
    reach = TAPS.max()
    error = np.nan_to_num(expit(odds) - truth) / odds.size
    error[:, :reach] = error[:, -reach:] = 0
    by_shape = error[..., None] * weights["out"] * (shape > 0)
    by_tap = (by_shape @ weights["time"].T * (around > 0)).reshape(*odds.shape, len(TAPS), -1)
    by_summary = sum(np.roll(by_tap[:, :, n], tap, axis=1) for n, tap in enumerate(TAPS))
    return {
        "frame": np.tensordot(cues, by_summary, ((0, 1), (0, 1))),
        "frame_bias": np.sum(by_summary, axis=(0, 1)),
        "time": np.tensordot(around, by_shape, ((0, 1), (0, 1))),
        "time_bias": by_shape.sum(axis=(0, 1)),
        "out": np.tensordot(error, shape, 2),
        "out_bias": error.sum(),
    }


def learn(examples: list[Example], keywords: bool, seed: int) -> Weights:
    """One network, by Adam with weight decay. Jitter keeps it from leaning on any one cue."""
    cues = np.concatenate([np.hstack(e[1:3]) if keywords else e.cues for e in examples])
    truth, rng = np.concatenate([e.truth for e in examples]), np.random.default_rng(seed)
    mean, spread = cues.mean(axis=0), cues.std(axis=0) + 1e-6
    cues = (cues - mean) / spread
    sizes = {
        "frame": (cues.shape[1], FRAME_UNITS),
        "time": (FRAME_UNITS * len(TAPS), TIME_UNITS),
        "out": (TIME_UNITS,),
    }
    weights = {name: rng.normal(0, s[0] ** -0.5, s).astype("f4") for name, s in sizes.items()}
    weights |= {f"{name}_bias": np.zeros(s[1:], "f4") for name, s in sizes.items()}
    moments = {name: np.zeros((2, *w.shape), "f4") for name, w in weights.items()}
    jitter = CUE_JITTER * rng.standard_normal((10000, cues.shape[1]), np.float32)
    for step in range(STEPS):
        rows = rng.integers(len(cues) - SPAN, size=(BATCH, 1)) + np.arange(SPAN)
        batch = cues[rows] + jitter[rng.integers(len(jitter), size=(BATCH, 1))]
        rate = LEARNING_RATE * min(step / 50, 1 - step / STEPS)
        for name, gradient in gradients(batch, truth[rows], weights).items():
            moment = moments[name]
            moment[0] += 0.1 * (gradient - moment[0])
            moment[1] += 0.01 * (gradient**2 - moment[1])
            weights[name] -= rate * (moment[0] / np.sqrt(moment[1] + 1e-14) + DECAY * weights[name])
    weights["frame"] /= spread[:, None]
    weights["frame_bias"] -= mean @ weights["frame"]
    return weights


def save(plain: list[Weights], keywords: list[Weights]) -> None:
    stored = {
        kind: [{name: w.astype(float).round(4).tolist() for name, w in n.items()} for n in networks]
        for kind, networks in (("plain", plain), ("keywords", keywords))
    }
    write_text(TARGET, json.dumps({"version": VERSION, **stored}, separators=(",", ":")) + "\n")


def main() -> None:
    if not DATA.is_dir():
        sys.exit("Learning the detector needs the recordings in ../shared/data.")
    examples = parallel_map(example, range(MIXTURES))
    jobs = [(keywords, seed) for keywords in (False, True) for seed in range(NETWORKS)]
    networks = parallel_map(lambda job: learn(examples, *job), jobs)
    save(networks[:NETWORKS], networks[NETWORKS:])


if __name__ == "__main__":
    main()
