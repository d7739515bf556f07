"""Finds where one channel falls silent or stands still, although the sound goes on."""

import numpy as np

from dsp.audio.spans import Span

# The shortest dropout, and the share of the sound's RMS level below which it counts as silent.
SHORTEST_DROPOUT_S, DROPOUT_DEPTH = 0.001, 0.03
# The sound for this long on both sides must be this many times that limit.
DROPOUT_EDGE_S, DROPOUT_EDGE_HEIGHT = 0.005, 5.0
# Single zeros are damage if there are this many, beyond this many for each sample of the smallest
# size. A quiet file has zeros of its own.
FEWEST_ZEROS, ZERO_EXCESS = 20, 5


def find_dropouts(samples: np.ndarray, rate: int) -> list[Span]:
    level = np.sqrt(max(samples @ samples / len(samples) - samples.mean() ** 2, 0))
    silence, edge = DROPOUT_DEPTH * level, round(DROPOUT_EDGE_S * rate)
    # Some converters hold the last sample instead of falling silent.
    dead = (samples <= silence) & (samples >= -silence)
    dead[1:] |= samples[1:] == samples[:-1]
    runs = runs_of(dead, max(8, round(SHORTEST_DROPOUT_S * rate)))
    if not len(runs := runs[(runs[:, 0] >= edge) & (runs[:, 1] + edge <= len(samples))]):
        return []
    # This is runs × sides × samples.
    beside = samples[(runs - [edge, 0])[:, :, None] + np.arange(edge)]
    abrupt = beside.std(axis=2).min(axis=1) > DROPOUT_EDGE_HEIGHT * silence
    if not abrupt.any():
        return []
    # A low note's slow way through zero is as steep as the wave beside it.
    slopes = 1.48 * np.median(np.abs(np.diff(beside[abrupt])), axis=2).min(axis=1)
    found = []
    for (start, stop), slope in zip(runs[abrupt].tolist(), slopes, strict=True):
        inside = samples[start:stop]
        if (
            np.median(np.abs(np.diff(inside))) < 2 * DROPOUT_DEPTH * slope
            # A clipped peak stands still too.
            and np.abs(np.median(inside)) < 0.98 * np.abs(samples).max()
        ):
            found.append((start - 2, stop + 2))
    return found


def zeroed_samples(samples: np.ndarray, rate: int) -> np.ndarray:
    """Zeros too brief to be dropouts, if there are far more than of the next smallest value."""
    zeroed = samples == 0
    if FEWEST_ZEROS <= np.count_nonzero(zeroed) < len(samples):
        sizes = np.sort(np.abs(samples[~zeroed]))
        # The smallest step of the file is the commonest of the small values, not always the least.
        values, counts = np.unique(sizes[: len(sizes) // 50 + 1], return_counts=True)
        step = values[counts.argmax()]
        for start, stop in runs_of(zeroed, max(8, round(SHORTEST_DROPOUT_S * rate))).tolist():
            zeroed[start:stop] = False
        if zeroed.sum() >= FEWEST_ZEROS + ZERO_EXCESS * np.count_nonzero(sizes == step):
            return zeroed
    return np.zeros(len(samples), bool)


def runs_of(flags: np.ndarray, shortest: int = 1) -> np.ndarray:
    """Runs × (start, stop)."""
    padded = np.concatenate([[False], flags, [False]])
    runs = np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
    return runs[runs[:, 1] - runs[:, 0] >= shortest]
