"""How the voice network is trained."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch

from dsp.audio.source import ArrayAudio
from dsp.separate import voice_features
from dsp.separate.voice_features import BANDS, FEATURES, banded
from training.material.effects import decibels
from training.recipe import Batch, Example, Forward, Recipe, Scores, shuffled, stacked
from training.separation import stems
from training.separation.network import Voice

BATCH, CROP_FRAMES = 8, 80
MONO_SHARE, BAND_ALONE_SHARE, VOICE_ALONE_SHARE = 0.4, 0.1, 0.08
LEAST_ERROR = 2e-3  # As a share of the mixture's power. A smaller error is not worth lowering.
ABSOLUTE_WEIGHT = 25.0  # Of the absolute error, beside the squared error in decibels.


def batches(paths: list[Path], rng: np.random.Generator) -> Iterator[Batch]:
    for examples in shuffled(paths, BATCH, rng):
        pairs = zip(examples, examples[1:] + examples[:1], strict=True)
        yield stacked([_mixed(one["voice"], other["band"], rng) for one, other in pairs])


def _mixed(voice: np.ndarray, band: np.ndarray, rng: np.random.Generator) -> Example:
    """The features, and for each cell the powers from which any mask's error follows."""
    stft, mono, draw = voice_features.transform(stems.RATE), rng.random() < MONO_SHARE, rng.random()
    length = 2 * CROP_FRAMES * stft.hop + stft.size

    def spectra(sound: np.ndarray, gain: float) -> np.ndarray:
        crop = sound[rng.integers(len(sound) - length) :][:length, :: rng.choice([1, -1])]
        crop = crop.astype(np.float32) * np.float32(gain)
        audio = ArrayAudio(crop[:, :1] + crop[:, 1:] if mono else crop, stems.RATE)
        return stft.forward(audio, range(2, 2 + 2 * CROP_FRAMES, 2))

    sung = spectra(voice, decibels(rng.normal(-2, 4.5)) * (draw > BAND_ALONE_SHARE))
    mixed = sung + spectra(
        band, 1 if draw < 1 - VOICE_ALONE_SHARE else decibels(rng.uniform(-90, -35))
    )
    if rng.random() < 0.1:  # A file at a lower rate.
        top = rng.choice([256, 512, 705])
        sung, mixed = sung[..., :top], mixed[..., :top]
    pairs = ((mixed, mixed), (mixed, sung), (sung, sung))
    powers = np.stack([banded((one * other.conj()).real.sum(axis=0)) for one, other in pairs])
    return {
        "cells": voice_features.voice_features(mixed),
        "powers": powers / (powers[0].sum() + 1e-9),
    }


def scores(network: Forward, batch: Batch) -> Scores:
    mixed, shared, sung = batch["powers"].unbind(1)
    mask = network(batch["cells"])[0].sigmoid()
    error = (mask**2 * mixed - 2 * mask * shared + sung).clamp(min=0)
    absolute = (error + 1e-12).sqrt().sum((1, 2)) / (mixed + 1e-12).sqrt().sum((1, 2))
    error_db = 10 * torch.log10(error.sum((1, 2)) + LEAST_ERROR)
    band, voice = (mixed - 2 * shared + sung).sum((1, 2)), sung.sum((1, 2))
    both = (band > 0.02) & (voice > 0.02)
    return {
        "loss": torch.where(both, 1.0, 0.5) * error_db + ABSOLUTE_WEIGHT * absolute,
        "gain": torch.where(both, 10 * torch.log10(band) - error_db, torch.nan),
        "band_alone": torch.where(voice == 0, error_db, torch.nan),
        "voice_alone": torch.where(band < 1e-3, error_db, torch.nan),
    }


VOICE = Recipe(
    voice_features.NETWORK, voice_features.VERSION, Voice, {"cells": (FEATURES, "frames", BANDS)},
    ("mask",), stems.examples, batches, scores, seeds=5000, held_out_seeds=200, steps=5500,
)  # fmt: skip
