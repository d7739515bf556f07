"""How the two networks of the Automatic repair are trained."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import torch
from torch import Tensor

from dsp.repair.methods.auto import envelope, features, partials
from training.material.drills import Drill
from training.material.library import Library
from training.recipe import Batch, Example, Forward, Recipe, Scores
from training.repair.batches import batches
from training.repair.cases import Case, cases
from training.repair.examples import envelope_example, partial_example
from training.repair.losses import envelope_scores, partials_scores
from training.repair.network import BAND_FEATURES, Envelope, Partials


def _examples(
    make: Callable[[Case], Example], library: Library, rng: np.random.Generator
) -> Iterator[Example]:
    return map(make, cases(library, rng))


def _scores(
    scorer: Callable[[Tensor, Tensor, Batch], Scores], network: Forward, batch: Batch
) -> Scores:
    """The loss of every case, and the other scores for the kinds of case that they suit."""
    answer, presence = network(batch["cells"], batch["bands"])
    found = scorer(answer, presence, batch)
    has_noise, in_pause = batch["facts"].bool().unbind(1)
    under_music = has_noise & ~in_pause
    usual, faint, long = (
        under_music & (batch["drill"] == drill)
        for drill in (Drill.NONE, Drill.AUDIENCE, Drill.LASTING)
    )
    shown = {
        "gain": (found["gain"], usual),
        "long_gain": (found["gain"], long),
        "faint_gain": (found["gain"], faint),
        "faint_gone": (found.get("gone", found["level"]), faint),
        "faint_noticed": ((presence > 0).float(), faint),
        "pause": (found.get("worst", found["level"]), has_noise & in_pause),
        "stray": (found["gain"], ~has_noise),
    }
    return {"loss": found["loss"]} | {
        name: torch.where(suits, values, torch.nan) for name, (values, suits) in shown.items()
    }


def _inputs(cell_features: int) -> dict:
    return {"cells": (cell_features, "frames", "bands"), "bands": (BAND_FEATURES, "bands")}


PARTIALS = Recipe(
    partials.NETWORK, features.VERSION, Partials, _inputs(Partials.cell_features),
    ("answer", "presence"), partial(_examples, partial_example), batches,
    partial(_scores, partials_scores), seeds=2500, held_out_seeds=80, steps=18000,
)  # fmt: skip
ENVELOPE = Recipe(
    envelope.NETWORK, features.VERSION, Envelope, _inputs(Envelope.cell_features),
    ("answer", "presence"), partial(_examples, envelope_example), batches,
    partial(_scores, envelope_scores), seeds=1200, held_out_seeds=60, steps=9000,
)  # fmt: skip
