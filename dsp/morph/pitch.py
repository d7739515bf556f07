"""The pitch of a note, and the check that it is one note."""

from itertools import product

import numpy as np

from dsp.errors import StillroomError
from dsp.morph.surfaces import Peaks, find_peaks, stft_surface

_LOWEST_HZ, _HIGHEST_HZ = 26.0, 5000.0  # a wider range takes rumble or a whistle for the note
# Longer windows resolve lower notes; shorter ones hold a wider vibrato.
_WINDOW_S, _BASS_WINDOW_S, _BASS_HZ = 0.09, 0.25, 110.0
_VIBRATO_WINDOW_S, _VIBRATO_HZ = 0.035, 200.0
_STEP_S = 0.03  # shorter notices briefer changes of pitch, and is slower
# Of the frame's strongest peak. Lower hears a weak fundamental, and hum too.
_HEARD = 10 ** (-38 / 20)
_HARMONICS = 16  # higher ones stray on stiff strings and blur in vibrato
_STIFFNESSES, _STIFF_HZ = (0.0, 0.002, 0.006), 400.0  # treble strings have sharp partials
# Stricter shares and fewer semitones refuse more chords and melodies, and more breathy or wavering
# notes. `_TONAL_SHARE` only chooses the message.
_TONAL_SHARE, _HARMONIC_SHARE, _STEADY_SHARE = 0.6, 0.8, 0.8
_CLEAR_SHARE, _BASS_MARGIN = 0.93, 0.1
_STEADY_SEMITONES = 1.3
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
    """The pitch; and the shares that are its harmonics, that hold it, and that lie in peaks."""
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
