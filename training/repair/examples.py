"""Turns cases into what a network sees and what it should answer."""

import numpy as np

from dsp.repair.methods.auto import features
from dsp.repair.methods.auto.envelope import layers
from dsp.repair.methods.auto.partials import first_look, part_partials
from training.recipe import Example
from training.repair.cases import Case


def partial_example(case: Case) -> Example:
    """The truth is each cell's best gain, the error that even it leaves, and the clean level."""
    stft, frames, _, spectra, found, _, seen = first_look(case.scene, case.keywords)
    clean = stft.forward(case.clean, frames)
    mixed, shared, wanted = (
        features.band_products(one, other, found.edges).astype(float) / seen.unit
        for one, other in ((spectra, spectra), (spectra, clean), (clean, clean))
    )
    gain = np.clip(shared / (mixed + features.FLOOR), -4, 4)
    left = np.maximum(wanted - gain * shared, 0)
    truth = np.stack([1 - gain, features.level(left), features.level(wanted)])
    return _example(case, seen, truth, found.edges, stft.freqs_hz[1])


def envelope_example(case: Case) -> Example:
    """The truth is each cell's three signals as vectors, in units of the mixture's amplitude.

    The axes are the estimated noise, the rest of the estimated music, and the rest of the clean
    sound. Unlike cross-powers, these keep small errors exact in half precision.
    """
    stft, edges, mixture, noise, fill, seen = layers(
        case.scene, part_partials(case.scene, case.keywords, case.bias)
    )
    clean = stft.forward(case.clean, features.frames_in_view(case.scene, stft)[0])
    unit = features.power_of(seen.cells[0].astype(np.float16).astype(float)) * seen.unit
    music = mixture - noise

    def product(one: np.ndarray, other: np.ndarray) -> np.ndarray:
        return features.band_products(one, other, edges) / unit

    noise_1 = np.sqrt(product(noise, noise) + 1e-12)
    music_1, clean_1 = product(music, noise) / noise_1, product(clean, noise) / noise_1
    music_2 = np.sqrt(np.maximum(product(music, music) - music_1**2, 1e-12))
    rest = np.sqrt(np.maximum(product(clean, clean) - clean_1**2, 0))
    clean_2 = np.clip((product(clean, music) - clean_1 * music_1) / music_2, -rest, rest)
    clean_3, fill_4 = np.sqrt(rest**2 - clean_2**2), np.sqrt(product(fill, fill))
    truth = np.stack([noise_1, music_1, music_2, clean_1, clean_2, clean_3, fill_4])
    return _example(case, seen, np.clip(truth, -1000, 1000), edges, stft.freqs_hz[1])


def _example(
    case: Case, seen: features.Features, truth: np.ndarray, edges: np.ndarray, bin_hz: float
) -> Example:
    return {
        "cells": seen.cells.astype(np.float16),
        "bands": seen.bands,
        "truth": truth.astype(np.float16),
        "edges_hz": (edges * bin_hz).astype(np.float32),
        "facts": np.array([case.has_noise, case.in_pause], np.float32),
        "drill": np.array(case.drill, np.float32),
    }
