"""How the network that tells clicks from attacks is trained."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import scipy
import torch
from torch import nn

from dsp.restoration import click_features
from dsp.restoration.clicks import find_suspects, mend
from training.material.effects import decibels
from training.material.library import Library
from training.recipe import Batch, Example, Forward, Recipe, Scores, shuffled, stacked
from training.restoration.excerpts import excerpt

EXCERPT_S, MOST_SUSPECTS, EXCERPTS_A_BATCH = 1.6, 120, 16
FEATURES, WIDTH = 47, 48
JITTER = 0.1  # Noise of this many standard deviations is added to the features in training.
HARM_WEIGHT = 2.0  # a blunted attack is worse than a click that stays


def crackled(clean: np.ndarray, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Ringing ticks, scratches, pulses or wrong samples, from one a second to a dense crackle."""
    per_s, size = 10 ** rng.uniform(0, 2.8), decibels(rng.uniform(-22, 20))
    count, kind = max(1, int(per_s * len(clean) / rate)), rng.integers(5)
    starts = rng.integers(len(clean), size=count)
    if per_s > 60 and rng.random() < 0.2:  # a dimmer's spikes
        starts = np.arange(0, len(clean), rate // int(rng.choice([50, 60, 100, 120])))
    out, typical_s = np.zeros(len(clean) + rate // 50), 10 ** rng.uniform(-4.6, -3.4)
    for start in starts:
        decay_s = typical_s * rng.lognormal(0, 0.3)
        time = np.arange(2 + int(min(6 * decay_s, 0.003) * rate)) / rate
        if kind <= 1:
            phase = 2 * np.pi * rng.uniform(500, 9000) * time + kind * rng.uniform(0, 7)
            shape = np.exp(-time / decay_s) * np.cos(phase)
        elif kind == 2:
            shape = np.exp(-time / decay_s) * rng.normal(size=len(time))
        else:
            shape = np.linspace(1, rng.uniform(-1, 1), 1 + len(time) // 4 if kind == 3 else 1)
        out[start : start + len(shape)] += shape * size * rng.laplace()
        if kind >= 3 and size > 1:  # it takes the sound's place
            out[start : min(start + len(shape), len(clean))] -= clean[start : start + len(shape)]
    if rng.random() < 0.4:
        top_hz = min(rng.uniform(5e3, 18e3), 0.45 * rate)
        out = scipy.signal.sosfilt(scipy.signal.butter(4, top_hz, fs=rate, output="sos"), out)
    return clean + out[: len(clean)]


def struck(length: int, rate: int, rng: np.random.Generator) -> np.ndarray:
    """Drums and plucks with attacks as dry and sudden as a synthesiser's."""
    time, out = np.arange(rate // 4) / rate, np.zeros(length + rate // 4)
    decay_s, hertz = 10 ** rng.uniform(-2.3, -0.9), 10 ** rng.uniform(1.7, 3.3)
    noisy, dull = rng.choice([0, 1, rng.random()]), rng.choice([0, rng.uniform(-0.9, 0.9)])
    for start in rng.integers(length, size=rng.integers(2, 14)):
        orders = np.arange(1, min(int(rng.integers(2, 30)), 1 + rate // 2 / hertz))
        phases = rng.choice([0, np.pi / 2, rng.uniform(0, 7)]) * orders ** rng.choice([0, 2])
        tone = np.sin(2 * np.pi * hertz * time[:, None] * orders + phases) @ orders**-0.7
        noise = scipy.signal.lfilter([1 - abs(dull)], [1, -dull], rng.normal(size=len(time)))
        hit = (noisy * noise + (1 - noisy) * tone) * np.exp(-time / decay_s)
        out[start : start + len(time)] += hit * np.linspace(1, 0, len(time)) * rng.uniform(0.3, 1)
    return out[:length] * decibels(rng.uniform(-5, 25))


def examples(library: Library, rng: np.random.Generator) -> Iterator[Example]:
    """The features of suspects, and what mending each is worth: negative if it does harm."""
    sound, rate = excerpt(library, EXCERPT_S, rng)
    clean = sound[:, 0] + rng.normal(size=len(sound)) * decibels(rng.uniform(-110, -25))
    if rng.random() < 0.15:
        clean = clean * decibels(rng.uniform(-40, 0)) + struck(len(clean), rate, rng)
    if rng.random() < 0.1:  # An edit.
        clean[: rng.integers(len(clean) // 2)] = 0
    damaged = crackled(clean, rate, rng) if rng.random() < 0.5 else clean
    suspects = find_suspects(damaged, rate)
    if len(suspects.runs):
        mended = mend(damaged, suspects, np.ones(len(suspects.runs), bool), rate)
        gain = (damaged - clean) ** 2 - (mended - clean) ** 2
        worth = np.add.reduceat(gain, suspects.runs.ravel())[::2]
        kept = rng.permutation(len(worth))[:MOST_SUSPECTS]
        worth = np.sign(worth[kept]) * np.minimum(np.abs(worth[kept]), 300) ** 0.3
        yield {"cues": suspects.features[kept], "worths": worth}


def batches(paths: list[Path], rng: np.random.Generator) -> Iterator[Batch]:
    for some in shuffled(paths, EXCERPTS_A_BATCH, rng):
        yield stacked([{name: np.concatenate([each[name] for each in some]) for name in some[0]}])


class Judge(nn.Module):
    """The log odds that mending a suspect does good."""

    def __init__(self) -> None:
        super().__init__()
        self.standardise = nn.BatchNorm1d(FEATURES, affine=False)
        self.layers = nn.Sequential(
            nn.Linear(FEATURES, WIDTH), nn.ReLU(), nn.Linear(WIDTH, WIDTH), nn.ReLU(),
            nn.Linear(WIDTH, 1),
        )  # fmt: skip

    def forward(self, cues: torch.Tensor) -> torch.Tensor:
        values = self.standardise(cues.transpose(1, 2)).transpose(1, 2)
        if self.training:
            values = values + JITTER * torch.randn_like(values)
        return self.layers(values)[..., 0]


def scores(network: Forward, batch: Batch) -> Scores:
    odds, worths = network(batch["cues"])[0], batch["worths"]
    weights = torch.maximum(worths, -HARM_WEIGHT * worths)
    good, harm = (part[odds > 0].sum() / part.sum() for part in (worths.relu(), (-worths).relu()))
    loss = (weights * nn.functional.softplus(-odds * worths.sign())).mean()
    return {"loss": loss, "good_done": good, "harm_done": harm}


CLICKS = Recipe(
    click_features.NETWORK, click_features.VERSION, Judge, {"cues": ("suspects", FEATURES)},
    ("answer",), examples, batches, scores, seeds=1500, held_out_seeds=150, steps=6000,
)  # fmt: skip
