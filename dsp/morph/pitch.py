"""The pitch of a note, and the check that it is one note."""

from itertools import product

import numpy as np

from dsp.errors import StillroomError
from dsp.morph.surfaces import Peaks, find_peaks, stft_surface

_LOWEST_HZ, _HIGHEST_HZ = 26.0, 5000.0  # The range of pitches that a note may have.
_WINDOW_S = 0.09  # The usual length of the analysis window.
# The longer window that resolves a bass note, and the pitch below which it is used.
_BASS_WINDOW_S, _BASS_HZ = 0.25, 110.0
# The shorter window that follows a wide vibrato, and the pitch above which it is trusted.
_VIBRATO_WINDOW_S, _VIBRATO_HZ = 0.035, 200.0
_STEP_S = 0.03  # The time between two estimates of the pitch.
# The weakest peak that counts, as a share of the amplitude of the frame's strongest.
_HEARD = 10 ** (-38 / 20)
# The number of harmonics that are judged. Higher ones stray on stiff strings and blur in vibrato.
_HARMONICS = 16
# The inharmonicity coefficients that are tried, and the pitch above which a string may be stiff. A
# piano's treble strings have sharp partials.
_STIFFNESSES, _STIFF_HZ = (0.0, 0.002, 0.006), 400.0
# In one note, at least this share of the peaks' weight lies on the harmonics.
_HARMONIC_SHARE = 0.8
# The short window's verdict counts only when this higher share is reached.
_CLEAR_SHARE = 0.93
# The long window's verdict needs this much more than `_HARMONIC_SHARE`.
_BASS_MARGIN = 0.1
# In one note, at least this share of the sound stays within this many semitones of the pitch.
_STEADY_SHARE, _STEADY_SEMITONES = 0.8, 1.3
# A refused sound is called a chord, and not a noise, if this share of its power lies in peaks.
_TONAL_SHARE = 0.6
_ADVICE = "Select one held note, played or sung alone."


def find_pitch(samples: np.ndarray, rate: float) -> float:
    """The pitch in Hz, or a StillroomError for noise, a chord or a melody."""
    pitch, harmonic, steady, tonal = _judge(samples, rate, _WINDOW_S)
    if harmonic < _HARMONIC_SHARE:
        # Wide vibrato smears harmonics, except in a short window.
        quick = _judge(samples, rate, _VIBRATO_WINDOW_S)
        if quick[0] > _VIBRATO_HZ and quick[1] > _CLEAR_SHARE:
            pitch, harmonic, steady, _ = quick
    if pitch < _BASS_HZ or harmonic < _HARMONIC_SHARE:
        pitch, harmonic, steady, _ = _judge(samples, rate, _BASS_WINDOW_S)
        # The notes of a chord lie near the harmonics of its bass, so ask for a closer fit.
        harmonic -= _BASS_MARGIN
    if harmonic < _HARMONIC_SHARE and tonal < _TONAL_SHARE:
        raise StillroomError(f"This sound has no clear pitch. {_ADVICE}")
    if harmonic < _HARMONIC_SHARE:
        raise StillroomError(f"This sounds like a chord, or several notes at once. {_ADVICE}")
    if steady < _STEADY_SHARE:
        raise StillroomError(f"The pitch changes, as in a melody of several notes. {_ADVICE}")
    return pitch


def _judge(samples: np.ndarray, rate: float, window_s: float) -> tuple[float, float, float, float]:
    """The pitch in hertz, and three shares of the sound.

    They are the share on the pitch's harmonics, the share that holds the pitch, and the share that
    lies in spectral peaks.
    """
    surface = stft_surface(samples, round(window_s * rate), round(_STEP_S * rate))
    surface[:, : round(_LOWEST_HZ * 2 * surface.shape[1] / rate)] = 0
    levels = np.sqrt(surface.sum(1))
    surface = surface[levels >= 0.1 * levels.max()]
    frames = [peaks for peaks in find_peaks(surface, rate, 70, 30) if len(peaks.freqs_hz)]
    if not frames:
        return _LOWEST_HZ, 0.0, 0.0, 0.0
    weights = np.array([np.linalg.norm(peaks.amplitudes) for peaks in frames])
    pitches, shares = np.array([_frame_pitch(peaks) for peaks in frames]).T
    order = np.argsort(pitches)
    middle = pitches[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]
    semitones = 12 * np.log2(pitches / middle)
    near = np.abs(semitones) < _STEADY_SEMITONES
    # An octave slip in a frame is no new note.
    held = np.abs((semitones + 6) % 12 - 6) < _STEADY_SEMITONES
    strongest_bins = np.sort(surface, axis=1)[:, -150:]
    return (
        float(middle * 2 ** (np.average(semitones[near], weights=weights[near]) / 12)),
        float(np.average(shares, weights=weights)),
        float(np.average(held, weights=weights)),
        float(strongest_bins.sum() / surface.sum()),
    )


def _frame_pitch(peaks: Peaks) -> tuple[float, float]:
    """The fundamental that best explains a frame, and the share of its peaks that it explains."""
    heard = peaks.amplitudes >= _HEARD * peaks.amplitudes.max()
    freqs, amplitudes = peaks.freqs_hz[heard], peaks.amplitudes[heard]
    strongest = freqs[amplitudes.argmax()]
    weights = amplitudes**1.3
    best, best_score = (float(strongest), 0.0), 0.0
    for divisor, stiffness in product(range(1, _HARMONICS + 1), _STIFFNESSES):
        pitch = strongest / divisor
        if not (_STIFF_HZ if stiffness else _LOWEST_HZ) <= pitch <= _HIGHEST_HZ:
            continue
        stretch = np.sqrt(1 + stiffness * ((freqs / pitch) ** 2 - 1))
        unstretched = freqs / stretch
        ratios = unstretched / unstretched[amplitudes.argmax()] * divisor
        numbers = np.maximum(np.round(ratios), 1)
        fits = np.abs(ratios - numbers) < np.minimum(0.03 + 0.012 * numbers, 0.16)
        present = set(numbers[fits].astype(int).tolist())
        # A chord also fits the harmonics of a low root, but lacks the root and its odd harmonics.
        if 1 not in present and len(present & {2, 3, 4, 5, 6, 7}) < 6:
            continue
        counted = numbers <= max(_HARMONICS, 2 * divisor)
        share = weights[fits & counted].sum() / weights[counted].sum()
        # Hum below a note must not pass for its fundamental.
        gaps = len(set(range(1, divisor + 1)) - present)
        score = weights[fits].sum() / weights.sum() - 0.03 * np.log2(divisor) - 0.06 * gaps
        if score > best_score:
            low = fits & counted
            refined = np.average(unstretched[low] / numbers[low], weights=amplitudes[low] ** 2)
            best, best_score = (float(refined), float(share) - 0.06 * gaps), score
    return best
