"""A note's partials sorted by harmonic number. One harmonic may be tracked in several pieces."""

from dataclasses import dataclass

import numpy as np

from dsp.morph.note import Note, Partial

STEP_S = 0.004  # The time between the columns in which the harmonics are stored.
# How far a partial may lie from a harmonic and still belong to it, as a share of the spacing
# between harmonics.
_OFF_HARMONIC = 0.2
# The number of lowest harmonics from which the pitch is followed. High ones may be out of tune.
_PITCH_HARMONICS = 6
# How far those may stray from the note's pitch, as a share of it. This is a little over a semitone.
_PITCH_SWING = 0.07
# The largest share of a partial's energy that may sound together with a stronger partial of the
# same harmonic. With more than this, the two are separate partials that beat.
_MOST_SHARED = 0.3


@dataclass(frozen=True, eq=False)
class Harmonics:
    """Row k is harmonic k + 1. Columns are `STEP_S` apart."""

    amplitudes: np.ndarray
    bends: np.ndarray  # The natural logarithm of frequency / (harmonic number × pitch).
    strongest: dict[int, int]  # For each harmonic number, the index of its strongest partial.
    loose: tuple[Partial, ...]  # The partials that belong to no harmonic.
    level: np.ndarray  # The whole note's amplitude in each column.


def sort_harmonics(note: Note) -> Harmonics:
    """Put every partial in its harmonic's row, or else among the loose ones."""
    times = np.arange(int(note.duration_s / STEP_S) + 2) * STEP_S
    contour = _pitch_contour(note, times)
    count = max(1, int(note.rate / 2 / note.pitch_hz))
    amplitudes = np.zeros((count, len(times)), np.float32)
    bends = np.tile(np.log(contour / note.pitch_hz).astype(np.float32), (count, 1))
    power = np.zeros(len(times))
    strongest: dict[int, int] = {}
    loose = []
    for index in sorted(range(len(note.partials)), key=lambda i: -note.partials[i].energy):
        partial = note.partials[index]
        span, freqs, amps = _on_grid(partial, times)
        energy = amps**2
        if not energy.any():
            continue
        power[span] += energy
        ratio = np.average(freqs / contour[span], weights=energy)
        number = round(ratio)
        if not 1 <= number <= count or abs(ratio - number) > _OFF_HARMONIC:
            loose.append(partial)
            continue
        row = amplitudes[number - 1, span]
        if energy[row > 0].sum() > _MOST_SHARED * energy.sum():
            loose.append(partial)
            continue
        bend = bends[number - 1, span]
        bend[amps > row] = np.log(freqs / (number * note.pitch_hz))[amps > row]
        row[:] = np.hypot(row, amps)
        strongest.setdefault(number, index)
    top = max(strongest, default=1)
    return Harmonics(amplitudes[:top], bends[:top], strongest, tuple(loose), np.sqrt(power))


def _on_grid(partial: Partial, times: np.ndarray) -> tuple[slice, np.ndarray, np.ndarray]:
    span = slice(*np.searchsorted(times, partial.times_s[[0, -1]]))
    freqs = np.interp(times[span], partial.times_s, partial.freqs_hz)
    return span, np.maximum(freqs, 1), np.interp(times[span], partial.times_s, partial.amplitudes)


def _pitch_contour(note: Note, times: np.ndarray) -> np.ndarray:
    """The pitch at each time. Without it, vibrato would carry high harmonics into other rows."""
    total, weight = np.zeros(len(times)), np.zeros(len(times))
    for partial in note.partials:
        number = round(partial.mean_hz / note.pitch_hz)
        if 1 <= number <= _PITCH_HARMONICS:
            span, freqs, amps = _on_grid(partial, times)
            near = abs(freqs / number / note.pitch_hz - 1) < 2 * _PITCH_SWING
            if abs(partial.mean_hz / number / note.pitch_hz - 1) < _PITCH_SWING:
                total[span] += near * amps**2 * freqs / number
                weight[span] += near * amps**2
    heard = weight > 1e-5 * weight.max()
    if not heard.any():
        return np.full(len(times), note.pitch_hz)
    return np.interp(times, times[heard], total[heard] / weight[heard])
