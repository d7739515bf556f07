"""Recognises two recordings of one event, whose very waveforms agree along a straight line.

The attacks suggest a line. Short probes along it are then cross-correlated with the phase
transform (GCC-PHAT), which no two performances pass, and which places each to microseconds.
"""

from typing import NamedTuple

import numpy as np
import scipy

from dsp.audio.clips import on_clock
from dsp.audio.clock import Clock
from dsp.audio.mono import Mono
from dsp.audio.source import Audio, duration_s
from dsp.compare.alignment.features import FRAME_RATE, Features
from dsp.progress import Progress, part

# The largest drift between two clocks, as a share of the time. It is a little over the thousandth
# by which video runs slow.
MOST_DRIFT = 0.0015
# The rough line is found from chunks of the features. These are their length, their greatest
# number, and how far from one line their delays may lie.
CHUNK_S, MOST_CHUNKS, CHUNK_SLACK_S = 60, 12, 0.1
# The exact line is found from probes of the waveform. These are their usual and their least length,
# and the range of their number.
PROBE_S, SHORTEST_PROBE_S, PROBES = 1.5, 0.3, (10, 48)

# A probe locks if its correlation's peak is this many times its RMS. Chance reaches about 5.
PROMINENT = 7.0
# Any two probes lie on a line. Beyond those, this share of the probes must lock on it.
ANY_LINE, LEAST_SHARE = 2, 0.3
# The least likeness, from 0 to 1, between the spectra of a probe in the two recordings.
SAME_PARTIALS = 0.3
SOUNDING = 0.03  # A probe has sound if it reaches this share of the loud probes' level.
FINER = 8  # Correlations are read at this many places for each sample.


class Search(NamedTuple):
    rate: int
    reach_s: float  # How far on each side of the line so far a probe is sought.
    slack_s: float  # How far from one line the probes may lie.


# The first forgives drift within a probe, and players at different distances.
ROUGH, FINE = Search(4000, 0.25, 0.012), Search(16000, 0.05, 0.00015)


class SyncEstimate(NamedTuple):
    clock: Clock
    times_s: np.ndarray  # The times in A of the probes in which both recordings have sound.
    locked: np.ndarray  # For each probe, whether the waveforms agree there.
    # This is False for a tape that wavers, or a camera that is carried about.
    is_steady: bool = False


def estimate_sync(
    a: Audio, b: Audio, one: Features, other: Features, progress: Progress
) -> SyncEstimate | None:
    """The line along which most of `a` and `b` is the same sound, if there is one."""
    clock, a, b = _suggested(one.attacks, other.attacks), Mono(a), Mono(b)
    sync = _probe(a, b, clock, ROUGH, part(progress, 0, 0.4))
    if sync is None:
        return None
    for start in (0.4, 0.7):  # The second pass has next to no drift left within a probe.
        finer = _probe(a, b, sync.clock, FINE, part(progress, start, start + 0.3))
        if finer is None:
            return sync
        sync = sync._replace(clock=finer.clock)
    return sync._replace(is_steady=True)


def _suggested(a: np.ndarray, b: np.ndarray) -> Clock:
    """The line on which long chunks of the shorter one's attacks fit the other's best."""
    if len(b) < len(a):
        return _suggested(b, a).inverted()
    x, y = (side.reshape(len(side), 12, -1).sum(axis=2) for side in (a, b))
    x, y = (side - scipy.ndimage.uniform_filter1d(side, FRAME_RATE, axis=0) for side in (x, y))
    span = min(CHUNK_S * FRAME_RATE, len(x))
    size = scipy.fft.next_fast_len(len(y) + span, real=True)
    spectrum = scipy.fft.rfft(y, size, axis=0)
    starts = np.linspace(0, len(x) - span, min(MOST_CHUNKS, -(-len(x) // span))).astype(int)
    lags, heights = [], []
    for start in starts:
        chunk = scipy.fft.rfft(x[start : start + span], size, axis=0)
        fits = np.roll(scipy.fft.irfft((spectrum * chunk.conj()).sum(axis=1), size), span)
        lags.append((fits.argmax() - span - start) / FRAME_RATE)
        heights.append(fits.max() / (fits.std() + 1e-12))
    times_s = (starts + span / 2) / FRAME_RATE
    drift, offset_s, _ = best_line(times_s, np.array(lags), np.array(heights), CHUNK_SLACK_S)
    return Clock(offset_s, 1 + drift)


def _probe(
    a: Audio, b: Audio, clock: Clock, search: Search, progress: Progress
) -> SyncEstimate | None:
    """`clock`, corrected by what probes along it find."""
    first_s, last_s = clock.shared(duration_s(a), duration_s(b))
    count = int(np.clip((last_s - first_s) / PROBE_S, *PROBES))
    # No probes overlap, so each is independent evidence.
    probe_s = min(PROBE_S, (last_s - first_s) / count)
    if probe_s < SHORTEST_PROBE_S:
        return None
    rate, size = search.rate, int(probe_s * search.rate)
    length = round(duration_s(a) * rate)
    sides = on_clock(a, Clock(0.0), rate, length), on_clock(b, clock, rate, length)
    starts = np.linspace(first_s * rate, last_s * rate - size, count).astype(int)
    found: list[tuple[float, ...]] = []
    for start in starts.tolist():
        progress(len(found) / count)
        x, y = (side.read(start, start + size)[:, 0] for side in sides)
        found.append((x.std(), y.std(), *_delay(x, y, round(search.reach_s * rate))))
    table = np.array(found)
    sounding = (table[:, :2] > SOUNDING * np.percentile(table[:, :2], 80, axis=0)).all(axis=1)
    times_s, (lags, heights) = (starts[sounding] + size / 2) / rate, table[sounding, 2:].T
    locked = np.abs(heights) > PROMINENT
    if locked.sum() <= ANY_LINE:
        return None
    drift, offset_s, near = best_line(
        times_s[locked], lags[locked] / rate, np.abs(heights[locked]), search.slack_s
    )
    locked[locked] = near
    if locked.sum() < ANY_LINE + LEAST_SHARE * len(locked):
        return None
    polarity = clock.polarity * (1 if heights[locked].sum() > 0 else -1)
    better = Clock(float(clock.to_b(offset_s)), clock.ratio * (1 + drift), polarity)
    return SyncEstimate(better, times_s, locked)


def _delay(x: np.ndarray, y: np.ndarray, reach: int) -> tuple[float, float]:
    """By how many samples `y` is late, and that peak's prominence: negative if it is inverted."""
    size, window = scipy.fft.next_fast_len(len(x) + reach, real=True), np.hanning(len(x)) ** 0.5
    spectra = scipy.fft.rfft(np.array([x, y]) * window, size)
    if _likeness(spectra) < SAME_PARTIALS:  # Two takes to one click track share only the click.
        return 0.0, 0.0
    cross = spectra[1] * spectra[0].conj()
    # Every frequency gets one vote, but for those that hold next to nothing.
    cross /= np.abs(cross) + 1e-6 * np.abs(cross).mean() + 1e-30
    reach *= FINER
    fits = np.roll(scipy.fft.irfft(cross, FINER * size), reach + 1)[: 2 * reach + 3]
    at = int(np.abs(fits[1:-1]).argmax()) + 1
    before, peak, after = fits[at - 1 : at + 2]
    between = np.clip(0.5 * (before - after) / (before - 2 * peak + after or 1), -1, 1)
    return (at + between - reach - 1) / FINER, peak / (1.48 * np.median(np.abs(fits)) + 1e-12)


def _likeness(spectra: np.ndarray) -> float:
    """The correlation of two spectra's peaks and valleys, whatever their overall colour."""
    narrow, wide = (scipy.ndimage.uniform_filter1d(np.abs(spectra) ** 0.5, n) for n in (7, 121))
    x, y = narrow - wide
    return float(x @ y / (np.linalg.norm(x) * np.linalg.norm(y) + 1e-30))


def best_line(
    times_s: np.ndarray, lags_s: np.ndarray, weights: np.ndarray, slack_s: float
) -> tuple[float, float, np.ndarray]:
    """The slope and offset of the line that most weight lies near, and which points those are."""
    i, j = np.triu_indices(len(times_s))
    slopes = (lags_s[j] - lags_s[i]) / np.maximum(times_s[j] - times_s[i], 1e-3)
    slopes = np.clip(slopes, -MOST_DRIFT, MOST_DRIFT)
    away = np.abs(lags_s - lags_s[i, None] - slopes[:, None] * (times_s - times_s[i, None]))
    weights = np.clip(weights, 1e-6, 3 * PROMINENT)
    best = away[np.argmax(np.maximum(1 - away / slack_s, 0) @ weights)]
    near = best < slack_s
    # A probe that caught a reflection is near enough to count, but must not tilt the line.
    weights = (weights / (1 + (best / (3 * np.median(best[near]) + 1e-9)) ** 2))[near]
    middle_s, lag_s = (np.average(values[near], weights=weights) for values in (times_s, lags_s))
    spread = times_s[near] - middle_s
    slope = np.sum(weights * spread * (lags_s[near] - lag_s)) / (
        np.sum(weights * spread**2) + 1e-12
    )
    slope = np.clip(slope, -MOST_DRIFT, MOST_DRIFT)
    return float(slope), float(lag_s - slope * middle_s), near
