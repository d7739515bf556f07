"""A bank of sine oscillators whose phases never jump."""

import numpy as np
from numba import njit

# The length of the fade before a track's first point and after its last, which prevents a click.
_FADE_S = 0.004
# The highest frequency of a partial, and the width of the fade below it, as shares of the sample
# rate. Partials fade out before they could alias.
_TOP, _TOP_FADE = 0.495, 0.02


def add_tracks(
    out: np.ndarray,
    rate: int,
    times_s: np.ndarray,
    freqs_hz: np.ndarray,
    amplitudes: np.ndarray,
    starts: np.ndarray,
) -> None:
    """Add sinusoids to `out`. Track i is the points from `starts[i]` up to `starts[i + 1]`."""
    points = (np.ascontiguousarray(x, np.float64).ravel() for x in (times_s, freqs_hz, amplitudes))
    # Scattered phases keep the harmonics from piling up into one spike in each period.
    phases = np.random.default_rng(0).random(len(starts))
    _add_tracks(out, float(rate), *points, starts.astype(np.int64), phases)


@njit(cache=True, nogil=True)
def _add_tracks(
    out: np.ndarray,
    rate: float,
    times_s: np.ndarray,
    freqs_hz: np.ndarray,
    amplitudes: np.ndarray,
    starts: np.ndarray,
    phases: np.ndarray,
) -> None:
    for track in range(len(starts) - 1):
        first, last = starts[track], starts[track + 1] - 1
        phase = phases[track]  # The phase is counted in turns.
        for point in range(first - 1, last + 1):
            left, right = max(point, first), min(point + 1, last)
            t0, t1 = times_s[left] * rate, times_s[right] * rate
            f0, f1 = freqs_hz[left] / rate, freqs_hz[right] / rate
            a0 = amplitudes[left] * min(1.0, max(0.0, (_TOP - f0) / _TOP_FADE))
            a1 = amplitudes[right] * min(1.0, max(0.0, (_TOP - f1) / _TOP_FADE))
            if point < first:
                t0, a0 = t0 - _FADE_S * rate, 0.0
            if point == last:
                t1, a1 = t1 + _FADE_S * rate, 0.0
            if t1 <= t0:
                continue
            begin, end = max(0, int(np.ceil(t0))), min(len(out), int(np.ceil(t1)))
            if end > begin and (a0 > 0 or a1 > 0):
                chirp, swell, late = (f1 - f0) / (t1 - t0), (a1 - a0) / (t1 - t0), begin - t0
                turns = phase + late * (f0 + late * chirp / 2)
                _add_chirp(
                    out[begin:end], turns, f0 + late * chirp, chirp, a0 + late * swell, swell
                )
            phase = (phase + (t1 - t0) * (f0 + f1) / 2) % 1.0


@njit(cache=True, nogil=True, fastmath=True)
def _add_chirp(
    out: np.ndarray, phase: float, freq: float, chirp: float, amplitude: float, swell: float
) -> None:
    for n in range(len(out)):
        turns = phase + n * (freq + n * chirp / 2)
        x = turns - np.floor(turns + 0.5)
        # A sine's series, folded to a quarter turn: unlike np.sin, it runs on vectors.
        x = 2 * np.pi * max(min(x, 0.5 - x), -0.5 - x)
        y = x * x
        sine = x * (1 - y * (1 / 6 - y * (1 / 120 - y * (1 / 5040 - y * (1 / 362880)))))
        out[n] += (amplitude + n * swell) * sine
