"""What a morph needs of one note, worked out once so that the knob answers at once."""

from dataclasses import dataclass

import numpy as np

from dsp.morph.harmonics import STEP_S, Harmonics
from dsp.morph.noise import noise_envelope
from dsp.morph.note import Note

# The indices of the peak of attack and of the release in `Timbre.landmarks_s`.
PEAK, RELEASE = 2, 3
# A note sounds, from onset to release, while it is above this share of its greatest amplitude.
_AUDIBLE = 0.06
# The shortest time between two landmarks, as a share of the note's length.
_LEAST_GAP = 0.004


@dataclass(frozen=True, eq=False)
class Timbre:
    harmonics: Harmonics
    landmarks_s: np.ndarray  # The start, onset, peak of attack, release and end, strictly rising.
    peaks_s: np.ndarray  # Each harmonic's own peak of attack, between onset and release.
    loudness: float  # The level, weighted to the loud part of the note.
    noise: np.ndarray  # The envelope of the breath or bow noise, as bands × frames.
    loose: np.ndarray  # The times, frequencies and amplitudes of all loose partials, end to end.
    loose_starts: np.ndarray  # Where each partial begins in `loose`, and where the last ends.


def describe(note: Note, harmonics: Harmonics) -> Timbre:
    level = harmonics.level + 1e-12
    gap = _LEAST_GAP * note.duration_s
    audible = np.flatnonzero(level >= _AUDIBLE * level.max()) * STEP_S
    onset = np.clip(audible[0], gap, note.duration_s - 4 * gap)
    release = np.clip(audible[-1], onset + 3 * gap, note.duration_s - gap)
    leaders = {number: note.partials[index] for number, index in harmonics.strongest.items()}
    earliest, latest = onset + gap, max(onset + gap, (onset + release) / 2)
    peak = earliest
    if leaders:
        times = np.clip([partial.peak_s for partial in leaders.values()], earliest, latest)
        peak = np.average(times, weights=[partial.energy for partial in leaders.values()])
    peaks = np.full(len(harmonics.amplitudes), peak)
    for number, partial in leaders.items():
        # A stray peak far from the others would tear its harmonic away from the note.
        lateness = np.clip((partial.peak_s - onset) / (peak - onset), 0.6, 1.5)
        peaks[number - 1] = onset + lateness * (peak - onset)
    pieces = [np.stack([p.times_s, p.freqs_hz, p.amplitudes]) for p in harmonics.loose]
    return Timbre(
        harmonics,
        np.array([0, onset, peak, release, note.duration_s]),
        peaks,
        float(np.sqrt(np.average(level**2, weights=level**2))),
        noise_envelope(note.residual, note.rate),
        np.concatenate([np.zeros((3, 0)), *pieces], axis=1),
        np.cumsum([0] + [piece.shape[1] for piece in pieces]),
    )
