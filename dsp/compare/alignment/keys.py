"""By how many semitones one recording lies above another, moment by moment.

A key is a transposition here, and no tonality. It changes within a take where singers sink.
"""

import numpy as np
from numpy.typing import ArrayLike

from dsp.compare.alignment.features import FRAME_RATE, Features, harmony
from dsp.compare.alignment.following import Follower, Prices, Run
from dsp.progress import Progress, no_progress, part

# The frames of the features that make one frame of the search.
POOLED = 10  # The number of frames that are averaged into one for the search.
SEARCH_RATE = FRAME_RATE / POOLED
# The semitones by which a recording may stray from its usual key.
NEARBY = np.arange(-3, 4)
# The similarity that a pair of frames must exceed to earn anything, and the price of a change of
# pace. On average the same music is above this threshold, and talk or other music is below it.
THRESHOLD, BEND = 0.5, 0.15
# The prices of starting, of starting in an unusual key, and of slipping by a semitone. Music that
# fits well earns about 1.2 a second.
START, UNUSUAL_KEY, SLIP = 1.5, 1.5, 2.0
# The price of starting again in a recording that is taken for one performance.
RESTART = 5.0
# Long recordings are searched for their keys more coarsely, to keep within these pairs of frames.
MOST_CELLS = 30_000_000


def in_keys(chroma: np.ndarray, keys: np.ndarray, pooled: int = POOLED) -> np.ndarray:
    """Frames × keys × features: the harmony, brought down by each of `keys` semitones."""
    columns = np.c_[(np.arange(12) + keys[:, None]) % 12, np.full(len(keys), 12)]
    return harmony(chroma, pooled)[:, columns]


def prices(start: ArrayLike = START) -> Prices:
    """The prices of a search through the `NEARBY` keys. `start` may be given for each frame."""
    return Prices(THRESHOLD, BEND, np.add.outer(start, UNUSUAL_KEY * (NEARBY != 0)), SLIP)


def earnings(
    run: Run, recording: np.ndarray, reference: np.ndarray, threshold: float = THRESHOLD
) -> np.ndarray:
    """What each frame of `run` earns, after the price of its bends."""
    frames = recording[np.arange(run.first, run.stop), run.keys]
    bent = np.diff(run.places, prepend=run.places[0] - 1) != 1
    return np.einsum("fk,fk->f", frames, reference[run.places]) - threshold - BEND * bent


def usual_key(a: Features, b: Features, progress: Progress = no_progress) -> int:
    """The semitones, from -5 to 6, by which `b` mostly lies above `a`."""
    keys, pooled = np.arange(-5, 7), _pooling(a, b)
    recording, reference = in_keys(b.chroma, keys, pooled), harmony(a.chroma, pooled)
    # A piece may play a passage again in another key, so the same key is preferred.
    start = START + UNUSUAL_KEY / 2 * (keys != 0) + 0.01 * np.abs(keys)
    search = Follower(recording, reference, Prices(THRESHOLD, BEND, start), part(progress, 0, 0.5))
    votes = 1e-9 * (keys == 0)
    for run in search.runs(progress=part(progress, 0.5, 1)):
        # Squares let one long match outweigh many chance ones.
        votes[run.keys[0]] += earnings(run, recording, reference).sum() ** 2
    return int(keys[votes.argmax()])


def moving_key(a: Features, b: Features, progress: Progress = no_progress) -> np.ndarray:
    """For each frame of `b`, the semitones by which it lies above the same music in `a`."""
    keys, pooled = usual_key(a, b, part(progress, 0, 0.6)) + NEARBY, _pooling(a, b)
    recording, reference = in_keys(b.chroma, keys, pooled), harmony(a.chroma, pooled)
    search = Follower(recording, reference, prices(RESTART), part(progress, 0.6, 0.8))
    found = [
        np.c_[np.arange(run.first, run.stop), keys[run.keys]]
        for run in search.runs(progress=part(progress, 0.8, 1))
    ]
    frames, shifts = np.concatenate(found or [[(0, keys[len(keys) // 2])]]).T
    return keys_between(np.arange(len(b.chroma)), (frames + 0.5) * pooled, shifts)


def keys_between(frames: np.ndarray, known_frames: np.ndarray, keys: np.ndarray) -> np.ndarray:
    """For each of `frames`, the key at the nearest of `known_frames`."""
    return keys[np.searchsorted((known_frames[:-1] + known_frames[1:]) / 2, frames)]


def _pooling(a: Features, b: Features) -> int:
    cells = len(a.chroma) * len(b.chroma)
    return int(np.clip(np.ceil((cells / MOST_CELLS) ** 0.5), POOLED, 3 * POOLED))
