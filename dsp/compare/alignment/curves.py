"""How fast and how loud a take is, moment by moment, beside its reference."""

import numpy as np

from dsp.audio.loudness import momentary_loudness
from dsp.audio.source import Audio
from dsp.compare.alignment.path import Alignment
from dsp.progress import Progress, no_progress, part

STEP_S = 0.1  # The time between two points of a curve.
# The span over which tempo is measured. It is about a bar, since single notes that are played early
# or late are no change of tempo.
TEMPO_SPAN_S = 3.0
SILENCE_DB = -100.0  # The level that digital silence is given.
QUIETEST_MUSIC_DB = -70.0  # Nothing quieter than this counts as music.
GATE_DB = 30.0  # Nor does anything that lies further than this below the loud passages.

Curve = tuple[np.ndarray, np.ndarray]


def tempo_curve(alignment: Alignment) -> Curve:
    """Seconds in A, and B's tempo over A's there: 2 is twice as fast, NaN is unmatched."""
    times = np.arange(alignment.times_a[0], alignment.times_a[-1] + 1e-9, STEP_S)
    ratio = np.full(len(times), np.nan)
    for run_a, run_b in matched_runs(alignment):
        inside = (times >= run_a[0]) & (times <= run_a[-1])
        spent_a = spent_b = np.zeros(inside.sum())
        # Nested spans weigh the middle most, and none reaches past the matched stretch.
        for reach_s in np.linspace(0, TEMPO_SPAN_S / 2, 9)[1:]:
            before = np.maximum(times[inside] - reach_s, run_a[0])
            after = np.minimum(times[inside] + reach_s, run_a[-1])
            spent_a = spent_a + after - before
            spent_b = spent_b + np.interp(after, run_a, run_b) - np.interp(before, run_a, run_b)
        ratio[inside] = spent_a / np.where(spent_b > 0, spent_b, np.nan)
    return times, ratio


def matched_runs(alignment: Alignment) -> list[Curve]:
    """The path's times in A and in B, for each unbroken stretch that both play."""
    edges = np.flatnonzero(np.diff(alignment.matched.astype(bool), prepend=False, append=False))
    runs = [(alignment.times_a[i:j], alignment.times_b[i:j]) for i, j in edges.reshape(-1, 2)]
    return [(a, b) for a, b in runs if a[-1] > a[0] and b[-1] > b[0]]


def loudness_curve(audio: Audio, *, progress: Progress = no_progress) -> Curve:
    """Seconds, and the K-weighted level in dB of the 0.4 s around each.

    Channels are averaged, as mono plays on both speakers: for stereo, the level is in LUFS.
    """
    times_s, levels = momentary_loudness(audio, progress)
    progress(1.0)
    return times_s, np.maximum(levels + 10 * np.log10(2 / audio.channels), SILENCE_DB)


def loudness_gain(
    reference: Audio, take: Audio, alignment: Alignment, *, progress: Progress = no_progress
) -> float:
    """The factor on the take's samples that makes it as loud as the reference.

    It is the median over matching moments, so applause or a cough does not sway it. Takes with
    nothing in common are compared as wholes, and silence gets 1.
    """
    times, ours = loudness_curve(reference, progress=part(progress, 0, 0.5))
    take_times, theirs = loudness_curve(take, progress=part(progress, 0.5, 1))
    if not (playing(ours).any() and playing(theirs).any()):
        return 1.0
    beside = np.interp(alignment.to_b(times), take_times, theirs)
    both = alignment.is_matched_a(times) & playing(ours) & playing(beside)
    if both.any():
        gain_db = np.median(ours[both] - beside[both])
    else:
        gain_db = np.median(ours[playing(ours)]) - np.median(theirs[playing(theirs)])
    return float(10 ** (gain_db / 20))


def playing(levels_db: np.ndarray) -> np.ndarray:
    """Which values of a loudness curve are music, and not a pause."""
    return levels_db > max(QUIETEST_MUSIC_DB, np.percentile(levels_db, 95) - GATE_DB)
