"""Compiled parts of the two ways in which `clipping` rebuilds peaks."""

import numpy as np

from dsp.restoration.prediction import compiled, coupling, fit, pulls, solve

FLOOR = 1e-6  # The share of white noise that the predictor assumes, which keeps it stable.
# With more clipped samples than this in a tile, the predictor's order shrinks to bound the cost.
CROWDED = 600
HOLD = 0.1  # The weight with which a sample that has sunk below the ceiling is pulled back to it.


@compiled
def predict_peaks(
    samples: np.ndarray, signs: np.ndarray, window: np.ndarray, order: int, rounds: int
) -> np.ndarray:
    """One channel with the peaks above the ceiling that give the least prediction error."""
    hop, guess = len(window) // 2, samples.copy()
    held = np.zeros(len(samples), np.bool_)
    for round_ in range(rounds):
        for start in range(hop, len(samples) - 2 * hop + 1, hop):
            count = int(np.count_nonzero(signs[start : start + hop]))
            if not count:
                continue
            own = min(order, max(32, order * CROWDED // count))
            # At first, a long predictor would learn the flat tops.
            own = own if round_ else own // 4
            coupled = coupling(fit(guess[start - hop // 2 :][: 2 * hop] * window, own, FLOOR)[0])
            places = np.flatnonzero(signs[start - own // 2 : start + hop + own // 2])
            places += start - own // 2
            pull, sunk = pulls(samples, places, coupled), held[places]
            change = pull
            for _ in range(2 if round_ == rounds - 1 else 1):
                change = solve(places, coupled, sunk * HOLD * coupled[own], pull)
                sunk = change * signs[places] > 0
            for i in range(len(places)):
                if start <= places[i] < start + hop:
                    held[places[i]] = sunk[i]
                    guess[places[i]] = samples[places[i]] - (0 if sunk[i] else change[i])
    return guess


@compiled
def shrink(spectra: np.ndarray, out: np.ndarray, noise: float) -> None:
    """Wiener's filter against white `noise`, for one or two channels × frames × bins.

    Each cell's covariance comes from the frames beside it. What one channel shows is thereby
    expected in the other.
    """
    frames, bins = spectra.shape[1:]
    left, right, stereo = spectra[0], spectra[-1], np.float32(len(spectra) - 1)
    moments, extra = np.empty((3, 4, bins), np.float32), np.float32(3 * noise)
    for t in range(-2, frames):
        new, x, y = (
            moments[t % 3],
            left[min(max(t + 1, 0), frames - 1)],
            right[min(max(t + 1, 0), frames - 1)],
        )
        for f in range(bins):
            new[0, f] = x[f].real * x[f].real + x[f].imag * x[f].imag
            new[1, f] = y[f].real * y[f].real + y[f].imag * y[f].imag
            new[2, f] = stereo * (x[f].real * y[f].real + x[f].imag * y[f].imag)
            new[3, f] = stereo * (x[f].imag * y[f].real - x[f].real * y[f].imag)
        if t < 0:
            continue
        x, y, first, second = left[t], right[t], out[0, t], out[-1, t]
        for f in range(bins):
            a = (moments[0, 0, f] + moments[1, 0, f] + moments[2, 0, f]) / extra + np.float32(1)
            b = (moments[0, 1, f] + moments[1, 1, f] + moments[2, 1, f]) / extra + np.float32(1)
            real = (moments[0, 2, f] + moments[1, 2, f] + moments[2, 2, f]) / extra
            imag = (moments[0, 3, f] + moments[1, 3, f] + moments[2, 3, f]) / extra
            share = np.float32(1) / max(a * b - real * real - imag * imag, a + b - np.float32(1))
            p, q, r, s = x[f].real, x[f].imag, y[f].real, y[f].imag
            first[f] = complex(
                p - share * (b * p - real * r + imag * s), q - share * (b * q - real * s - imag * r)
            )
            second[f] = complex(
                r - share * (a * r - real * p - imag * q), s - share * (a * s - real * q + imag * p)
            )


@compiled
def advance(
    frames: np.ndarray,
    window: np.ndarray,
    samples: np.ndarray,
    signs: np.ndarray,
    guess: np.ndarray,
    cut: np.ndarray,
    momentum: float,
) -> None:
    """Takes the peaks of one channel from its half-overlapping `frames` into `guess`.

    `cut` holds the windowed frames for the next round, which get them with some `momentum`.
    """
    hop = len(window) // 2
    for t in range(1, len(frames)):
        for n in range(hop):
            at = t * hop + n
            if signs[at]:
                value = frames[t, n] * window[n] + frames[t - 1, hop + n] * window[hop + n]
                value = signs[at] * max(signs[at] * value, signs[at] * samples[at])
                ahead, guess[at] = value + momentum * (value - guess[at]), value
                cut[t, n], cut[t - 1, hop + n] = ahead * window[n], ahead * window[hop + n]
