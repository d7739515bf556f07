"""Mends every kind of brief damage in one channel, in the order in which one kind hides another."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy

from dsp.audio.spans import Span
from dsp.restoration import clicks, dips, thumps, ticks
from dsp.restoration.autoregression import interpolate
from dsp.restoration.dropouts import find_dropouts, runs_of, zeroed_samples
from dsp.restoration.treble import ShortSpectra

# The seconds at each end of a stretch that serve only as context. They hold a thump and a side.
MARGIN_S = thumps.THUMP_S + thumps.SIDE_S + 0.01
# The longest dropout that is filled, in seconds, with some room for its edges.
LONGEST_DROPOUT_S = 0.11
# The shortest and longest predictor that fills a dropout, in seconds. A longer one carries low
# notes across, and is slower.
ORDER_RANGE_S = (0.004, 0.04)
# Clicks are sought and mended at about this rate, in Hz, or at the recording's if that is lower.
HIGHEST_RATE = 48000
# What is left of more clicks a second than this makes the treble too restless to seek dips in.
DENSE_PER_S = 15

Found = list[tuple[str, int]]  # Each defect's kind and its first sample.


def margin(rate: int) -> int:
    """How many samples at each end of a stretch serve only as context."""
    return max(round(MARGIN_S * rate), _factor(rate) * clicks.margin(rate // _factor(rate)))


def declicked(samples: np.ndarray, rate: int, least_odds: float = 0.0) -> tuple[np.ndarray, Found]:
    """`samples` without their margins and their damage, and what was mended where.

    A click needs `least_odds`, in log odds. Each unit also asks a decibel more of a tick or a dip.
    """
    samples, found = without_zeros(samples, rate)
    found += _named("thump", thumps.remove_thumps(samples, rate))
    samples, dropouts = _at_lower_rate(_without_dropouts, samples, rate)
    # The costly steps get no more context than they need.
    edge = _factor(rate) * clicks.margin(rate // _factor(rate))
    spare = margin(rate) - edge
    samples, mended = without_clicks(samples[spare : len(samples) - spare], rate, least_odds)
    spectra = ShortSpectra(samples, rate)
    crackles = len(mended) > DENSE_PER_S * len(samples) / rate
    depth_db = dips.DEPTH_DB + least_odds / 3
    if not crackles and (lifted := dips.remove_dips(samples, spectra, depth_db)):
        mended += _named("treble dip", lifted)
        spectra = ShortSpectra(samples, rate)
    mended += _named("click", ticks.remove_ticks(samples, spectra, ticks.HEIGHT_DB + least_odds))
    found = [(kind, sample - margin(rate)) for kind, sample in found + dropouts]
    return samples[edge:-edge], found + [(kind, sample - edge) for kind, sample in mended]


def without_zeros(samples: np.ndarray, rate: int) -> tuple[np.ndarray, Found]:
    """A copy of `samples` in which those that a faulty link has set to zero are rebuilt."""
    if not (zeroed := zeroed_samples(samples, rate)).any():
        return samples.copy(), []
    return clicks.without_samples(samples, zeroed, rate), _named("click", runs_of(zeroed).tolist())


def without_clicks(samples: np.ndarray, rate: int, least_odds: float) -> tuple[np.ndarray, Found]:
    return _at_lower_rate(partial(_without_clicks, least_odds=least_odds), samples, rate)


def count_clicks(samples: np.ndarray, rate: int) -> int:
    """How many clicks between the margins are beyond doubt, and loud enough to matter."""
    factor = _factor(rate)
    spare = margin(rate) - factor * clicks.margin(rate // factor)
    inner = samples[spare : len(samples) - spare]
    return clicks.count_clicks(_resampled(inner, 1, factor), rate // factor)


def _without_clicks(samples: np.ndarray, rate: int, least_odds: float) -> tuple[np.ndarray, Found]:
    suspects, chosen, overlooked = clicks.find_clicks(samples, rate, least_odds)
    if overlooked.any():
        # A half-found spike was bridged to its own middle, so its first guess is made afresh.
        bridged = clicks.without_samples(suspects.bridged, overlooked, rate)
        for start, stop in suspects.runs[chosen].tolist():
            overlooked[start:stop] = True
        suspects = suspects._replace(runs=runs_of(overlooked), bridged=bridged)
        chosen = np.ones(len(suspects.runs), bool)
    mended = clicks.mend(samples, suspects, chosen, rate)
    return mended, _named("click", suspects.runs[chosen].tolist())


def _without_dropouts(samples: np.ndarray, rate: int) -> tuple[np.ndarray, Found]:
    gaps = [(a, b) for a, b in find_dropouts(samples, rate) if b - a <= LONGEST_DROPOUT_S * rate]
    filled = samples.copy() if gaps else samples
    for number, (start, stop) in enumerate(gaps):
        order = round(np.clip(3 * (stop - start) / rate, *ORDER_RANGE_S) * rate)
        end = gaps[number + 1][0] if gaps[number + 1 :] else len(samples)
        before, after = filled[:start][-4 * order :, None], filled[stop:end][: 4 * order, None]
        filled[start:stop] = interpolate(before, stop - start, after, order)[:, 0]
    return filled, _named("dropout", gaps)


def _at_lower_rate(
    mend: Callable[[np.ndarray, int], tuple[np.ndarray, Found]], samples: np.ndarray, rate: int
) -> tuple[np.ndarray, Found]:
    """Runs `mend` near `HIGHEST_RATE`, and takes over only the samples that it has changed.

    A predictor at a higher rate would spend its order on the empty octaves above the music.
    """
    if (factor := _factor(rate)) == 1:
        return mend(samples, rate)
    slower = _resampled(samples, 1, factor)
    mended, found = mend(slower, rate // factor)
    if found:
        changed = np.roll((mended != slower).repeat(factor), -(factor // 2))[: len(samples)]
        samples = np.where(changed, _resampled(mended, factor, 1)[: len(samples)], samples)
    return samples, [(kind, sample * factor) for kind, sample in found]


def _resampled(samples: np.ndarray, up: int, down: int) -> np.ndarray:
    """The filter is short, because a steep one would make every click ring."""
    if up == down:
        return samples
    taps = scipy.signal.firwin(6 * up * down + 1, 1 / (up * down), window=("kaiser", 6))
    return scipy.signal.resample_poly(samples, up, down, window=taps)


def _factor(rate: int) -> int:
    return max(1, round(rate / HIGHEST_RATE))


def _named(kind: str, spans: list[Span]) -> Found:
    return [(kind, start) for start, _ in spans]
