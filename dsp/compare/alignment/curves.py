"""How fast and how loud a take is, moment by moment, beside its reference."""

import numpy as np
import scipy

from dsp.audio.analyses import once_per_sound
from dsp.audio.source import Audio
from dsp.compare.alignment.path import Alignment
from dsp.progress import Progress, no_progress, part

STEP_S = 0.1
TEMPO_SPAN_S = 3.0  # a bar or so: single notes played early or late are not a change of tempo
SILENCE_DB = -100.0
QUIETEST_MUSIC_DB = -70.0
GATE_DB = 30.0  # further below the loud passages lies the hall, not the playing
_STEPS_PER_READ = 50
# Numerators and denominators of ITU-R BS.1770's two K-weighting filters, at 48 kHz.
_K_FILTERS = (
    ((1.53512486, -2.69169619, 1.19839281), (1.0, -1.69065929, 0.73248077)),
    ((1.0, -2.0, 1.0), (1.0, -1.99004745, 0.99007225)),
)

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
    curve = _measure(audio, progress)
    progress(1.0)
    return curve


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


@once_per_sound
def _measure(audio: Audio, progress: Progress) -> Curve:
    step = max(1, round(STEP_S * audio.rate))
    count = audio.length // step + 1
    # The squares of these windows add up to one, so every sample counts equally.
    window = np.sin(np.pi * (np.arange(2 * step) + 0.5) / (2 * step)).astype(np.float32)
    weights = _k_weights(scipy.fft.rfftfreq(2 * step, 1 / audio.rate)) / step**2
    power = np.zeros(count)
    for first in range(0, count, _STEPS_PER_READ):
        progress(first / count)
        stop = min(first + _STEPS_PER_READ, count)
        samples = np.nan_to_num(audio.read((first - 1) * step, stop * step), posinf=0, neginf=0)
        frames = np.lib.stride_tricks.sliding_window_view(samples, 2 * step, axis=0)[::step]
        spectra = np.abs(scipy.fft.rfft(frames * window)) ** 2
        power[first:stop] = 2 * (spectra.mean(axis=1) * weights).sum(axis=1)
    power = np.convolve(power, np.array([1, 2, 2, 2, 1]) / 8)[2:-2]
    levels = 10 * np.log10(np.maximum(power, 1e-30)) - 0.691
    return np.arange(count) * step / audio.rate, np.maximum(levels, SILENCE_DB)


def _k_weights(hz: np.ndarray) -> np.ndarray:
    z = np.exp(2j * np.pi * np.minimum(hz, 24000) / 48000)
    responses = [np.polyval(above, z) / np.polyval(below, z) for above, below in _K_FILTERS]
    return np.abs(np.prod(responses, axis=0)) ** 2
