"""Feedback and long beeps. The network misses them, since their middle explains their ends."""

import numpy as np

from dsp.audio.spans import Span
from dsp.detection.hmm import runs
from dsp.detection.spectra import CENTRES_HZ

# Loosening any of these finds more squeals, and takes a held note of a flute or an organ for one.
LOWEST_HZ, FEWEST_FRAMES = 1000.0, 48  # a second and a half
NEW_DB, ALONE_DB = 15.0, 12.0  # above the band's usual level, and above the bands beside it
MOST_FLUTTER_DB, MOST_DECAY_DB = 1.0, 4.0  # players waver, and what is struck dies away
PARTNER_DB = 25.0  # a note has other partials, no further below it than this
LEAST_SHARE = 0.02  # of the sound's power
BESIDE = 3  # bands


def find_squeals(power: np.ndarray) -> list[Span]:
    """The frames, of `power` in frames × bands, in which one new pure tone holds steady."""
    level = 10 * np.log10(power + 1e-9 * power.max())
    new = level - np.percentile(level, 40, axis=0) > NEW_DB
    padded = np.pad(level, ((0, 0), (BESIDE, BESIDE)), "edge")
    beside = (padded[:, : -2 * BESIDE] + padded[:, 2 * BESIDE :]) / 2
    held = new & (level - beside > ALONE_DB)
    return [
        (start, stop)
        for band in np.flatnonzero((CENTRES_HZ >= LOWEST_HZ) & (held.sum(axis=0) >= FEWEST_FRAMES))
        for start, stop in runs(held[:, band])
        if stop - start >= FEWEST_FRAMES
        and _is_steady(level[start:stop, band])
        and _is_alone(level[start:stop], held[start:stop], int(band))
        and np.median(power[start:stop, band] / power[start:stop].sum(axis=1)) > LEAST_SHARE
    ]


def _is_steady(level: np.ndarray) -> bool:
    early, late = map(np.median, np.array_split(level, 2))
    flutter = np.percentile(np.abs(np.diff(level, 2)), 75)
    return bool(flutter < MOST_FLUTTER_DB and early - late < MOST_DECAY_DB)


def _is_alone(level: np.ndarray, held: np.ndarray, band: int) -> bool:
    usual = np.median(level, axis=0)
    partners = (held.mean(axis=0) > 0.75) & (usual > usual[band] - PARTNER_DB)
    partners[max(band - 1, 0) : band + 2] = False
    return not partners.any()
