"""Finds where one channel falls silent or stands still, although the sound goes on."""

import numpy as np

from dsp.audio.spans import Span

# Shorter, shallower or with lower edges finds more dropouts, and takes rests and slow zero
# crossings for them.
SHORTEST_DROPOUT_S, DROPOUT_DEPTH = 0.001, 0.03
DROPOUT_EDGE_S, DROPOUT_EDGE_HEIGHT = 0.005, 5.0  # the music beside it, over the limit for silence
FEWEST_ZEROS, ZERO_EXCESS = 20, 5  # fewer would take a quiet file's own zeros for damage


def find_dropouts(samples: np.ndarray, rate: int) -> list[Span]:
    silence, edge = DROPOUT_DEPTH * samples.std(), round(DROPOUT_EDGE_S * rate)
    # Some converters hold the last sample instead of falling silent.
    dead = (np.abs(samples) <= silence) | (np.diff(samples, prepend=np.inf) == 0)
    found = []
    for start, stop in runs_of(dead, max(8, round(SHORTEST_DROPOUT_S * rate))).tolist():
        if start < edge or stop + edge > len(samples):
            continue
        sides = samples[start - edge : start], samples[stop : stop + edge]
        if min(side.std() for side in sides) <= DROPOUT_EDGE_HEIGHT * silence:
            continue
        inside = samples[start:stop]
        slope = min(1.48 * np.median(np.abs(np.diff(side))) for side in sides)  # clicks aside
        if (
            np.median(np.abs(np.diff(inside))) < 2 * DROPOUT_DEPTH * slope
            and np.abs(np.median(inside)) < 0.98 * np.abs(samples).max()  # not a clipped peak
        ):
            found.append((start - 2, stop + 2))
    return found


def zeroed_samples(samples: np.ndarray, rate: int) -> np.ndarray:
    """Zeros too brief to be dropouts, if there are far more than of the next smallest value."""
    zeroed = samples == 0
    if FEWEST_ZEROS <= np.count_nonzero(zeroed) < len(samples):
        sizes = np.abs(samples[~zeroed])
        for start, stop in runs_of(zeroed, max(8, round(SHORTEST_DROPOUT_S * rate))).tolist():
            zeroed[start:stop] = False
        if zeroed.sum() >= FEWEST_ZEROS + ZERO_EXCESS * np.count_nonzero(sizes == sizes.min()):
            return zeroed
    return np.zeros(len(samples), bool)


def runs_of(flags: np.ndarray, shortest: int = 1) -> np.ndarray:
    """Runs × (start, stop)."""
    runs = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return runs[runs[:, 1] - runs[:, 0] >= shortest]
