"""Take one note apart into its pitch, its partials and the noise that remains."""

import math
from dataclasses import replace

import numpy as np
import soxr

from dsp.audio.source import Audio
from dsp.errors import StillroomError
from dsp.morph.note import Note, Partial, peak_of_attack
from dsp.morph.pitch import find_pitch
from dsp.morph.sinusoids import measure_partial, render_partials
from dsp.morph.surfaces import find_peaks, stft_surface, wigner_surface
from dsp.morph.tracking import MOST_PARTIALS, join_tracks, pitch_contour, track_peaks
from dsp.parameters import Choice
from dsp.progress import Progress, no_progress, part

__all__ = ["ANALYSIS", "LONGEST_S", "analyse_note", "render_partials"]

ANALYSIS = Choice(
    "analysis",
    "Analysis",
    ("wigner", "stft"),
    "stft",
    "The Wigner distribution finds strong partials. The spectrogram (STFT) finds faint ones too.",
    advanced=True,
    labels=("Strong partials only", "Faint partials too"),
)
# The shortest and the longest note. A shorter one has no sure pitch, and a longer one is slow to
# analyse.
SHORTEST_S, LONGEST_S = 0.1, 15.0
_SURFACES = {"wigner": wigner_surface, "stft": stft_surface}
_SILENCE = 1e-6  # A sound whose RMS level is below this, where 1 is full scale, is silent.
_HIGHEST_RATE = 44100  # The highest sample rate, in hertz, at which partials are sought.
_RANGE_DB = 80  # How far below the strongest peak a partial may lie.
_SHORTEST_HOP_S = 0.003  # The shortest time between two measurements of a partial.
# The analysis window's length in periods of the pitch. A longer one would smear vibrato.
_WINDOW_PERIODS = 8
_SHORTEST_WINDOW_S = 0.02
_ATTACK_LAG_S = 0.1  # How long after the whole note's peak of attack a partial may reach its own.


def analyse_note(
    audio: Audio,
    *,
    span_s: tuple[float, float] | None = None,
    analysis: str = ANALYSIS.default,
    progress: Progress = no_progress,
) -> Note:
    """The note in `audio`, or in `span_s` of it, with times counted from the span's start."""
    analysis = ANALYSIS.check(analysis)
    samples = _read_mono(audio, span_s)
    rate = audio.rate
    progress(0.0)
    unit = samples / np.abs(samples).max()
    pitch_hz = find_pitch(*_at_most(unit, rate, _HIGHEST_RATE))
    # A hop of whole periods puts the other harmonics in the nulls of the measuring window.
    hop = round(math.ceil(_SHORTEST_HOP_S * pitch_hz) * rate / pitch_hz)
    times_s = np.arange(-(-len(samples) // hop) + 1) * hop / rate
    tracks = _find_tracks(unit, rate, pitch_hz, times_s, analysis, part(progress, 0.1, 0.6))
    if not tracks:
        raise StillroomError("No lasting tone was found. Select one held note.")
    # Strong partials leave first, so that they do not leak into the weak ones.
    partials, residual = [], samples
    for index, track_hz in enumerate(tracks):
        progress(0.6 + 0.4 * index / len(tracks))
        partials.append(measure_partial(residual, rate, hop, track_hz))
        residual = residual - render_partials(partials[-1:], rate, len(samples))
    partials = sorted(_with_attacks(partials), key=lambda partial: partial.mean_hz)
    progress(1.0)
    return Note(rate, len(samples) / rate, pitch_hz, tuple(partials), residual)


def _read_mono(audio: Audio, span_s: tuple[float, float] | None) -> np.ndarray:
    start, stop = 0, audio.length
    if span_s is not None:
        if not np.isfinite(span_s).all() or span_s[1] <= span_s[0]:
            raise StillroomError("The selection must end after it starts.")
        start, stop = (min(max(round(t * audio.rate), 0), audio.length) for t in span_s)
        if start == stop:
            raise StillroomError("The selection lies outside the recording.")
    seconds = (stop - start) / audio.rate
    if seconds > LONGEST_S:
        raise StillroomError(
            f"This is {seconds:.1f} s long, too long for one note. "
            f"Select one held note of at most {LONGEST_S:g} s."
        )
    if seconds < SHORTEST_S:
        raise StillroomError(f"This is too short. Select at least {SHORTEST_S:g} s of one note.")
    channels = audio.read(start, stop)
    if not np.isfinite(channels).all():
        raise StillroomError("The recording holds samples that are not numbers.")
    mono, spreads = channels.mean(axis=1), channels.std(axis=0, dtype=float)
    if spreads.max() < _SILENCE:
        raise StillroomError("This is silent. Select a part where one note sounds.")
    # Channels of opposite polarity cancel in the mix.
    if mono.std() < 0.3 * spreads.mean():
        mono = channels[:, spreads.argmax()]
    return np.ascontiguousarray(mono, np.float32)


def _at_most(samples: np.ndarray, rate: float, highest: float) -> tuple[np.ndarray, float]:
    if rate <= highest:
        return samples, rate
    return soxr.resample(samples, rate, highest), highest


def _find_tracks(
    samples: np.ndarray,
    rate: float,
    pitch_hz: float,
    times_s: np.ndarray,
    analysis: str,
    progress: Progress,
) -> list[np.ndarray]:
    """Each partial's frequency at `times_s`, the strongest partial first."""
    samples, rate = _at_most(samples, rate, min(_HIGHEST_RATE, 2.2 * MOST_PARTIALS * pitch_hz))
    size = round(max(_WINDOW_PERIODS / pitch_hz, _SHORTEST_WINDOW_S) * rate)
    hop = size // 4
    surface = _SURFACES[analysis](samples, size, hop, progress)
    frames = find_peaks(surface, rate, _RANGE_DB, MOST_PARTIALS + 20)
    contour_hz = pitch_contour(frames, pitch_hz)
    curves = join_tracks(track_peaks(frames, contour_hz), contour_hz)
    return [np.interp(times_s, np.arange(len(frames)) * hop / rate, curve) for curve in curves]


def _with_attacks(partials: list[Partial]) -> list[Partial]:
    """Find the whole note's peak of attack, then each partial's own near it."""
    times_s = partials[0].times_s
    envelope = np.linalg.norm([partial.amplitudes for partial in partials], axis=0)
    whole_s = times_s[peak_of_attack(times_s, envelope)]
    end = np.searchsorted(times_s, whole_s + _ATTACK_LAG_S, side="right")
    early_s = times_s[:end]
    return [
        replace(partial, attack_s=float(early_s[peak_of_attack(early_s, partial.amplitudes[:end])]))
        for partial in partials
    ]
