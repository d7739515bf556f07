"""Line up two recordings of the same music."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np
import scipy

from dsp.audio.clips import on_clock
from dsp.audio.clock import Clock
from dsp.audio.source import Audio, duration_s
from dsp.compare.alignment.features import FRAME_RATE, Features, features_of, harmony, with_notes
from dsp.compare.alignment.path import Alignment
from dsp.compare.alignment.pitch import pitched
from dsp.compare.alignment.same_event import SyncEstimate, estimate_sync
from dsp.errors import StillroomError
from dsp.parameters import Choice
from dsp.progress import Progress, no_progress, part
from dsp.threads import single_threaded_blas
from dsp.transforms import chroma

METHOD = Choice(
    "method",
    "Method",
    ("auto", "chroma"),
    "auto",
    "auto copes with other tunings, keys, cuts and excerpts; chroma is plain chroma with full DTW",
)
# A byte each: more lets the chroma method take longer takes, and more memory.
MOST_FULL_CELLS = 1 << 30
# At an end or a pin, a stretch that is shorter than this in both recordings counts as matched.
SLACK_S = 1.0
# If the quick alignment matches less than this share of the shorter recording, the slower onset
# network is asked as well.
ENOUGH_MATCHED = 0.5
# Two recordings are of one event if their waveforms agree in at least this share of the probes.
LEAST_LOCKED = 0.5
# A steady clock is given up if the warped path lies further from it than the first of these, for
# longer than the second. That points to an edit.
ASTRAY_S, LONGEST_ASTRAY_S = 0.1, 1.5
# A copy at another speed has the pitch that its speed gives, to within these semitones.
SPEED_SEMITONES = 0.1
# A take of up to these seconds that finds no match is searched for as one unbroken passage. It may
# then agree this much less than chance would ask, provided that this share of it is matched.
SHORT_TAKE_S, SHORT_LEEWAY, SHORT_SHARE = 30.0, 0.12, 0.6


def align(
    a: Audio,
    b: Audio,
    *,
    method: str = "auto",
    pins: Iterable[tuple[float, float]] = (),
    progress: Progress = no_progress,
) -> Alignment:
    """Find which moment of one recording is which moment of another.

    Parameters
    ----------
    a, b : Recording, ArrayAudio or another function's result
        Two takes of the same music, at any rates.
    method : {"auto", "chroma"}
        "auto" copes with other tunings, keys, cuts and excerpts, and recognises two recorders of
        one event. "chroma" is plain chroma with full DTW, and calls everything matched.
    pins : iterable of (float, float)
        Moments that belong together, as seconds in `a` and seconds in `b`.
    progress : callable, optional
        Called with the finished fraction, 0 to 1. It may raise `Cancelled` to stop the job.

    Returns
    -------
    Alignment
        A path from the start of both to the end of both, through every pin:

        - `times_a`, `times_b`: its points in seconds, never decreasing.
        - `matched`: for each point, whether both play the same music there. Unrelated recordings
          are no error: nothing is matched.
        - `unmatched_a`, `unmatched_b`: the (start_s, end_s) that only that one plays.
        - `semitones`: the usual pitch of `b` over that of `a`. `semitones_at(times_s)` follows it
          through moments of `a`.
        - `to_b(times_s)`, `to_a(times_s)`: where moments of the one are in the other.

    Raises
    ------
    StillroomError
        If a recording is empty, the method is unknown, or pins cross or lie outside the
        recordings; or if "chroma" is given more than about 25 minutes of each.

    Examples
    --------
    The same tune at 0.4 s and at 0.5 s a note. The sixth note starts at 2 s and at 2.5 s:

    >>> import numpy as np, dsp
    >>> def play(note_s):
    ...     t = np.arange(round(note_s * 16000)) / 16000
    ...     tune = [262, 330, 392, 294, 349, 440, 494, 392, 330, 523, 440, 262]
    ...     notes = [np.sin(2 * np.pi * hz * t) * np.exp(-8 * t) for hz in tune]
    ...     return dsp.ArrayAudio(0.3 * np.concatenate(notes), 16000)
    >>> print(dsp.align(play(0.4), play(0.5)).to_b(2.0).round(1))
    2.5
    """
    method = METHOD.check(method)
    if not a.length or not b.length:
        raise StillroomError("An empty recording cannot be aligned.")
    corners = _corners(pins, duration_s(a), duration_s(b))
    with single_threaded_blas():
        alignment = (_by_chroma if method == "chroma" else _by_default)(a, b, corners, progress)
    progress(1.0)
    return alignment


def cost_matrix(
    a: Audio, b: Audio, alignment: Alignment, *, size: int = 512, progress: Progress = no_progress
) -> np.ndarray:
    """How unlike each moment of A (axis 0) is to each of B, from 0 to 1; size × size."""
    with single_threaded_blas():
        one, other = features_of(a, part(progress, 0, 0.5)), features_of(b, part(progress, 0.5, 1))
        shift = round(alignment.semitones - (other.tuning - one.tuning))
        sides = []
        for notes in (one.chroma, np.roll(other.chroma, -shift, axis=1)):
            smooth = scipy.ndimage.uniform_filter1d(notes, max(5, len(notes) // size), axis=0)
            sides.append(harmony(smooth[((np.arange(size) + 0.5) * len(notes) / size).astype(int)]))
        return np.clip((1 - sides[0] @ sides[1].T) / 1.5, 0, 1)


def _corners(pins: Iterable[tuple[float, float]], end_a: float, end_b: float) -> np.ndarray:
    """The start, the pins in order, and the end."""
    ordered = sorted({(float(in_a), float(in_b)) for in_a, in_b in pins})
    for in_a, in_b in ordered:
        if not (0 <= in_a <= end_a + 1e-3 and 0 <= in_b <= end_b + 1e-3):
            raise StillroomError(f"The pin at {in_a:g} s and {in_b:g} s is outside the recordings.")
    for (in_a, in_b), (next_a, next_b) in pairwise(ordered):
        if next_b < in_b:
            raise StillroomError(
                f"The pins at {in_a:.2f} s and {next_a:.2f} s cross: "
                "their moments must come in the same order in both recordings."
            )
    return np.minimum([(0.0, 0.0), *ordered, (end_a, end_b)], (end_a, end_b))


def _frames_between(start: np.ndarray, end: np.ndarray, rate: float) -> list[slice]:
    """In each recording, the frames from one corner to the next: at least one."""
    firsts, lasts = (np.maximum(at * rate - 1e-6, 0).astype(int) for at in (start, end))
    return [slice(first, last + 1) for first, last in zip(firsts, lasts, strict=True)]


def _by_chroma(a: Audio, b: Audio, corners: np.ndarray, progress: Progress) -> Alignment:
    from dsp.compare.alignment.dtw import dtw  # numba is slow to load.

    rate = chroma.RATE / chroma.HOP
    if np.prod(np.diff(corners, axis=0) * rate, axis=1).max() > MOST_FULL_CELLS:
        raise StillroomError("These recordings are too long for the chroma method. Use auto.")
    x = chroma.chromagram(a, progress=part(progress, 0, 0.3))
    y = chroma.chromagram(b, progress=part(progress, 0.3, 0.6))
    points = [corners[:1]]
    for start, end in pairwise(corners):
        rows, columns = _frames_between(start, end, rate)
        step = part(progress, *(0.6 + 0.4 * at[0] / corners[-1, 0] for at in (start, end)))
        cells = dtw(x[rows], y[columns], step)[0] + (rows.start, columns.start)
        points += [_inside(cells / rate, start, end), end[None]]
    times_a, times_b = np.concatenate(points).T.copy()
    return Alignment(times_a, times_b, np.ones(len(times_a), bool))


def _by_default(a: Audio, b: Audio, corners: np.ndarray, progress: Progress) -> Alignment:
    one, other = features_of(a, part(progress, 0, 0.15)), features_of(b, part(progress, 0.15, 0.3))
    sync = estimate_sync(a, b, one, other, part(progress, 0.3, 0.35))
    if sync is None:
        warped = _by_music(a, b, corners, part(progress, 0.35, 0.9))
        return _as_tape_copy(a, b, warped, part(progress, 0.9, 1)) if len(corners) == 2 else warped
    straight = Alignment.by_clock(sync.clock, *corners[-1])
    possible = sync.is_steady and len(corners) == 2  # A pin overrules the clock.
    if possible and sync.locked.all():
        return straight
    warped = _by_music(a, b, corners, part(progress, 0.35, 1))
    if possible and sync.locked.mean() >= LEAST_LOCKED and not _contradicts(warped, sync):
        return straight
    return replace(warped, semitones=0.0, pitches=None)


def _as_tape_copy(a: Audio, b: Audio, warped: Alignment, progress: Progress) -> Alignment:
    """The straight path if `b` is the same sound as `a` at another speed, and else `warped`."""
    times_a, times_b = warped.times_a[warped.matched], warped.times_b[warped.matched]
    if len(times_a) < FRAME_RATE:
        return warped
    ratio, offset_s = np.polyfit(times_a, times_b, 1).tolist()
    astray_s = np.percentile(np.abs(offset_s + ratio * times_a - times_b), 90)
    if astray_s > ASTRAY_S or abs(12 * np.log2(ratio) + warped.semitones) > SPEED_SEMITONES:
        return warped
    slowed = on_clock(b, Clock(0.0, ratio), b.rate, round(b.length / ratio))
    features = features_of(a, no_progress), features_of(slowed, part(progress, 0, 0.7))
    sync = estimate_sync(a, slowed, *features, part(progress, 0.7, 1))
    if not sync or not sync.is_steady or sync.locked.mean() < LEAST_LOCKED:
        return warped
    clock = Clock(sync.clock.offset_s * ratio, sync.clock.ratio * ratio, sync.clock.polarity)
    if _contradicts(warped, sync._replace(clock=clock)):
        return warped
    return Alignment.by_clock(clock, duration_s(a), duration_s(b))


def _contradicts(warped: Alignment, sync: SyncEstimate) -> bool:
    """Whether the music goes on off the line, as it does after an edit or a paused recorder."""
    times = np.arange(0, warped.times_a[-1], ASTRAY_S)
    astray = np.abs(warped.to_b(times) - sync.clock.to_b(times)) > ASTRAY_S
    astray &= warped.is_matched_a(times) & (np.interp(times, sync.times_s, sync.locked) < 0.5)
    stretches = np.flatnonzero(np.diff(astray, prepend=False, append=False)).reshape(-1, 2)
    return bool((np.diff(stretches) * ASTRAY_S > LONGEST_ASTRAY_S).any())


def _by_music(a: Audio, b: Audio, corners: np.ndarray, progress: Progress) -> Alignment:
    """The onset network is slow, so it is asked only if attacks are soft or match too little."""
    one, other = features_of(a, progress), features_of(b, progress)
    if one.is_crisp and other.is_crisp:
        quick = _by_warping(one, other, corners, part(progress, 0, 0.1))
        unmatched_s = sum(end - start for start, end in quick.unmatched_a)
        if corners[-1, 0] - unmatched_s > ENOUGH_MATCHED * corners[-1].min():
            return quick
    one, other = with_notes(a, part(progress, 0.1, 0.5)), with_notes(b, part(progress, 0.5, 0.9))
    warped = _by_warping(one, other, corners, part(progress, 0.9, 1))
    if warped.matched.any() or len(corners) > 2 or corners[-1].min() > SHORT_TAKE_S:
        return warped
    end_a, end_b = corners[-1].tolist()
    if end_b <= end_a:
        return _as_short_take(one, other, (end_a, end_b)) or warped
    path = _as_short_take(other, one, (end_b, end_a))
    return path.inverted() if path else warped


def _as_short_take(
    whole: Features, take: Features, ends_s: tuple[float, float]
) -> Alignment | None:
    from dsp.compare.alignment.keys import usual_key  # numba is slow to load.
    from dsp.compare.alignment.placing import place

    placing = place(whole, take, usual_key(whole, take), ends_s)
    if placing.is_likely(SHORT_LEEWAY):
        path = placing.paths[0]
        if np.ptp(path.times_b[path.matched]) > SHORT_SHARE * ends_s[1]:
            return path
    return None


def _by_warping(
    one: Features, other: Features, corners: np.ndarray, progress: Progress
) -> Alignment:
    # numba is slow to load.
    from dsp.compare.alignment.keys import moving_key
    from dsp.compare.alignment.multiscale import matched_runs, smoothed

    other = other.transposed(moving_key(one, other, part(progress, 0, 0.25)))
    pieces, found = [corners[:1]], False
    for index, (start, end) in enumerate(pairwise(corners)):
        rows, columns = _frames_between(start, end, FRAME_RATE)
        held = index > 0, index < len(corners) - 2
        step = part(progress, *(0.25 + 0.75 * at[0] / corners[-1, 0] for at in (start, end)))
        for run in matched_runs(one, other, rows, columns, held, step):
            pieces.append(_inside(smoothed(run) / FRAME_RATE, start, end))
            found = True
        pieces.append(end[None])
    if not found:
        return Alignment(corners[:, 0].copy(), corners[:, 1].copy(), np.zeros(len(corners), bool))
    return pitched(_joined(pieces), one, other)


def _inside(points: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    return points[((points > start) & (points < end)).all(axis=1)]


def _joined(pieces: list[np.ndarray]) -> Alignment:
    """Matched pieces in order, with an unmatched point in each gap between them."""
    pieces = [piece for piece in pieces if len(piece)]
    points, matched = [pieces[0]], [np.ones(len(pieces[0]), bool)]
    for before, piece in pairwise(pieces):
        if (piece[0] - before[-1]).max() > SLACK_S:
            points.append((before[-1:] + piece[:1]) / 2)
            matched.append(np.zeros(1, bool))
        points.append(piece)
        matched.append(np.ones(len(piece), bool))
    times_a, times_b = np.maximum.accumulate(np.concatenate(points)).T.copy()
    flags = np.concatenate(matched)
    flags[0], flags[-1] = flags[1], flags[-2]
    return Alignment(times_a, times_b, flags)
