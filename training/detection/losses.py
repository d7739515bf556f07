"""How wrong the answers for each frame are, and which frames can be trusted to say so."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from dsp.detection.features import broadband_rise_db
from dsp.detection.kinds import BREATH, NAME_SCORES, NOISE, SECTION_SCORES
from dsp.detection.spectra import BANDS
from dsp.transforms.smoothing import box_smoothed
from training.detection.mixtures import ENERGY, IS_BREATH, NOISE_WEIGHT, STEPS_A_UNIT
from training.material.library import VOICES
from training.recipe import Example, Scores

AUDIBLE_DB = (4.0, 9.0)  # A noise that stands out less is ignored, and one above counts in full.
MUSIC_WEIGHT = 2.0  # A false finding costs more than a missed frame.
# Some recordings that count as clean hold real noises, and the detector must not learn to ignore
# those. So any clean frame has this chance of a wrong label. In these styles, a rare rise of the
# treble by this many decibels counts neither way.
MISLABELLED = 0.015
RECORDED_IN_A_ROOM, DOUBTFUL_DB = ("classical", "layered"), 2.5


def trusted_frames(example: Example) -> np.ndarray:
    """The example's `frames`, without weight on what nobody could hear or be sure of."""
    frames, style = example["frames"].copy(), str(example["style"])
    for first, stop, _, clear_db in example["events"]:
        frames[NOISE_WEIGHT, int(first) : int(stop)] *= np.interp(clear_db, AUDIBLE_DB, (0, 1))
    if style not in VOICES:  # Under instruments, a breath cannot be told from a rustle.
        frames[NOISE_WEIGHT] *= 1 - 0.9 * frames[IS_BREATH]
    if style in RECORDED_IN_A_ROOM:
        rise_db = broadband_rise_db(example["cells"][:4] / np.float32(STEPS_A_UNIT))
        rare = example["cells"][7, :, BANDS // 3 :].mean(axis=1) > 0  # It tops those that recur.
        doubtful = box_smoothed(1.0 * (rare & (rise_db > DOUBTFUL_DB)), 5) > 0
        frames[NOISE_WEIGHT, doubtful & (frames[ENERGY] == 0)] = 0
    return frames


def frame_scores(answers: Tensor, frames: Tensor) -> Scores:
    is_noise, weight, is_breath, kind, energy, section = frames.unbind(1)
    weight = weight**0.6  # The frames of a long noise count for less, but not for so little.
    noise = 10 * (weight * _doubting(answers[:, NOISE], is_noise, MUSIC_WEIGHT)).mean()
    breath = 4 * (weight * _doubting(answers[:, BREATH], is_breath, 0.5)).mean()
    names, sections = (
        functional.cross_entropy(answers[:, rows], truth.long(), ignore_index=-1, reduction="none")
        for rows, truth in ((NAME_SCORES, kind), (SECTION_SCORES, section))
    )
    name = (names * energy * weight).sum() / ((energy * weight).sum() + 0.1)
    loss = noise + breath + 0.15 * name + 1.5 * sections.mean()
    return {
        "loss": loss,
        "noise": noise,
        "breath": breath,
        "name": name,
        "section": sections.mean(),
    }


def _doubting(odds: Tensor, truth: Tensor, clean_weight: float) -> Tensor:
    """The cross-entropy, where a frame that is called clean may be mislabelled."""
    clean = -torch.log(1 - (1 - MISLABELLED) * odds.sigmoid())
    return truth * functional.softplus(-odds) + (1 - truth) * clean_weight * clean
