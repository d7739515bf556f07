"""What the detector sees: each cell of the spectrogram, and how it differs from its passage.

Any change here or in the spectra needs a new VERSION, and training again.
"""

from typing import NamedTuple

import numpy as np

from dsp.detection.spectra import BANDS, EDGES_HZ, Spectra
from dsp.graphs.neighbours import unit_rows

VERSION = 2
FLOOR = 1e-10  # The lowest power that is told apart, as a share of the passage's loud frames.
DECIBELS_A_UNIT = 20.0
LOUD_LEVEL = 2.5  # The level, in those units, of the passage's loud frames.
LOCAL_STEP, LOCAL_STEPS = 4, 15  # The local floor is a median of 15 steps of 4 frames: 1.4 s.
SIMILAR_FRAMES, RECURRING_FRAMES = 6, 3
# The least distances, in frames, from a frame to those that it is compared with. Similar frames
# lie 9 s away, so that even a long noise does not explain itself, and recurring ones 1.7 s.
SIMILAR_APART, RECURRING_APART = 375, 70
COURSE_FRAMES, COURSE_POOLING = (-5, -2, 0, 2, 5), 8
RANGES_HZ = ((80, 800), (1500, 4500), (4500, 10000))  # The bass, the middle and the treble.

_RANGES = np.array([np.diff(EDGES_HZ.clip(*limits)) for limits in RANGES_HZ], np.float32).T
_RANGES /= _RANGES.sum(axis=0)


class Features(NamedTuple):
    cells: np.ndarray  # Features × frames × bands. The first is the level.
    bands: np.ndarray  # Each band's quietest, usual and loudest level: 3 × bands.


def passage_features(spectra: Spectra) -> Features:
    """For up to about a minute of frames. No feature depends on the recording's gain."""
    power = spectra.power
    loud = max(np.percentile(power.max(axis=1), 90), 1e-4 * power.max())
    level, valleys, early, late = (_level(part / np.float32(loud)) for part in spectra[:4])
    places = (np.array([0.04, 0.5, 0.95]) * len(level) / 2).astype(int)
    usual = np.sort(level[::2], axis=0)[places]

    # The loud partials choose the similar frames, so a faint noise does not lead the search astray.
    magnitudes = np.sqrt(power / np.float32(loud) + np.float32(FLOOR))
    prints = unit_rows((magnitudes * magnitudes.mean(axis=0) ** -0.4) ** 0.7)
    similar = _nearest(prints @ prints[::2].T, SIMILAR_APART, SIMILAR_FRAMES)
    # Recurring frames rise and fall alike. A drum or a consonant has many, and a door has none.
    recurring = _nearest(_course_likeness(level), RECURRING_APART, RECURRING_FRAMES)
    differences = [
        valleys - level,
        early - level,
        late - level,
        valleys - _local_median(valleys),
        level - level[similar].mean(axis=0),
        valleys - valleys[similar].mean(axis=0),
        level - level[recurring].max(axis=0),
    ]
    cells = [level, *(2 * np.clip(part, -1.9, 1.9) for part in differences)]
    return Features(np.stack([*cells, spectra.correlation, spectra.balance]), usual)


def broadband_rise_db(cells: np.ndarray) -> np.ndarray:
    """For each frame, how far the treble rises above its local floor while the bass does not.

    A mean of levels follows the floor between the partials, which is where a noise shows first.
    """
    brief = (cells[0] + (cells[2] + cells[3]) / 4) @ _RANGES * np.float32(DECIBELS_A_UNIT)
    brief = (brief + np.concatenate([brief[:1], brief[:-1]])) / 2
    bass, middle, treble = (brief - _local_median(brief)).T
    return np.minimum(middle, treble) - np.maximum(bass, 0) / 2


def _level(power: np.ndarray) -> np.ndarray:
    return np.log10(power + np.float32(FLOOR)) * np.float32(10 / DECIBELS_A_UNIT) + LOUD_LEVEL


def _local_median(level: np.ndarray) -> np.ndarray:
    steps = np.pad(level[::LOCAL_STEP], ((LOCAL_STEPS // 2,) * 2, (0, 0)), "reflect")
    windows = np.lib.stride_tricks.sliding_window_view(steps, LOCAL_STEPS, axis=0)
    medians = np.sort(windows, axis=2)[..., LOCAL_STEPS // 2]
    return np.repeat(medians, LOCAL_STEP, axis=0)[: len(level)]


def _course_likeness(level: np.ndarray) -> np.ndarray:
    """Frames × every other frame: higher where the broad spectrum takes the same course."""
    broad = level.reshape(len(level), BANDS // COURSE_POOLING, COURSE_POOLING).mean(axis=2)
    rows = (np.arange(len(level))[:, None] + COURSE_FRAMES).clip(0, len(level) - 1)
    courses = (broad - broad.mean(axis=0))[rows].reshape(len(level), -1)
    return courses @ courses[::2].T - (courses[::2] ** 2).sum(axis=1) / 2


def _nearest(likeness: np.ndarray, apart: int, count: int) -> np.ndarray:
    """`count` × frames: the numbers of the likest frames that lie `apart`, or far in a short clip.

    `likeness` is frames × every other frame, and is overwritten.
    """
    reach = min(apart, len(likeness) // 4) // 2
    for frame, row in enumerate(likeness):
        row[max(0, frame // 2 - reach) : frame // 2 + reach + 1] = -np.inf
    return 2 * np.argpartition(likeness, -count, axis=1)[:, -count:].T
