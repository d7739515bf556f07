"""Finds a sound that comes again in every detail, as a shutter does and a sung "s" never does."""

import numpy as np

from dsp.detection.features import DECIBELS_A_UNIT
from dsp.detection.hmm import runs
from dsp.transforms.smoothing import box_smoothed

LEAST_ODDS = -4.0  # A sound that is less likely than this to be a noise, as a drum is, is left out.
# A sound is a run of so many frames, in which so many bands lie so far above their local floor.
FEWEST_FRAMES, FEWEST_BANDS, RISEN_DB = 5, 20, 8.0
DETAIL_BANDS = 4  # A spectrum's detail is what is left after smoothing over so many bands each way.
DETAIL_DB = 4.0  # It is cut off here, so that a codec's upper edge does not make all sounds alike.
ALIKE = 0.9  # Twins have at least this correlation of their details.
FEWEST_TWINS = 2  # A sound needs so many twins, because a single one may be chance.


def with_twins(cells: np.ndarray, odds: np.ndarray) -> np.ndarray:
    """Which frames hold a sound that has twins, from the detector's features and its log odds."""
    valleys, risen = cells[0] + cells[1] / 2, cells[4] / 2 * DECIBELS_A_UNIT > RISEN_DB
    sounds = [
        slice(start, stop)
        for start, stop in runs(risen.sum(axis=1) >= FEWEST_BANDS)
        if stop - start >= FEWEST_FRAMES and odds[start:stop].mean() > LEAST_ODDS
    ]
    found = np.zeros(len(odds), bool)
    if len(sounds) > FEWEST_TWINS:
        own = np.array([risen[sound].mean(axis=0) > 0.6 for sound in sounds], float)
        spectra = np.array([valleys[sound].mean(axis=0) for sound in sounds])
        smooth = box_smoothed(own * spectra, DETAIL_BANDS) / (
            box_smoothed(own, DETAIL_BANDS) + 1e-9
        )
        details = own * np.clip((spectra - smooth) * DECIBELS_A_UNIT, -DETAIL_DB, DETAIL_DB)
        energies = details**2 @ own.T  # Of each sound, in the bands that it shares with another.
        likeness = details @ details.T / (np.sqrt(energies * energies.T) + 1e-12)
        twins = (likeness > ALIKE) & (own @ own.T >= FEWEST_BANDS)
        for sound, count in zip(sounds, twins.sum(axis=1) - 1, strict=True):
            found[max(0, sound.start - 2) : sound.stop + 2] |= count >= FEWEST_TWINS
    return found
