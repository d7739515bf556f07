"""What the network sees: each cell against the rest of its passage.

Any change here or in the spectra needs a new VERSION, and training again.
"""

from typing import NamedTuple

import numpy as np

from dsp.detection.spectra import BANDS, CENTRES_HZ, Spectra
from dsp.detection.unexplained import GROUP, choose_exemplars, explain, far_apart
from dsp.graphs.neighbours import unit_rows
from dsp.nmf.exemplars import smooth_atoms

VERSION = 1
FLOOR, DECIBELS_A_UNIT = 1e-9, 20.0  # the floor is a share of the passage's loud frames
NEIGHBOURS, COURSE_NEIGHBOURS, SMOOTH_ATOMS = 8, 4, 20
COURSE_FRAMES, COURSE_POOLING = (-4, -2, 0, 2, 4), 4


class Cues(NamedTuple):
    cells: np.ndarray  # cues × frames × bands; the first is the level
    bands: np.ndarray  # the level at its quietest, usually and at its loudest × bands
    unexplained: np.ndarray  # magnitudes, frames × bands: what the NMF takes for noise


def passage_cues(spectra: Spectra) -> Cues:
    """For up to about a minute of frames. None depends on the recording's gain."""
    count = len(spectra.power)
    power, valleys, agreement, balance = (
        np.pad(part, ((0, -count % GROUP), (0, 0)), mode="edge") for part in spectra
    )
    loud = max(np.percentile(power.max(axis=1), 90), 1e-4 * power.max())
    power, valleys = (part / np.float32(loud) + np.float32(FLOOR) for part in (power, valleys))
    level, valleys = _level(power), _level(valleys)
    usual = np.sort(level[::2], axis=0)[(np.array([0.04, 0.5, 0.95]) * len(level) / 2).astype(int)]

    apart, magnitudes = far_apart(len(power)), np.sqrt(power)
    tilt = magnitudes.mean(axis=0) ** -0.5  # so that the bass does not decide everything
    frames = magnitudes * tilt
    prints = unit_rows(frames**0.7)
    likeness = prints @ prints[::2].T
    split = explain(frames, choose_exemplars(likeness, apart), apart, _noise_atoms())
    music = _level((split.music / tilt) ** 2 + np.float32(FLOOR))

    # The loud partials choose these, so a faint noise does not lead the search astray.
    alike = _nearest(likeness, apart, NEIGHBOURS)
    # These rise and fall alike. A drum or a consonant has many, and a door has none.
    recurring = _nearest(_course_likeness(level), apart, COURSE_NEIGHBOURS)
    against = [
        level - music,
        level - level[alike].mean(axis=0),
        level - level[alike].max(axis=0),
        level - level[recurring].max(axis=0),
        valleys - valleys[alike].mean(axis=0),
    ]
    cells = [level, 2 * (valleys - level), *(2 * np.clip(cue, -1.5, 2) for cue in against)]
    cells += [np.abs(agreement), *(np.abs(c - c[alike].mean(axis=0)) for c in (agreement, balance))]
    return Cues(np.stack(cells)[:, :count], usual, (split.noise / tilt)[:count])


def _level(power: np.ndarray) -> np.ndarray:
    return np.log10(power) * np.float32(10 / DECIBELS_A_UNIT) + np.float32(2)


def _noise_atoms() -> np.ndarray:
    atoms = smooth_atoms(CENTRES_HZ, SMOOTH_ATOMS)
    return atoms[atoms.any(axis=1)] + np.float32(1e-6)


def _course_likeness(level: np.ndarray) -> np.ndarray:
    """Frames × every other frame: higher where the broad spectrum takes the same course."""
    broad = level.reshape(len(level), BANDS // COURSE_POOLING, COURSE_POOLING).mean(axis=2)
    rows = (np.arange(len(level))[:, None] + COURSE_FRAMES).clip(0, len(level) - 1)
    courses = (broad - broad.mean(axis=0))[rows].reshape(len(level), -1)
    return courses @ courses[::2].T - (courses[::2] ** 2).sum(axis=1) / 2


def _nearest(likeness: np.ndarray, apart: np.ndarray, count: int) -> np.ndarray:
    """`count` × frames: the numbers of the likest frames that are far enough away."""
    distance = np.where(apart[:, ::2], -likeness, np.inf)
    return 2 * np.argpartition(distance, count - 1, axis=1)[:, :count].T
