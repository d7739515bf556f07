"""Finds every take of a reference's music in a long recording."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dsp.audio.clips import excerpt
from dsp.audio.source import Audio, duration_s
from dsp.audio.spans import TimeSpan
from dsp.compare.alignment import keys
from dsp.compare.alignment.features import (
    FRAME_RATE,
    Features,
    add_notes,
    features_of,
    harmony,
    is_quiet,
    with_notes,
)
from dsp.compare.alignment.path import Alignment
from dsp.compare.alignment.placing import Placing, place
from dsp.compare.takes.segmenting import take_frames
from dsp.errors import StillroomError
from dsp.progress import Progress, no_progress, part
from dsp.threads import single_threaded_blas

# Where there is room, a take starts these seconds before its first note. It ends at the first pause
# after its last note, or at most these seconds after that note.
BEFORE_S, AFTER_S = 0.6, 3.0
# A take stands alone if a pause or another take comes within these seconds of each of its ends.
ALONE_S = 1.2
# A take that stands alone may agree this much less than chance would ask: the first figure always,
# and the second if another take leaves no doubt that the recording holds this piece.
LEEWAY, LEEWAY_AMONG_OTHERS = 0.08, 0.3


@dataclass(frozen=True)
class FoundTake:
    """A range of a long recording, and the passage of the reference that it plays."""

    start_s: float
    end_s: float
    # Each path leads from the reference to the seconds of the whole recording. The best fit comes
    # first, and there are several where the piece repeats this music.
    paths: tuple[Alignment, ...]


def find_takes(
    reference: Audio, recording: Audio, *, progress: Progress = no_progress
) -> list[FoundTake]:
    """Find every take of a piece in a long recording, with the passage that each one covers.

    Parameters
    ----------
    reference : Recording, ArrayAudio or another function's result
        One performance of the whole piece.
    recording : Recording, ArrayAudio or another function's result
        Any number of whole or partial takes, with talk or other music between them.
    progress : callable, optional
        Called with the finished fraction, 0 to 1. It may raise `Cancelled` to stop the job.

    Returns
    -------
    list of FoundTake
        In the order in which they were played. A restart is a new take. Each has:

        - `start_s`, `end_s`: its range in `recording`.
        - `paths`: an alignment, as `align` returns, from `reference` to that range of
          `recording`. Music that the piece repeats has one for each place, the best fit first.

    Raises
    ------
    StillroomError
        If a recording is empty.

    Examples
    --------
    A false start of eight notes, a pause, and then the whole tune:

    >>> import numpy as np, dsp
    >>> t = np.arange(6400) / 16000
    >>> tune = [262, 330, 392, 294, 349, 440, 494, 392, 330, 523, 440, 277, 370, 311, 466, 262]
    >>> whole = np.concatenate([0.3 * np.sin(2 * np.pi * hz * t) * np.exp(-8 * t) for hz in tune])
    >>> session = np.concatenate([whole[:51200], np.zeros(32000), whole])
    >>> takes = dsp.find_takes(dsp.ArrayAudio(whole, 16000), dsp.ArrayAudio(session, 16000))
    >>> [round(float(take.paths[0].to_b(2.0)), 1) for take in takes]
    [2.0, 7.2]
    """
    with single_threaded_blas():
        one, other, key = _listen(reference, recording, part(progress, 0, 0.55))
        played = keys.in_keys(other.chroma, key + keys.NEARBY)
        frames = take_frames(harmony(one.chroma, keys.POOLED), played, part(progress, 0.55, 0.65))
        music_s = np.reshape(frames, (-1, 2)) / keys.SEARCH_RATE
        spans = _with_margins(music_s, duration_s(recording))
        placings = _place_all(reference, recording, one, other, key, spans, part(progress, 0.65, 1))
    sure = np.array([each.is_sure for each in placings], bool)
    pauses_s = np.flatnonzero(is_quiet(played[:, 0])) / keys.SEARCH_RATE
    breaks_s = np.r_[0, pauses_s, music_s[sure].ravel(), duration_s(recording)]
    leeway = LEEWAY_AMONG_OTHERS if sure.any() else LEEWAY
    progress(1.0)
    return [
        _until_pause(span, each.paths, pauses_s)
        for span, each, ends_s in zip(spans, placings, music_s, strict=True)
        if each.is_sure
        or (
            each.is_likely(leeway)
            and all(np.abs(breaks_s - end_s).min() < ALONE_S for end_s in ends_s)
        )
    ]


def _until_pause(span: TimeSpan, paths: Sequence[Alignment], pauses_s: np.ndarray) -> FoundTake:
    """The take ends once its last note has died away, so that it holds none of the talk."""
    last_s = max(path.inverted().covered_a[1] for path in paths)
    pause_s = np.append(pauses_s, np.inf)[pauses_s.searchsorted(last_s - 1 / keys.SEARCH_RATE)]
    end_s = max(min(span[1], round(float(pause_s) + 2 / keys.SEARCH_RATE, 2)), last_s)
    ended = (replace(path, times_b=np.append(path.times_b[:-1], end_s)) for path in paths)
    return FoundTake(span[0], end_s, tuple(ended))


def place_takes(
    reference: Audio, recording: Audio, spans: Sequence[TimeSpan], progress: Progress = no_progress
) -> list[FoundTake]:
    """The paths of takes whose ranges are known. A take that fits nowhere has none."""
    with single_threaded_blas():
        one, other, key = _listen(reference, recording, part(progress, 0, 0.6))
        placings = _place_all(reference, recording, one, other, key, spans, part(progress, 0.6, 1))
    return [
        FoundTake(*span, each.paths if each.is_likely(LEEWAY_AMONG_OTHERS) else ())
        for span, each in zip(spans, placings, strict=True)
    ]


def _listen(
    reference: Audio, recording: Audio, progress: Progress
) -> tuple[Features, Features, int]:
    """The features of both, and the semitones by which the recording usually lies higher."""
    if not reference.length or not recording.length:
        raise StillroomError("Takes cannot be found with an empty recording.")
    share = 0.9 * duration_s(reference) / (duration_s(reference) + duration_s(recording))
    one = features_of(reference, part(progress, 0, share))
    other = features_of(recording, part(progress, share, 0.9))
    return one, other, keys.usual_key(one, other, part(progress, 0.9, 1))


def _with_margins(music_s: np.ndarray, length_s: float) -> list[TimeSpan]:
    """Each take with the breath before it and the decay after it, as far as its neighbours."""
    room_s = music_s[1:, 0] - music_s[:-1, 1]
    borders_s = music_s[1:, 0] - np.minimum(BEFORE_S, room_s / 2)
    starts = np.maximum(music_s[:, 0] - BEFORE_S, np.r_[0, borders_s])
    ends = np.minimum(music_s[:, 1] + AFTER_S, np.r_[borders_s, length_s])
    return [
        (round(start, 2), min(round(end, 2), length_s))
        for start, end in np.c_[starts, ends].tolist()
    ]


def _place_all(
    reference: Audio,
    recording: Audio,
    one: Features,
    other: Features,
    key: int,
    spans: Sequence[TimeSpan],
    progress: Progress,
) -> list[Placing]:
    """Soft attacks are placed with the onset network, which is asked about the takes alone."""
    is_soft, placings = bool(spans) and not one.is_crisp, list[Placing]()
    one = with_notes(reference, part(progress, 0, 0.1)) if is_soft else one
    for start_s, end_s in spans:
        step = part(
            progress, *(0.1 + 0.9 * n / len(spans) for n in (len(placings), len(placings) + 1))
        )
        first = min(round(start_s * FRAME_RATE), len(other.chroma) - 1)
        own = other.excerpt(slice(first, max(first + 1, int(end_s * FRAME_RATE))))
        if is_soft:
            own = add_notes(own, excerpt(recording, (start_s, end_s)), part(step, 0, 0.9))
        lengths_s = duration_s(reference), end_s - first / FRAME_RATE
        placing = place(one, own, key, lengths_s, part(step, 0.9, 1))
        paths = tuple(path.delayed(first / FRAME_RATE) for path in placing.paths)
        placings.append(placing._replace(paths=paths))
    return placings
