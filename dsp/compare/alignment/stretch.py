"""A take played on the reference's time, at its own pitch.

A phase vocoder with identity phase locking (Laroche and Dolson, 1999). All channels turn by the
same angles, which keeps the stereo image, and attacks pass at their own speed.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import scipy

from dsp.audio.clips import on_clock
from dsp.audio.source import Audio, duration_s, overlap, remade_from
from dsp.audio.spool import Spool
from dsp.audio.time_map import MappedRange, TimeMap
from dsp.compare.alignment.curves import Curve, matched_runs
from dsp.compare.alignment.excerpts import read_excerpts
from dsp.compare.alignment.path import Alignment
from dsp.compare.onsets.peaks import find_onsets
from dsp.errors import StillroomError
from dsp.files import reason
from dsp.progress import Progress, no_progress, part
from dsp.transforms.stft import hann

WINDOW_S = 0.085  # The length of the phase vocoder's window.
OVERLAP = 4  # The number of windows over each sample.
# Between attacks, the path is followed at points this far apart, which smooths its steps.
KNOT_S = 0.2
CLOSEST_ATTACKS_S = 0.04  # Attacks that are closer than this count as one.
RIGID_SHARE = 0.35  # The largest share of the way to the next attack that passes unstretched.
NEW_PARTIAL_RISE = 3.0  # A partial is new if its power rises by this factor in one hop.
FADE_S = 0.02  # The fade at each end of a matched stretch.
_FRAMES_AT_ONCE = 64


def stretch_onto(
    take: Audio, alignment: Alignment, reference: Audio, *, progress: Progress = no_progress
) -> Audio:
    """`take` (B of the alignment) timed as `reference` (A), and silent where they do not match.

    The result keeps the take's pitch, rate and channels, and lives in a temporary file. A second
    recorder of the same event is only resampled, so that it mixes with the reference.
    Raises StillroomError if nothing matches, or the temporary folder is full.
    """
    runs, length = matched_runs(alignment), round(duration_s(reference) * take.rate)
    if alignment.clock:
        return on_clock(take, alignment.clock, take.rate, length)
    if not runs:
        raise StillroomError("Cannot stretch the take: it shares no music with the reference.")
    attacks = find_onsets(take, method="flux", progress=part(progress, 0, 0.3)).times_s
    hop = scipy.fft.next_fast_len(max(4, round(WINDOW_S * take.rate / OVERLAP)), real=True)
    size = OVERLAP * hop
    starts = np.arange(hop - size, length, hop)
    centres_s = _source_times((starts + size / 2) / take.rate, runs, attacks, size / take.rate)
    sources = np.round(centres_s * take.rate).astype(int) - size // 2
    corners_s, gains = _fades(runs, duration_s(reference))
    try:
        result, at = Spool(take.rate, take.channels), int(starts[0])
        for block in _vocode(take, sources, hop):
            block *= np.interp((at + np.arange(len(block))) / take.rate, corners_s, gains)[:, None]
            result.append(block[overlap(at, at + len(block), 0, length)[0]])
            at += len(block)
            progress(0.3 + 0.7 * min(at / max(length, 1), 1))
    except OSError as error:
        raise StillroomError(
            f"Cannot stretch the take into the temporary folder: {reason(error)}."
        ) from error
    origin = remade_from(take)
    result.origin = origin and origin.through(_time_map(runs))
    return result


def _time_map(runs: list[Curve]) -> TimeMap:
    """The map from the take to the reference, with a range for each `KNOT_S` that both play."""
    ranges: list[MappedRange] = []
    for times_s, take_s in runs:
        knots_s = np.linspace(times_s[0], times_s[-1], 2 + int(np.ptp(times_s) / KNOT_S))
        own_s = np.interp(knots_s, times_s, take_s)
        ranges += map(
            MappedRange._make, np.c_[own_s[:-1], own_s[1:], knots_s[:-1], knots_s[1:]].tolist()
        )
    return TimeMap.of(ranges)


def _source_times(
    times_s: np.ndarray, runs: list[Curve], attacks_s: np.ndarray, window_s: float
) -> np.ndarray:
    """The moment of the take to play at each time. Beyond a run, the take just plays on."""
    borders = [(one[0][-1] + other[0][0]) / 2 for one, other in pairwise(runs)]
    shares = np.split(times_s, np.searchsorted(times_s, borders))
    sources = []
    for times, run in zip(shares, runs, strict=True):
        knots_a, knots_b = _knots(*run, attacks_s, window_s)
        sources.append(times + np.interp(times, knots_a, knots_b - knots_a))
    return np.concatenate(sources)


def _knots(run_a: np.ndarray, run_b: np.ndarray, attacks_s: np.ndarray, window_s: float) -> Curve:
    """A simpler path, which runs at the take's own speed through every attack."""
    anchors = [(run_a[0], run_b[0])]
    for a, b in zip(np.interp(attacks_s, run_b, run_a), attacks_s, strict=True):
        room = min(a - anchors[-1][0], b - anchors[-1][1], run_a[-1] - a, run_b[-1] - b)
        if room >= CLOSEST_ATTACKS_S:
            anchors.append((a, b))
    points = np.array([*anchors, (run_a[-1], run_b[-1])])
    room = RIGID_SHARE * np.diff(points, axis=0).min(axis=1, keepdims=True)
    reach = np.minimum(room, 0.75 * window_s)
    knots = []
    for start, end in zip(points[:-1] + reach, points[1:] - reach, strict=True):
        between = np.linspace(start[0], end[0], int((end[0] - start[0]) / KNOT_S) + 1)[1:-1]
        on_path = np.clip(np.interp(between, run_a, run_b), start[1], end[1])
        knots += [start, *zip(between, on_path, strict=True), end]
    knots_a, knots_b = np.array(knots).T
    return knots_a, knots_b


def _fades(runs: list[Curve], length_s: float) -> Curve:
    """The corners of a gain that is 1 within the runs and 0 between them."""
    spans: list[list[float]] = []
    for run_a, _ in runs:
        # This is a cut, which the windows crossfade.
        if spans and run_a[0] - spans[-1][1] < 2 * FADE_S:
            spans[-1][1] = run_a[-1]
        else:
            spans.append([run_a[0], run_a[-1]])
    corners = []
    for start, end in spans:
        start = start if start > FADE_S else -FADE_S
        end = end if end < length_s - FADE_S else length_s + FADE_S
        fade_s = min(FADE_S, (end - start) / 2)
        corners += [start, start + fade_s, end - fade_s, end]
    return np.array(corners), np.tile([0.0, 1.0, 1.0, 0.0], len(spans))


def _vocode(take: Audio, sources: np.ndarray, hop: int) -> Iterator[np.ndarray]:
    """Blocks of samples × channels, from windows that start at `sources`, laid `hop` apart."""
    size = OVERLAP * hop
    window = hann(size)
    closing = window * hop / np.sum(window**2)
    angles = np.zeros(size // 2 + 1)
    last = np.zeros((1, take.channels, len(angles)), np.complex64)
    tail = np.zeros((OVERLAP - 1, take.channels, hop), np.float32)
    for first in range(0, len(sources), _FRAMES_AT_ONCE):
        excerpts = read_excerpts(take, sources[first : first + _FRAMES_AT_ONCE] - hop, size + hop)
        spectra = scipy.fft.rfft(excerpts[..., hop:] * window)
        earlier = scipy.fft.rfft(excerpts[..., :size] * window)
        # The take leads from `earlier` into each frame, but we come from the frame before.
        played = np.concatenate([last, spectra[:-1]])
        slips = np.angle((played * earlier.conj()).sum(axis=1))
        power = (np.abs(spectra) ** 2).sum(axis=1)
        is_new = power > NEW_PARTIAL_RISE * (np.abs(earlier) ** 2).sum(axis=1)
        last = spectra[-1:].copy()
        for index, spectrum in enumerate(spectra):
            # A partial that begins takes its own phase again, so that an attack keeps its shape.
            angles = np.where(is_new[index], 0, angles + slips[index])[_nearest_peak(power[index])]
            spectrum *= np.exp(1j * angles).astype(np.complex64)
        frames = scipy.fft.irfft(spectra, size) * closing
        hops = np.concatenate([tail, np.zeros((len(frames), *tail.shape[1:]), np.float32)])
        for quarter, samples in enumerate(np.split(frames, OVERLAP, axis=2)):
            hops[quarter : quarter + len(frames)] += samples
        tail = hops[len(frames) :]
        yield hops[: len(frames)].swapaxes(1, 2).reshape(-1, take.channels)


def _nearest_peak(power: np.ndarray) -> np.ndarray:
    """For every bin, the top of the hill that it lies on."""
    rising = np.concatenate([[True], power[1:] > power[:-1], [False]])
    peaks = np.flatnonzero(rising[:-1] & ~rising[1:])
    valleys = ~rising[:-1] & rising[1:]
    return peaks[np.cumsum(valleys)]
