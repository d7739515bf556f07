"""Where the beats and bars of a score fall in a recording of it.

The recording is first followed through the score by its harmony, which also shows the repeats that
it takes and the cuts that it makes. The notes that it plays are then synthesised at those times,
and aligned with it like another take.
"""

from typing import NamedTuple

import numpy as np
import scipy

from dsp.audio.source import Audio, duration_s
from dsp.compare.alignment import keys
from dsp.compare.alignment.curves import STEP_S, loudness_curve, playing
from dsp.compare.alignment.features import (
    FRAME_RATE,
    Features,
    add_notes,
    features_of,
    harmony,
    with_notes,
)
from dsp.compare.alignment.following import Follower, Prices, Run
from dsp.compare.alignment.match_significance import agreement, chance_agreement
from dsp.compare.alignment.multiscale import from_first_note, refined, smoothed
from dsp.compare.beats.grid import CLOSEST_S, Beats
from dsp.compare.score.reading import Score
from dsp.compare.score.synthesis import Synthesised
from dsp.errors import StillroomError
from dsp.progress import Progress, no_progress, part
from dsp.threads import single_threaded_blas

# The factors on the score's own tempo that are tried, and the transpositions in semitones.
PACES, KEYS = 2 ** (np.arange(-3, 4) / 2), np.arange(-5, 7)
# A synthetic sound is less like a recording than another take is, so less is asked of it: this is
# the threshold of the first search, and this the agreement by which it may fall short of chance.
THRESHOLD, LEEWAY = 0.42, 0.05
# The seconds over which the first search's path is smoothed, and those added at each of its ends.
SMOOTHING_S, MARGIN_S = 0.6, 1.5
# The seconds in which an upbeat is over.
OPENING_S = 3.0
# A passage of less than these seconds is a chance match, unless it adjoins another one, in both the
# score and the recording, to within these seconds.
SHORTEST_JUMP_S, ADJOINING_S = 7.0, 6.0
# The seconds by which a beat may lie outside the exact path.
EDGE_S = 0.12
# A first beat is not played if the exact path leaves it less than this share of its length.
SQUEEZED = 0.5
# The share of the recording's music, or of a shorter score, that must be found in the other.
LEAST_FOUND = 0.5


class _Passage(NamedTuple):
    """A stretch of the recording that follows the score without a jump."""

    score_s: np.ndarray
    played_s: np.ndarray
    semitones: np.ndarray


def score_beats(score: Score, audio: Audio, *, progress: Progress = no_progress) -> Beats:
    """The score's beats that `audio` plays, on its time and with the score's bar numbers.

    Raises StillroomError if the recording does not seem to play this score.
    """
    with single_threaded_blas():
        played = features_of(audio, part(progress, 0, 0.15))
        passages = _follow(score, played, duration_s(audio), part(progress, 0.15, 0.4))
        # A performance that skips the first repeat is followed from the repeat's second time, and
        # would lose its upbeat.
        opening_s = passages[0].score_s[: round(OPENING_S * keys.SEARCH_RATE)] if passages else [0]
        if shorter := score.without_first_time(opening_s[0], opening_s[-1]):
            score = shorter
            passages = _follow(score, played, duration_s(audio), part(progress, 0.4, 0.4))
        sound = Synthesised(_notes_as_played(score, passages), duration_s(audio))
        written = features_of(sound, part(progress, 0.4, 0.5))
        if passages and not played.is_crisp:
            played = with_notes(audio, part(progress, 0.5, 0.75))
            written = add_notes(written, sound, part(progress, 0.75, 1))
        exact = [_exact_beats(score, passage, written, played) for passage in passages]
    sure = [passage for passage, (_, is_sure) in zip(passages, exact, strict=True) if is_sure]
    rows = [
        beats
        for passage, (beats, is_sure) in zip(passages, exact, strict=True)
        if is_sure or any(_adjoin(passage, other) for other in sure)
    ]
    counted = _without_doubles(np.concatenate([np.zeros((0, 3)), *rows]))
    music_s = playing(loudness_curve(audio)[1]).sum() * STEP_S
    score_s, found_s = (sum(np.ptp(passage[side]) for passage in sure) for side in (0, 1))
    found = max(found_s / max(music_s, STEP_S), score_s / score.notes[:, 1].max())
    if found < LEAST_FOUND or len(counted) < 2:
        raise StillroomError(
            f"{score.name} does not seem to be the score of this recording: too little of its "
            "music is found there. Check that it is the right piece and movement."
        )
    progress(1.0)
    return Beats.numbered(counted[:, 0], counted[:, 1:].astype(int))


def _follow(score: Score, played: Features, length_s: float, progress: Progress) -> list[_Passage]:
    sound = Synthesised(score.notes, score.notes[:, 1].max() + 1)
    chroma = features_of(sound, part(progress, 0, 0.3)).chroma
    recording = keys.in_keys(played.chroma, KEYS)
    prices = Prices(THRESHOLD, keys.BEND, keys.RESTART + keys.UNUSUAL_KEY * (KEYS != 0), keys.SLIP)
    tried: list[tuple[float, float, list[Run]]] = []
    for pace in PACES:
        step = part(progress, *(0.3 + 0.7 * n / len(PACES) for n in (len(tried), len(tried) + 1)))
        notes = harmony(chroma[np.arange(0, len(chroma), pace).astype(int)], keys.POOLED)
        runs = Follower(recording, notes, prices, step).runs()
        earned = sum(
            keys.earnings(run, recording, notes, THRESHOLD).sum() - keys.RESTART for run in runs
        )
        tried.append((earned, pace, runs))
    _, pace, runs = max(tried, key=lambda each: each[0])
    rough = [_passage(run, pace, 0, length_s) for run in runs]
    runs = [
        run
        for run, passage in zip(runs, rough, strict=True)
        if len(run.keys) >= min(SHORTEST_JUMP_S * keys.SEARCH_RATE, max(len(r.keys) for r in runs))
        or any(_adjoin(passage, other) for other in rough if other is not passage)
    ]
    edges_s = np.array([(run.first, run.stop) for run in runs]).reshape(-1, 2) / keys.SEARCH_RATE
    borders_s = np.r_[0, (edges_s[:-1, 1] + edges_s[1:, 0]) / 2, length_s]
    return [_passage(run, pace, *borders_s[n : n + 2]) for n, run in enumerate(runs)]


def _adjoin(one: _Passage, other: _Passage) -> bool:
    """Whether the later of two passages goes on where the earlier one ended."""
    early, late = sorted((one, other), key=lambda passage: passage.played_s[0])
    return all(abs(late[side][0] - early[side][-1]) < ADJOINING_S for side in (0, 1))


def _passage(run: Run, pace: float, earliest_s: float, latest_s: float) -> _Passage:
    """The run as a smooth line, carried on at its mean tempo for a little at each end."""
    played_s = (np.arange(run.first, run.stop) + 0.5) / keys.SEARCH_RATE
    score_s = (run.places + 0.5) * pace / keys.SEARCH_RATE
    slope = max(np.ptp(score_s), 1e-3) / max(np.ptp(played_s), 1e-3)
    spread = SMOOTHING_S * keys.SEARCH_RATE / 2
    off_line = scipy.ndimage.gaussian_filter1d(score_s - slope * played_s, spread, mode="nearest")
    ends_s = max(earliest_s, played_s[0] - MARGIN_S), min(latest_s, played_s[-1] + MARGIN_S)
    played_s = np.r_[ends_s[0], played_s, max(ends_s[1], played_s[-1])]
    score_s = np.maximum.accumulate(np.pad(off_line, 1, "edge") + slope * played_s)
    return _Passage(score_s, played_s, np.pad(KEYS[run.keys], 1, "edge"))


def _within(passage: _Passage, rows: np.ndarray) -> np.ndarray:
    """A copy of the `rows` whose first column, in seconds of the score, lies in the passage."""
    score_s = passage.score_s
    # What begins a score may be followed late, and is taken along.
    first_s = score_s[0] if score_s[0] > rows[0, 0] + MARGIN_S else -np.inf
    return rows[(rows[:, 0] >= first_s) & (rows[:, 0] < score_s[-1])].copy()


def _notes_as_played(score: Score, passages: list[_Passage]) -> np.ndarray:
    rows = [np.zeros((0, 3))]
    for passage in passages:
        rows.append(notes := _within(passage, score.notes))
        notes[:, 2] += keys.keys_between(notes[:, 0], passage.score_s, passage.semitones)
        notes[:, :2] = np.interp(notes[:, :2], passage.score_s, passage.played_s)
    return np.concatenate(rows)


def _exact_beats(
    score: Score, passage: _Passage, written: Features, played: Features
) -> tuple[np.ndarray, bool]:
    """Rows of time, bar and beat, and whether the passage agrees beyond chance."""
    last = min(len(written.chroma), len(played.chroma)) - 1
    frames = np.minimum(passage.played_s * FRAME_RATE, last).astype(int)
    guide = np.c_[frames, frames]
    cells = from_first_note(played, refined(written, played, guide, guide[0], guide[-1]))
    if len(cells) < 2:
        return np.zeros((0, 3)), False
    written_s, played_s = smoothed(cells).T / FRAME_RATE
    beats = _within(passage, score.beats)
    rough_s = np.interp(beats[:, 0], passage.score_s, passage.played_s)
    beats[:, 0] = np.interp(rough_s, written_s, played_s)
    inside = (rough_s > written_s[0] - EDGE_S) & (rough_s < written_s[-1] + EDGE_S)
    # Beats of the margin that the recording does not play are squeezed against its first note.
    is_played = np.diff(beats[:, 0], append=np.inf) > SQUEEZED * np.diff(
        rough_s, append=rough_s[-1:]
    )
    inside &= np.logical_or.accumulate(is_played & inside)
    return beats[inside], agreement(written, played, cells) > chance_agreement(cells) - LEEWAY


def _without_doubles(rows: np.ndarray) -> np.ndarray:
    """Where two passages meet, both may claim a beat. The later one has it."""
    kept: list[np.ndarray] = []
    for row in rows:
        while kept and (row[0] - kept[-1][0] < CLOSEST_S or (row[1:] == kept[-1][1:]).all()):
            kept.pop()
        kept.append(row)
    return np.array(kept)
