"""Tells the same music from a chance resemblance, which warping finds in any two pieces."""

import numpy as np

from dsp.compare.alignment.features import FRAME_RATE, Features

# Unrelated music reaches an agreement of about FLOOR + LUCK / √seconds.
FLOOR, LUCK = 0.76, 1.0
CERTAIN = 1.3  # This agreement is enough, however short the stretch.
AMONG_OTHERS = 1.0  # This one is enough once another stretch shows that the piece is the same.
MOST_FRAMES = 20_000  # The most frames of one stretch that are judged.


def beyond_chance(
    a: Features, b: Features, runs: list[np.ndarray], pinned: list[np.ndarray]
) -> list[np.ndarray]:
    """Those runs of (frame, frame) that agree better than unrelated music, or end at a pin."""
    agreements = [agreement(a, b, run) for run in runs]
    sure = [
        each > min(CERTAIN, chance_agreement(run))
        for each, run in zip(agreements, runs, strict=True)
    ]
    return [
        run
        for run, each, certain in zip(runs, agreements, sure, strict=True)
        if certain
        or (any(sure) and each > AMONG_OTHERS)
        or any((run[[0, -1]] == pin).all(axis=1).any() for pin in pinned)
    ]


def chance_agreement(run: np.ndarray) -> float:
    """The greatest `agreement` that unrelated music reaches over a run of this length."""
    seconds = (np.ptp(run, axis=0).min() + 1) / FRAME_RATE
    return FLOOR + LUCK / seconds**0.5


def agreement(a: Features, b: Features, run: np.ndarray) -> float:
    """The correlation of the harmony, plus that of the attacks."""
    rows, columns = run[:: len(run) // MOST_FRAMES + 1].T
    notes = _cosine(a.chroma[rows], b.chroma[columns])
    attacks = _cosine(_centred(a.attacks[rows]), _centred(b.attacks[columns]))
    return notes + attacks


def _centred(attacks: np.ndarray) -> np.ndarray:
    """Without what any two recordings share: a usual register, and a thump at every pitch."""
    attacks = attacks - attacks.mean(axis=0)
    return attacks - attacks.mean(axis=1, keepdims=True)


def _cosine(x: np.ndarray, y: np.ndarray) -> float:
    return float(np.vdot(x, y) / (np.linalg.norm(x) * np.linalg.norm(y) + 1e-9))
