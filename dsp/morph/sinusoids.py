"""Between samples and partials: measuring amplitude and phase along a track, and playing them."""

from collections.abc import Iterable

import numpy as np
import scipy

from dsp.morph.note import Partial
from dsp.transforms.stft import hann

_TURN = 2 * np.pi
_WINDOW_HOPS = 4  # The length, in hops, of the window that measures a partial.


def render_partials(partials: Iterable[Partial], rate: int, length: int) -> np.ndarray:
    """The sum of the partials with their true phases, as `length` float32 samples."""
    out = np.zeros(length, np.float32)
    for partial in partials:
        at = np.round(partial.times_s * rate).astype(int)
        wave = _wave(at, partial.freqs_hz * _TURN / rate, partial.amplitudes, partial.phases)
        first, last = max(at[0], 0), min(at[-1], length)
        if last > first:
            out[first:last] += wave[first - at[0] : last - at[0]]
    return out


def measure_partial(samples: np.ndarray, rate: int, hop: int, track_hz: np.ndarray) -> Partial:
    """The sinusoid that follows `track_hz`, which has a value every `hop` samples to the end.

    The signal is shifted down by the track and averaged, so vibrato does not blur the result.
    """
    steps = len(track_hz) - 1
    speeds = track_hz * _TURN / rate
    carrier = np.append(0, np.cumsum((speeds[1:] + speeds[:-1]) / 2 * hop))
    within = np.arange(hop)
    terms = np.stack([carrier[:-1] % _TURN, speeds[:-1], np.diff(speeds) / (2 * hop)], axis=1)
    angles = (terms @ np.vander(within, 3, increasing=True).T).astype(np.float32)
    rows = np.pad(samples, (0, steps * hop - len(samples))).reshape(steps, hop)
    window = hann(_WINDOW_HOPS * hop)
    pieces = window.reshape(_WINDOW_HOPS, hop).T * (2 / window.sum())
    sums = (rows * np.cos(angles)) @ pieces - 1j * ((rows * np.sin(angles)) @ pieces)
    sums = np.pad(sums, ((_WINDOW_HOPS // 2, _WINDOW_HOPS // 2), (0, 0))).astype(complex)
    envelope = np.sum([sums[p : p + steps + 1, p] for p in range(_WINDOW_HOPS)], axis=0)
    # Averaging rounds off quick changes, and what it misses would stay in the residual as pitch.
    envelope[1:-1] -= 0.3 * np.diff(envelope, 2)
    turning = np.gradient(envelope) * envelope.conj()
    power = np.abs(envelope) ** 2
    drift = scipy.ndimage.gaussian_filter1d(turning.imag, 2) / (
        scipy.ndimage.gaussian_filter1d(power, 2) + 1e-3 * power.max() + 1e-30
    )
    return Partial(
        np.arange(steps + 1) * hop / rate,
        track_hz + drift * rate / (_TURN * hop),
        np.abs(envelope),
        carrier + np.unwrap(np.angle(envelope)),
    )


def _wave(
    at: np.ndarray, speeds: np.ndarray, amplitudes: np.ndarray, phases: np.ndarray
) -> np.ndarray:
    """Samples at[0] to at[-1]: straight amplitudes, cubic phases (McAulay and Quatieri, 1986)."""
    spans = np.diff(at)
    lengths = np.maximum(spans, 1).astype(float)
    change = np.diff(speeds)
    missing = np.diff(phases) - speeds[:-1] * lengths
    missing += _TURN * np.round((change * lengths / 2 - missing) / _TURN)
    square = 3 * missing / lengths**2 - change / lengths
    cube = change / lengths**2 - 2 * missing / lengths**3
    within = np.arange(spans.max(initial=0), dtype=float)
    powers = np.vander(within, 4, increasing=True).T.astype(np.float32)
    angles = np.stack([phases[:-1] % _TURN, speeds[:-1], square, cube], 1).astype(np.float32)
    levels = np.stack([amplitudes[:-1], np.diff(amplitudes) / lengths], 1).astype(np.float32)
    wave = np.cos(angles @ powers) * (levels @ powers[:2])
    return np.asarray(
        wave.ravel() if np.all(spans == len(within)) else wave[within < spans[:, None]]
    )
