"""A first guess at the beats and bars, by librosa's tracker (Ellis, 2007) on our own onsets."""

from typing import Any

import numpy as np
import scipy

from dsp.audio.source import Audio
from dsp.compare.alignment.features import FRAME_RATE, Features, features_of, harmony
from dsp.compare.beats.grid import Beats
from dsp.compare.onsets.peaks import find_onsets
from dsp.errors import StillroomError
from dsp.progress import Progress, no_progress, part

# The tempo that is expected at first, and how strictly librosa's tracker holds to a tempo.
USUAL_BPM, TIGHTNESS = 95.0, 60.0
STRETCH_S = 40  # Each stretch of this length has its own tempo, which leans on the one before.
FEWEST_ONSETS = 6  # With fewer onsets than this, no beats are guessed.
LONGEST_REST_S = 4.0  # A beat that lies further than this from any onset is dropped.
SNAP_S = 0.05  # A beat that lies within this of an onset moves to it.
BASS_PITCHES = 20  # The number of lowest pitches that count as the bass.


def guess_beats(
    audio: Audio, *, per_bar: int | None = None, progress: Progress = no_progress
) -> Beats:
    """Bars get `per_bar` beats, or three or four. Raises StillroomError if there is no pulse."""
    onsets = find_onsets(audio, progress=part(progress, 0, 0.6))
    features = features_of(audio, part(progress, 0.6, 0.8))
    if len(onsets.times_s) < FEWEST_ONSETS:
        raise StillroomError("There are too few notes to find a beat. Tap along instead.")
    frames = np.minimum(np.round(onsets.times_s * FRAME_RATE).astype(int), len(features.chroma) - 1)
    accents = np.zeros(len(features.chroma))
    accents[frames] = _accents(features, frames)
    accents = scipy.ndimage.gaussian_filter1d(accents, 1.2)
    times_s = _track(accents, part(progress, 0.8, 1)) / FRAME_RATE
    nearest = np.array([onsets.nearest(time_s) for time_s in times_s], float)
    away = np.abs(nearest - times_s)
    playing = (times_s > onsets.times_s[0] - SNAP_S) & (times_s < onsets.times_s[-1] + SNAP_S)
    times_s = np.unique(
        np.where(away < SNAP_S, nearest, times_s)[playing & (away < LONGEST_REST_S)]
    )
    if len(times_s) < 2:
        raise StillroomError("No steady beat was found. Tap along instead.")
    weights = _accents(features, (times_s * FRAME_RATE).astype(int))
    bars = [(size, first) for size in ([per_bar] if per_bar else [4, 3]) for first in range(size)]
    weights -= weights.mean()
    size, first = max(bars, key=lambda bar: weights[bar[1] :: bar[0]].sum() * bar[0] ** 0.5)
    return Beats.counted(times_s, size, min(first, len(times_s) - 1))


def _accents(features: Features, frames: np.ndarray) -> np.ndarray:
    """How much weight each frame has: by its attack, its bass, and the change of harmony."""
    last, reach = len(features.chroma) - 1, FRAME_RATE // 4
    attacks = features.attacks[np.minimum(frames + 2, last)]
    notes = harmony(scipy.ndimage.uniform_filter1d(features.chroma, 2 * reach, axis=0))
    before, after = (notes[np.clip(frames + side, 0, last)] for side in (-reach, reach))
    measures = (
        attacks.sum(axis=1),
        attacks[:, :BASS_PITCHES].sum(axis=1),
        ((after - before) ** 2).sum(1),
    )
    return np.mean([measure / (measure.mean() + 1e-9) for measure in measures], axis=0)


def _track(accents: np.ndarray, progress: Progress) -> np.ndarray:
    progress(0.0)
    from dsp.compare.beats.quick_librosa import tempo_and_beat_track  # numba is slow to load.

    tempo, beat_track = tempo_and_beat_track()
    grid: dict[str, Any] = {"sr": FRAME_RATE, "hop_length": 1}
    tempi: list[float] = []
    stretches = np.array_split(accents, max(1, len(accents) // (STRETCH_S * FRAME_RATE)))
    for stretch in stretches:
        progress(len(tempi) / len(stretches))
        likely, octaves = (tempi[-1], 0.4) if tempi else (USUAL_BPM, 1.0)
        found = tempo(onset_envelope=stretch, start_bpm=likely, std_bpm=octaves, **grid)[0]
        tempi.append(float(np.clip(found, 30, 240)) if stretch.any() else likely)
    progress(1.0)
    bpm = np.repeat(tempi, [len(stretch) for stretch in stretches])
    return beat_track(onset_envelope=accents, bpm=bpm, tightness=TIGHTNESS, trim=False, **grid)[1]
