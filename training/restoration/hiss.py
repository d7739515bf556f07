"""How the network of the Hiss stage is trained."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import scipy
import torch
from torch import nn

from dsp import ArrayAudio
from dsp.restoration import hiss
from dsp.restoration.mixing import covariances
from training.material.effects import decibels, rms
from training.material.library import Library
from training.recipe import Batch, Example, Forward, Recipe, Scores, shuffled, stacked
from training.restoration.excerpts import excerpt

FRAMES, BANDS = 96, 304
BATCH, CROP, WIDTH = 3, 32, 16
DILATIONS = ((1, 2), (2, 1), (4, 5))
LEVEL_WEIGHT, HEARD_RANGE = 0.6, 1e-5


def noise_spectrum(freqs_hz: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Magnitudes: rumble, hiss and the resonances of a duct."""
    shape = (1 + freqs_hz / rng.uniform(40, 300)) ** -rng.uniform(0, 1.1)
    shape = np.hypot(shape / rms(shape), rng.choice([0, rng.uniform(0, 1), rng.uniform(0, 2)]))
    bumps_db = rng.normal(size=20) * rng.choice([0, 4])
    return shape * 10 ** (np.interp(np.log2(1 + freqs_hz / 30), np.arange(20) / 2, bumps_db) / 20)


def examples(library: Library, rng: np.random.Generator) -> Iterator[Example]:
    """14 × frames × bands: the features, and the powers of mixture, music and noise each way."""
    clean, rate = excerpt(library, 2.4, rng, (44100, 48000))
    if rng.random() < 0.15:
        clean = clean.mean(axis=1, keepdims=True) * rng.uniform(0.5, 1, rng.integers(1, 3))
    if rng.random() < 0.15:  # the music starts after a pause
        clean[: rng.integers(len(clean))] = 0
    stft, size, channels = hiss.transform(rate), 1 << 17, clean.shape[1]
    white = scipy.fft.rfft(rng.standard_normal((size, channels), np.float32), axis=0)
    shared = rng.choice([0, 0, rng.uniform(0, 1)])
    shape = noise_spectrum(np.fft.rfftfreq(size, 1 / rate), rng)
    noise = scipy.fft.irfft((white + shared * white[:, ::-1]) * shape[:, None], axis=0)
    noise *= decibels(-rng.triangular(0, 15, 45)) / rms(noise)
    edges, frames = hiss.edges_of(stft), range(2, 2 + FRAMES)
    music, added = (stft.forward(ArrayAudio(x, rate), frames) for x in (clean, noise))
    parts = [covariances(spectra, edges) for spectra in (music + added, music, added)]
    known = scipy.ndimage.uniform_filter1d(parts[2].mean(axis=1), 3)
    known *= 10 ** (
        np.interp(np.arange(len(edges) - 1), np.arange(40) * 10, rng.normal(size=40)) / 20
    )
    axis = hiss.main_axis(parts[0], known)
    powers = [hiss.along(part, axis) * np.diff(edges) for part in parts]
    seen = hiss.features(hiss.ratios(parts[0], known, axis), edges)
    yield {"cells": np.concatenate([seen, *powers], dtype=np.float32)[..., :BANDS]}


def batches(paths: list[Path], rng: np.random.Generator) -> Iterator[Batch]:
    for some in shuffled(paths, BATCH, rng):
        first = rng.integers(FRAMES - CROP + 1)
        yield {"cells": stacked(some)["cells"][:, :, first : first + CROP]}


class Gains(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first, self.last = nn.Conv2d(8, WIDTH, 3, padding=1), nn.Conv2d(WIDTH, 2, 1)
        self.blocks = nn.ModuleList(
            nn.Conv2d(WIDTH, WIDTH, 3, padding=step, dilation=step) for step in DILATIONS
        )
        self.mixer = nn.Conv2d(WIDTH, WIDTH, 1)

    def forward(self, cues: torch.Tensor) -> torch.Tensor:
        hidden = self.first(cues).relu()
        for block in self.blocks:
            hidden = (hidden + block(hidden)).relu()
        # Without the network this is close to Wiener's gain, so loud cells pass from the start.
        return torch.sigmoid(3 * (cues[:, :2] + self.last(self.mixer(hidden).relu())) - 1.5)


@cache
def ear_bands() -> torch.Tensor:
    """Bands × overlapping critical bands."""
    stft = hiss.transform(44100)
    places = 21.4 * np.log10(1 + 0.00437 * stft.freqs_hz[hiss.edges_of(stft)[:BANDS]])
    return torch.tensor(np.maximum(0, 1 - abs(places[:, None] - np.arange(1, 41, 0.7)))).float()


def scores(network: Forward, batch: Batch) -> Scores:
    """The gain in SDR, and the error in level as the ear has it, both in dB.

    The second punishes musical noise and holes alike.
    """
    seen, mixed, music, noise = batch["cells"].split([8, 2, 2, 2], 1)
    gains = network(seen.contiguous(memory_format=torch.channels_last))[0].contiguous()
    ears = ear_bands().to(seen.device)
    left = gains * gains * mixed
    error = (left - gains * (mixed + music - noise) + music).clamp(min=0).sum((1, 2, 3))
    got, wanted = left.sum(1) @ ears, music.sum(1) @ ears
    floor = HEARD_RANGE * (mixed.sum(1) @ ears).mean(1).amax(1)[:, None, None]
    level = (10 * torch.log10((got + floor) / (wanted + floor))).abs().mean()
    gain = -10 * torch.log10(error / noise.sum((1, 2, 3)) + 0.03).mean()
    return {"loss": LEVEL_WEIGHT * level - gain, "gain": gain, "level": level}


HISS = Recipe(
    hiss.NETWORK, hiss.VERSION, Gains, {"cues": (8, "frames", "bands")}, ("answer",), examples,
    batches, scores, seeds=560, held_out_seeds=48, steps=4500, learning_rate=6e-3,
)  # fmt: skip
