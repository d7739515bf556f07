"""Finds the clicks and crackle in one channel, and rebuilds the samples that they hit."""

from functools import cache
from typing import NamedTuple

import numpy as np

from dsp.networks import run_network
from dsp.restoration import click_features
from dsp.restoration.ceilings import find_clipped
from dsp.restoration.dropouts import runs_of
from dsp.transforms.stft import hann

# The windows that find and mend clicks, the mending predictor's order, and the largest gap within
# one click, all in samples at 48 kHz. The network learned from the suspects that the finding
# window, `GAP`, `SWEEPS` and `DENSE` give, so changing those means training it again.
FINDING_WINDOW, MENDING_WINDOW, MENDING_ORDER, GAP = 2048, 4096, 192, 4
# The numbers of passes that find and that mend. Each lets the predictor learn from cleaner sound.
SWEEPS, REFITS = 2, 3
# Crackle that hits more than this share of the samples is dense, and gets the slower treatment.
DENSE = 0.035
# The rest only serve to count clicks. These are the samples in each piece of the quick count, the
# height of a spike over its surroundings, and the samples around a clipped peak that are ignored.
SPIKE_PIECE, SPIKE_HEIGHT, CORNER = 64, 12.0, 16
# A click is counted if it has these log odds, and reaches this share of the sound's RMS level.
SURE_ODDS, AUDIBLE = 2.0, 0.2


class Suspects(NamedTuple):
    runs: np.ndarray  # Each row is a suspect's start and stop.
    bridged: np.ndarray  # The samples without any of them.
    features: np.ndarray
    error: np.ndarray  # The error of the prediction for each sample.

    def odds(self) -> np.ndarray:
        """The log odds that each is a click, and no part of the music."""
        if not len(self.runs):
            return np.zeros(0)
        return run_network(click_features.NETWORK, click_features.VERSION, cues=self.features)[0]


def find_clicks(
    samples: np.ndarray, rate: int, least_odds: float
) -> tuple[Suspects, np.ndarray, np.ndarray]:
    """The suspects; which of them are clicks; and the samples of spikes that they miss in part.

    A click has those log odds or more, and is not the pulse of a note.
    """
    from dsp.restoration.pulses import find_trains  # This is imported late, because it loads numba.

    suspects = find_suspects(samples, rate)
    if not len(chosen := suspects.odds() >= least_odds):
        return suspects, chosen, np.zeros(len(samples), bool)
    trains = find_trains(suspects.runs, samples, suspects.bridged, suspects.error, rate)
    return suspects, (chosen & ~trains.musical) | trains.certain, trains.overlooked


def margin(rate: int) -> int:
    """How many samples at each end of a stretch serve only as context."""
    return round(MENDING_WINDOW * _scale(rate))


def count_spikes(samples: np.ndarray) -> int:
    """How many brief bursts stand out of the treble. It is quick, and finds attacks too."""
    bends = np.abs(np.diff(samples, 3))
    pieces = bends[: len(bends) // SPIKE_PIECE * SPIKE_PIECE].reshape(-1, SPIKE_PIECE)
    if len(pieces) < 7:
        return 0
    near = np.lib.stride_tricks.sliding_window_view(pieces.mean(axis=1), 7)
    usual = np.maximum(near[:, :3].min(axis=1), near[:, 4:].min(axis=1)) + 1e-3 * samples.std()
    return int(np.count_nonzero(pieces[3:-3].max(axis=1) > SPIKE_HEIGHT * usual))


def count_clicks(samples: np.ndarray, rate: int) -> int:
    """Those that are beyond doubt, and loud enough to matter."""
    if not count_spikes(samples):
        return 0
    (suspects, chosen, _), edge = find_clicks(samples, rate, SURE_ODDS), margin(rate)
    change, least = np.abs(samples - suspects.bridged), AUDIBLE * samples.std()
    for start, stop in runs_of(find_clipped(samples) != 0).tolist():  # A corner is no click.
        change[max(start - CORNER, 0) : stop + CORNER] = 0
    sure = suspects.runs[chosen].tolist()
    return sum(bool(change[a:b].max() > least) for a, b in sure if edge <= a < len(samples) - edge)


def find_suspects(samples: np.ndarray, rate: int) -> Suspects:
    from dsp.restoration.outliers import sweep  # This is imported late, because it loads numba.

    scale, found, bridged = _scale(rate), np.zeros((4, len(samples))), samples
    window, gap = hann(round(FINDING_WINDOW * scale)), round(GAP * max(scale, 1))
    for _ in range(SWEEPS):
        # Dense damage spoils the predictor, which then shows a click's edges less sharply.
        wider = gap // 2 if found[0].sum() > DENSE / 2 * len(samples) else 0
        bridged = sweep(samples, bridged, window, gap + wider, found)
    runs = runs_of(found[0] > 0)
    features = (
        click_features.features(samples, bridged, found, runs, scale) if len(runs) else np.zeros(0)
    )
    return Suspects(runs, bridged, features, found[2])


def mend(samples: np.ndarray, suspects: Suspects, chosen: np.ndarray, rate: int) -> np.ndarray:
    if not chosen.any():
        return samples
    bad = np.zeros(len(samples), bool)
    for start, stop in suspects.runs[chosen].tolist():
        bad[start:stop] = True
    guess = np.where(bad, suspects.bridged, samples)
    is_dense = np.count_nonzero(bad) > DENSE * len(bad)
    for _ in range(REFITS if is_dense else 1):  # The predictor learns from the guess.
        guess = _refined(samples, guess, bad, rate, added=True)
    return guess


def without_samples(samples: np.ndarray, lost: np.ndarray, rate: int) -> np.ndarray:
    """`samples` with the `lost` ones rebuilt, however densely they are strewn."""
    from dsp.restoration.prediction import pulls, solve

    # A predictor would learn the pattern of the holes, so the smoothest curve comes first.
    places, bending = np.flatnonzero(lost[2:-2]) + 2, np.array([1.0, -4, 6, -4, 1])
    guess = samples.copy()
    guess[places] -= solve(places, bending, np.zeros(len(places)), pulls(samples, places, bending))
    for _ in range(REFITS):
        guess = _refined(guess, guess, lost, rate, added=False)
    return guess


def _refined(
    samples: np.ndarray, guess: np.ndarray, bad: np.ndarray, rate: int, added: bool
) -> np.ndarray:
    from dsp.restoration.outliers import refine

    order = round(MENDING_ORDER * _scale(rate))
    return refine(samples, guess, bad, hann(margin(rate)), order, added)


@cache
def _scale(rate: int) -> float:
    return float(2.0 ** np.clip(round(np.log2(rate / 48000)), -2, 2))
