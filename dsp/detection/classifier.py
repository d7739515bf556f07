"""A small network that weighs the cues of a frame and its neighbours into log odds of noise."""

import json
from functools import cache

import numpy as np

from dsp.bundled import RESOURCES

VERSION = 1
TAPS = np.array([-16, -10, -6, -3, -1, 0, 1, 3, 6, 10, 16])  # frames: an attack and its decay

Weights = dict[str, np.ndarray]


@cache
def load_networks(keywords: bool) -> list[Weights]:
    """The networks for cues with or without keywords, from training/learn_detector.py."""
    stored = json.loads((RESOURCES / "detector.json").read_text("utf-8"))
    kind = "keywords" if keywords else "plain"
    return [{name: np.array(w, np.float32) for name, w in net.items()} for net in stored[kind]]


def layers(cues: np.ndarray, weights: Weights) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Both hidden layers and the output, for cues of shape (..., frames, cues)."""
    count = cues.shape[-2]
    summary = np.maximum(cues @ weights["frame"] + weights["frame_bias"], 0)
    around = summary[..., (np.arange(count)[:, None] + TAPS).clip(0, count - 1), :]
    around = around.reshape(*cues.shape[:-1], -1)
    shape = np.maximum(around @ weights["time"] + weights["time_bias"], 0)
    return around, shape, shape @ weights["out"] + weights["out_bias"]


def log_odds(cues: np.ndarray, networks: list[Weights]) -> np.ndarray:
    """The networks' mean opinion of each frame."""
    return np.mean([layers(cues, weights)[2] for weights in networks], axis=0)
