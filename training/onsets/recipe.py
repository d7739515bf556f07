"""How the onset network is trained. Making its examples needs Debian and FluidSynth."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from torch.nn.functional import binary_cross_entropy_with_logits as cross_entropy

from dsp.compare.onsets import onset_features
from dsp.compare.onsets.onset_network import NETWORK
from training.material.library import Library, weighted
from training.onsets.examples import FEATURE_STEPS, example, takes
from training.onsets.network import OnsetNetwork
from training.onsets.studio import sound_font
from training.recipe import Batch, Example, Forward, Recipe, Scores, shuffled, stacked

# Debian's sound fonts, and the share of pieces that each plays. TimGM6mb is kept for measuring.
FONTS = {
    "fluid-soundfont-gm": 0.47, "musescore-general-soundfont-small": 0.32, "csound-soundfont": 0.21,
}  # fmt: skip
PIECES_A_SEED = 10  # They share one loading of the sound font.
BATCH, CROP_FRAMES, EDGE_FRAMES = 5, 80, 3
START_WEIGHT, SOUNDING_WEIGHT = 14.0, 3.0  # Few of the pitches are played at any time.


def examples(library: Library, rng: np.random.Generator) -> Iterator[Example]:
    for _, parts, sound in takes(PIECES_A_SEED, sound_font(weighted(FONTS, rng)), library, rng):
        yield example(parts, sound, rng)


def batches(paths: list[Path], rng: np.random.Generator) -> Iterator[Batch]:
    for some in shuffled(paths, BATCH, rng):
        firsts = [rng.integers(len(each["cues"]) - CROP_FRAMES) for each in some]
        batch = stacked([
            {name: values[first : first + CROP_FRAMES] for name, values in each.items()}
            for each, first in zip(some, firsts, strict=True)
        ])  # fmt: skip
        batch["cues"] *= rng.uniform(0.85, 1.15) / FEATURE_STEPS
        yield batch


def scores(network: Forward, batch: Batch) -> Scores:
    onsets, pitches = (
        cross_entropy(answer, batch[name] / 255, reduction="none")[:, EDGE_FRAMES:-EDGE_FRAMES]
        for name, answer in zip(("onsets", "pitches"), network(batch["cues"]), strict=True)
    )
    starts, sounding = pitches[..., 0].mean(), pitches[..., 1].mean()
    loss = onsets.mean() + START_WEIGHT * starts + SOUNDING_WEIGHT * sounding
    return {"loss": loss, "onsets": onsets.mean()}


ONSETS = Recipe(
    NETWORK, onset_features.VERSION, OnsetNetwork,
    {"cues": ("frames", onset_features.PITCHES, onset_features.FEATURES)}, ("onsets", "pitches"),
    examples, batches, scores, seeds=62, held_out_seeds=4, steps=3800, learning_rate=8e-3,
)  # fmt: skip
