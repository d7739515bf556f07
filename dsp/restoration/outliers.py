"""Compiled passes over one channel: finding samples that no predictor expects, and mending them.

Each works in tiles of `len(window) // 2` samples, and leaves that much alone at both ends.
"""

import numpy as np

from dsp.restoration.prediction import compiled, coupling, dot, filtered, fit, pulls, solve

# The order of the predictor that finds clicks, and the share of white noise that it assumes. The
# click network learned from what these and `HEIGHT` suspect, so changing them means training it
# again.
FINDING_ORDER, FINDING_FLOOR = 32, 1e-6
# The share of white noise that the mending predictor assumes, which is also what single precision
# allows.
MENDING_FLOOR = 1e-4
# An outlier's prediction error is at least this many times the usual.
HEIGHT = 4.5
HANN_POWER = 3 / 8  # The mean square of a Hann window.
ROUNDS = 4  # The number of rounds in which a click is estimated as added noise.


@compiled
def sweep(
    samples: np.ndarray, guess: np.ndarray, window: np.ndarray, gap: int, found: np.ndarray
) -> np.ndarray:
    """A better `guess` at the clean sound, with outliers bridged.

    The rows of `found` get: 1 at each outlier, the usual error, and the error before and after.
    """
    hop, order = len(window) // 2, FINDING_ORDER
    reach, better, changed = hop // 8, samples.copy(), guess != samples
    for start in range(hop, len(samples) - 2 * hop + 1, hop):
        stop = start + hop
        if found[1, start] and not changed[start - hop // 2 : stop + hop // 2].any():
            continue  # An earlier sweep has heard the same here, and found nothing.
        taps, energy = fit(guess[start - hop // 2 :][: 2 * hop] * window, order, FINDING_FLOOR)
        near = samples[start - reach - order : stop + reach + order]
        error = filtered(near[:-order], taps[::-1].copy())
        usual = np.sqrt(energy / (HANN_POWER * 2 * hop))
        usual = min(usual, max(1.48 * _median(np.abs(error[::9])), 0.3 * usual))
        places = _between(error, near[order:], taps, HEIGHT * usual, gap) + order
        for n in range(hop):
            found[2, start + n] = error[reach + n]
        if len(places):
            coupled = coupling(taps)
            change = solve(places, coupled, np.zeros(len(places)), pulls(near, places, coupled))
            for i in range(len(places)):
                place = places[i] - order
                for lag in range(min(order + 1, len(error) - place)):
                    error[place + lag] -= change[i] * taps[lag]
                if reach <= place < reach + hop:
                    better[start - reach + place] -= change[i]
        for n in range(hop):
            found[0, start + n] = better[start + n] != samples[start + n]
            found[1, start + n], found[3, start + n] = usual, error[reach + n]
    return better


@compiled
def _median(values: np.ndarray) -> float:
    """The middle one of a few values. Counting ranks has no branches, so it beats sorting."""
    low, high = -np.inf, np.inf
    for value in values:
        if low < value < high:
            below = 0
            for n in range(len(values)):
                below += values[n] < value
            low, high = (value, high) if below <= len(values) // 2 else (low, value)
    return low


@compiled
def _between(
    error: np.ndarray, samples: np.ndarray, taps: np.ndarray, limit: float, gap: int
) -> np.ndarray:
    """Prediction from the past shows where a click starts, and from the future where it ends."""
    count, high = len(error), 0
    for n in range(count):
        high += abs(error[n]) > limit
    if not high:
        return np.zeros(0, np.int64)
    marked, last, latest = np.zeros(count, np.bool_), -count, -1
    known = 0  # The error from the future is known up to here, and was last high at `latest`.
    for n in range(count):
        if abs(error[n]) > limit:
            last = n
        if n - last <= gap:
            for ahead in range(max(n, known), min(n + gap + 1, count)):
                if abs(dot(taps, samples[ahead:])) > limit:
                    latest = ahead
            known = n + gap + 1
            if latest >= n:
                marked[max(0, n - gap // 2) : n + gap + 1] = True
    return np.flatnonzero(marked)


@compiled
def refine(
    samples: np.ndarray,
    guess: np.ndarray,
    bad: np.ndarray,
    window: np.ndarray,
    order: int,
    added: bool,
) -> np.ndarray:
    """`samples` with the `bad` ones mended by a long predictor, which learns from `guess`.

    If the damage was `added`, the sound is still there under it. Each sample then counts as far as
    the damage is weak there, which keeps the music under a click's tail.
    """
    hop, better = len(window) // 2, samples.copy()
    for start in range(hop, len(samples) - 2 * hop + 1, hop):
        if not bad[start : start + hop].any():
            continue
        windowed = (guess[start - hop // 2 :][: 2 * hop] * window).astype(np.float32)
        taps, energy = fit(windowed, order, MENDING_FLOOR)
        power = energy / (HANN_POWER * 2 * hop)
        places = np.flatnonzero(bad[start - order // 2 : start + hop + order // 2])
        places += start - order // 2
        coupled, stiffness = coupling(taps), np.zeros(len(places))
        pull, change = pulls(samples, places, coupled), samples[places] - guess[places]
        for _ in range(ROUNDS if added else 1):
            if added:
                stiffness = power / (_envelope(places, change) + 1e-3 * power)
            change = solve(places, coupled, stiffness, pull)
        for i in range(len(places)):
            if start <= places[i] < start + hop:
                better[places[i]] -= change[i]
    return better


@compiled
def _envelope(places: np.ndarray, change: np.ndarray) -> np.ndarray:
    """The power of the damage around each place. It rises faster than it falls."""
    power, tail = np.empty(len(places)), 0.0
    for i in range(len(places)):
        tail = change[i] ** 2 + (0.5 * tail if i and places[i] - places[i - 1] == 1 else 0)
        ahead = i + 1 < len(places) and places[i + 1] - places[i] == 1
        power[i] = (tail + (0.3 * change[i + 1] ** 2 if ahead else 0)) / 2.3
    return power


@compiled
def energies(samples: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """The sum of squares between neighbouring `bounds`, for each row of them."""
    out = np.empty((len(bounds), bounds.shape[1] - 1))
    for row in range(len(bounds)):
        for k in range(out.shape[1]):
            part = samples[max(bounds[row, k], 0) : max(bounds[row, k + 1], 0)]
            out[row, k] = dot(part, part)
    return out
