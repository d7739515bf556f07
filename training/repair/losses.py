"""How wrong an answer is, in decibels, from stored powers: training needs no FFT."""

import math

import torch
from torch import Tensor
from torch.nn import functional

from dsp.repair.methods.auto.envelope import MOST_FILL
from dsp.repair.methods.auto.features import DECIBELS_A_UNIT, MIDDLE_DB
from training.material.drills import Drill
from training.recipe import Batch, Scores

BEST_SDR = 1e-4
HEARD_RANGE_DB, LEVEL_WEIGHT = 65.0, 1.3
HIGHEST_ODDS, HINT_SLACK = 6.0, 1.2
# A hole counts this much more than a ghost, because unfamiliar music is more often cut too deep.
HOLE_WEIGHT = 1.3
GONE_DB = 5.0  # A noise counts as gone if no octave is further from the clean level than this.
TINY = 1e-12


def partials_scores(answer: Tensor, presence: Tensor, batch: Batch) -> Scores:
    mixture, paint = _power(batch["cells"][:, 0]), batch["cells"][:, 3]
    best_share, left, clean_level = batch["truth"].unbind(1)
    left, weights = _power(left), paint * batch["widths"][:, None]
    error = (mixture * (answer[:, 0].sigmoid() - best_share) ** 2 + left) * weights
    clean, before = _power(clean_level) * weights, (mixture * best_share**2 + left) * weights
    groups = _groups(batch, 3)
    error, clean, before = (part @ groups for part in (error, clean, before))
    total = clean.sum((1, 2)) + TINY
    distortion, untouched = (_db(x.sum((1, 2)) / total + BEST_SDR) for x in (error, before))
    masking = _in_blocks(clean, 4) + 1e-6 * total[:, None, None] / clean.shape[1]
    audible = _mean(_db(_in_blocks(error, 4) / masking + 0.01), _in_blocks(clean, 4) > 0)
    floor = clean_level.amax((1, 2), True) - 80 / DECIBELS_A_UNIT
    missed = answer[:, 1].maximum(floor - 0.5) - clean_level.maximum(floor)
    level = _mean(missed.abs(), paint) * DECIBELS_A_UNIT
    has_noise, in_pause = batch["facts"].unbind(1)
    loss = (distortion * (1 - 0.7 * in_pause) + 0.8 * audible) * (0.4 + 0.6 * has_noise)
    loss = loss + 0.3 * level + 0.5 * _cross_entropy(presence, has_noise)
    return {"loss": loss, "gain": untouched - distortion, "level": level}


def envelope_scores(answer: Tensor, presence: Tensor, batch: Batch) -> Scores:
    noise_1, music_1, music_2, clean_1, clean_2, clean_3, fill_4 = batch["truth"].unbind(1)
    keep_music, keep_noise, add_fill = answer.sigmoid().unbind(1)
    kept_1, kept_2 = keep_music * music_1 + keep_noise * noise_1, keep_music * music_2

    def error_of(along_1: Tensor, along_2: Tensor) -> Tensor:
        return (along_1 - clean_1) ** 2 + (along_2 - clean_2) ** 2 + clean_3**2

    weights = _power(batch["cells"][:, 0]) * batch["cells"][:, 3] * batch["widths"][:, None]
    groups = _groups(batch, 8)
    error, before, clean, kept, fill = (
        _in_blocks(part * weights, 2) @ groups
        for part in (
            error_of(kept_1, kept_2), error_of(music_1 + noise_1, music_2),
            clean_1**2 + clean_2**2 + clean_3**2,
            kept_1**2 + kept_2**2, (MOST_FILL * add_fill * fill_4) ** 2,
        )
    )  # fmt: skip
    has_noise, in_pause = batch["facts"].unbind(1)
    # In a pause, fresh room tone is as good as the true one.
    fill_error = fill * (1 - in_pause * has_noise)[:, None, None]
    total, painted = clean.sum((1, 2)) + TINY, clean > 0
    distortion, untouched = (
        _db(x.sum((1, 2)) / total + BEST_SDR) for x in (error + fill_error, before)
    )
    floor = clean.amax((1, 2), True) * 10 ** (-HEARD_RANGE_DB / 10) + TINY
    audible = _mean(_db((error + 0.3 * fill_error) / (clean + floor) + 0.01), painted)
    level = _mean(_db((kept + fill + floor) / (clean + floor)).abs(), painted)
    got, wanted = (_in_blocks(_in_octaves(x), 4) + TINY for x in (kept + fill, clean))
    excess_db = _db(got / wanted)
    excess_db = torch.minimum(excess_db, HOLE_WEIGHT * excess_db)
    worst = (_mean(excess_db**4, wanted > 2 * TINY) + 1e-4) ** 0.25
    # A faint noise hardly changes the distortion, and is heard only as a ghost in some octave.
    worst_weight = 0.35 + 1.25 * torch.maximum(in_pause, (batch["drill"] == Drill.AUDIENCE).float())
    gone = (_db(got / wanted).abs() * (wanted > 2 * TINY)).amax((1, 2)) < GONE_DB
    loss = distortion + 0.3 * audible + LEVEL_WEIGHT * level + worst_weight * worst
    # Keeping the music is nearly always right, so its gain would stick at 1 and stop learning.
    stuck = _mean((answer[:, 0] - HIGHEST_ODDS).relu() ** 2, batch["cells"][:, 3])
    ideal = ((clean_1**2 + clean_2**2 + clean_3**2) / (music_1**2 + music_2**2 + TINY)).sqrt()
    hint = _mean(
        _cross_entropy(answer[:, 0], (HINT_SLACK * ideal).clamp(max=1)), batch["cells"][:, 3]
    )
    loss = loss * (0.5 + 0.5 * has_noise) + 0.5 * _cross_entropy(presence, has_noise)
    loss = loss + 0.05 * stuck + 4 * hint
    scores = {"gain": untouched - distortion, "gone": gone.float(), "worst": worst}
    return scores | {"loss": loss, "level": level}


def _in_octaves(groups: Tensor) -> Tensor:
    padded = functional.pad(groups, (0, -groups.shape[2] % 6))
    return padded.unflatten(2, (-1, 6)).sum(3)


def _power(levels: Tensor) -> Tensor:
    return torch.exp((levels * DECIBELS_A_UNIT + MIDDLE_DB) * (math.log(10) / 10))


def _db(ratio: Tensor) -> Tensor:
    return 10 * torch.log10(ratio)


def _groups(batch: Batch, per_octave: int) -> Tensor:
    """Examples × bands × groups: ones that pool bands, evenly below 300 Hz and by octaves above."""
    place = (per_octave * torch.log2(1 + batch["lows_hz"] / 300)).long()
    return functional.one_hot(place).float()


def _in_blocks(values: Tensor, frames: int) -> Tensor:
    return values.unflatten(1, (-1, frames)).mean(2)


def _mean(values: Tensor, weights: Tensor) -> Tensor:
    return (values * weights).sum((1, 2)) / (weights.sum((1, 2)) + TINY)


def _cross_entropy(odds: Tensor, truth: Tensor) -> Tensor:
    return functional.binary_cross_entropy_with_logits(odds, truth, reduction="none")
