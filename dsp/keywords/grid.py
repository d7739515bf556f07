"""The frequencies at which dictionaries are stored, whatever the sample rate."""

import numpy as np

# Steps of 7.5 Hz in the bass and about a tenth of a semitone in the treble, up to 24 kHz.
GRID_HZ = 1500 * np.expm1(np.arange(568) / 200)


def regridded(magnitudes: np.ndarray, from_hz: np.ndarray, to_hz: np.ndarray) -> np.ndarray:
    """Rows of per-bin magnitudes at other rising frequencies.

    Each new point is the RMS of what it covers, so that a tone between two points is not lost.
    Above the top of `from_hz`, the spectrum falls by 12 dB an octave.
    """
    old, new = _edges(from_hz), _edges(to_hz)
    beyond = new[1:] > old[-1]
    power = np.square(magnitudes, dtype=np.float64)
    # Summing down from the quiet treble keeps its precision.
    above = np.cumsum(np.pad(power * np.diff(old), ((0, 0), (0, 1)))[:, ::-1], axis=1)[:, ::-1]
    out = np.empty((len(magnitudes), len(to_hz)), np.float32)
    for row, energy in zip(out, above, strict=True):
        row[:] = np.sqrt(np.maximum(-np.diff(np.interp(new, old, energy)), 0) / np.diff(new))
    top = np.sqrt(power[:, from_hz >= 0.9 * from_hz[-1]].mean(axis=1, keepdims=True))
    out[:, beyond] = top * (old[-1] / new[1:][beyond]) ** 2
    return out


def _edges(centres_hz: np.ndarray) -> np.ndarray:
    centres = np.asarray(centres_hz, np.float64)
    if len(centres) == 1:
        return centres[0] + np.array([-0.5, 0.5])
    padded = np.pad(centres, 1, mode="reflect", reflect_type="odd")
    return (padded[1:] + padded[:-1]) / 2
