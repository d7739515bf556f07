"""The pitch of a take from moment to moment, which shows where a choir sank."""

from dataclasses import replace

import numpy as np
import scipy

from dsp.audio.source import Audio
from dsp.compare.alignment.curves import Curve, loudness_curve, playing
from dsp.compare.alignment.features import Features, features_of
from dsp.compare.alignment.path import Alignment
from dsp.progress import Progress, no_progress, part

# A median over this many points of a path, about five seconds, hides the moments at which the key
# and the drift do not step by a semitone together.
STEADYING = 201


def pitched(path: Alignment, a: Features, b: Features) -> Alignment:
    """`path` with the pitch of B over A at each point. `b` has been transposed to fit `a`."""
    inside = np.flatnonzero(path.matched)
    steps = b.tuning_at(path.times_b[inside]) - a.tuning_at(path.times_a[inside])
    steps = scipy.ndimage.median_filter(steps, min(STEADYING, len(steps)), mode="nearest")
    pitches = np.interp(np.arange(len(path.matched)), inside, steps)
    return replace(path, semitones=float(np.median(steps)), pitches=pitches)


def pitch_curve(audio: Audio, *, progress: Progress = no_progress) -> Curve:
    """Seconds, and the semitones above concert pitch there, which are NaN in pauses.

    Alone, a recording shows its pitch only within a semitone, so the curve starts within that.
    """
    features = features_of(audio, part(progress, 0, 0.7))
    times_s, levels = loudness_curve(audio, progress=part(progress, 0.7, 1))
    sounding, pitches = playing(levels), np.full(len(times_s), np.nan)
    if sounding.any():
        unwrapped = np.unwrap(features.tuning_at(times_s[sounding]), period=1)
        pitches[sounding] = unwrapped - round(np.median(unwrapped[: STEADYING // 4]))
    return times_s, pitches
