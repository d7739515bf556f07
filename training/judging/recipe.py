"""The network that judges repairs, and how it is trained."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from dsp.repair.methods.judging import features, verdict
from training.judging.examples import examples
from training.layers import normalised
from training.recipe import Batch, Forward, Recipe, Scores, shuffled, stacked
from training.repair.network import Overview

CELL_FEATURES, BAND_FEATURES, LEVEL_FEATURES, BANDS = 14, 10, 4, len(features.EDGES_HZ) - 1
WIDTH, DILATIONS, CASES_A_BATCH = 32, (1, 2, 3), 6
CHOICE_DB = 0.4  # In training, a repair that seems this much worse is chosen e times less often.
# The verdict "gone" is withheld from this share of the repairs of a loud noise that gain less than
# this many dB.
DOUBTED_SHARE, POOR_DB = 0.85, 3.0


class Judge(nn.Module):
    """The log odds of each verdict, the error in dB of the whole, and two levels for each cell.

    Those levels are the clean sound's and the error's, against the result's.
    """

    def __init__(self) -> None:
        super().__init__()
        self.first = normalised(CELL_FEATURES + BAND_FEATURES + 1, WIDTH, (1, 1))
        self.layers = nn.ModuleList(
            normalised(WIDTH, WIDTH, (3, 3), dilation=(n, n)) for n in DILATIONS
        )
        self.overview, self.cell_head = Overview(WIDTH), nn.Conv2d(WIDTH, 2, 1)
        self.head = nn.Sequential(
            nn.Dropout(0.1), nn.Linear(3 * WIDTH + 2, WIDTH), nn.ReLU(), nn.Linear(WIDTH, 4)
        )
        self.height: Tensor
        self.register_buffer("height", torch.linspace(-1, 1, BANDS))

    def forward(self, cells: Tensor, bands: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        level, paint = cells[:, :1], cells[:, -1:]
        above = 2 * (level - bands[:, :LEVEL_FEATURES, None])
        rest = bands[:, LEVEL_FEATURES:, None].expand(-1, -1, cells.shape[2], -1)
        values = torch.cat([cells, above, rest, self.height.expand_as(level)], 1) * (paint > 0)
        values = self.first(values.contiguous(memory_format=torch.channels_last))
        for number, layer in enumerate(self.layers):
            values = values + layer(values)
            values = self.overview(values) if number == 1 else values
        levels, values = self.cell_head(values).float(), values.float()
        after = 10 ** (4 * (level - 1)) * paint + 1e-12
        before = after * 10 ** (2 * cells[:, 1:2])
        error = after * 10 ** (2 * levels[:, 1:].clamp(-3, 3))
        error_bel, removed_bel = (
            torch.log10(_total(part) / _total(before) + 1e-4)
            for part in (error, before * 10 ** (2 * cells[:, 2:3]))
        )
        means = [_total(values * part) / _total(part) for part in (paint + 1e-9, error)]
        peaks = (values * paint).amax((2, 3))
        out = self.head(torch.cat([*means, peaks, error_bel, removed_bel], 1)).float()
        return out[:, :3], 10 * error_bel[:, 0] + 3 * out[:, 3], levels


def _total(values: Tensor) -> Tensor:
    return values.sum((2, 3))


def batches(paths: list[Path], rng: np.random.Generator) -> Iterator[Batch]:
    return map(stacked, shuffled(paths, CASES_A_BATCH, rng))


def scores(network: Forward, batch: Batch) -> Scores:
    cells, bands, truth = (batch[key].flatten(0, 1) for key in ("cells", "bands", "truth"))
    odds, share_db, levels = network(cells, bands)
    right, true_db = batch["facts"][..., 0].flatten().long(), batch["facts"][..., 1]
    paint = cells[:, -1:]
    missed = ((levels - truth).abs() * paint).sum((1, 2, 3)) / (paint.sum((1, 2, 3)) + 1e-6)
    verdicts = functional.cross_entropy(odds, right, reduction="none")
    share_db = share_db.view(true_db.shape)
    # Above all, the methods have to be put in the right order.
    off_db = share_db - true_db
    lead = functional.smooth_l1_loss(off_db, off_db[:, :1].expand_as(off_db), beta=0.5)
    chosen_db = true_db.gather(1, share_db.argmin(1, True))[:, 0]
    regret = ((-share_db / CHOICE_DB).softmax(1) * (true_db - true_db.amin(1, True))).sum(1).mean()
    return {
        "loss": 3 * missed + verdicts + 0.1 * off_db.abs().flatten() + 0.4 * lead + 0.7 * regret,
        "verdicts": verdicts,
        "off_db": off_db.abs(),
        "won_db": true_db[:, 0] - chosen_db,
        "perfect_db": true_db[:, 0] - true_db.amin(1),
    }


def calibrate(network: Forward, paths: list[Path]) -> dict[str, list[float]]:
    """The least chance at which a noise is called gone."""
    batch = stacked([dict(np.load(path)) for path in paths])
    chances = network(batch["cells"][:, 0], batch["bands"][:, 0])[0].softmax(1)[:, 0]
    _, _, gain_db, is_loud, _ = batch["facts"][:, 0].unbind(1)
    poor = chances[(gain_db < POOR_DB) & (is_loud > 0)]
    return {"least_chance": [round(float(poor.quantile(DOUBTED_SHARE)), 3)]}


JUDGE = Recipe(
    verdict.NETWORK, features.VERSION, Judge,
    {"cells": (CELL_FEATURES, "frames", BANDS), "bands": (BAND_FEATURES, BANDS)},
    ("odds", "share_db", "levels"), examples, batches, scores,
    seeds=330, held_out_seeds=40, steps=7000, calibrate=calibrate,
)  # fmt: skip
