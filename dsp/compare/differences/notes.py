"""Notes that one of two performances has and the other lacks.

Two players never agree in level, colour or timing, so a plain difference of spectra is all speckle.
Here a note counts only if the onset network hears it struck in one take alone, and it is then much
weaker in the other, once both have the same colour and dynamics.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from dsp.audio.source import Audio, duration_s
from dsp.compare.alignment import features
from dsp.compare.alignment.path import Alignment
from dsp.progress import Progress, no_progress, part
from dsp.transforms.chroma import bin_pitches, frame_blocks, frame_count, magnitudes

# The sample rate of the analysis in hertz, and its window and hop in samples.
RATE, SIZE, HOP = 8000, 2048, 400
FRAME_RATE = RATE / HOP
LOWEST, PITCHES = 40, 57  # The lowest MIDI note and the number of notes, which reach from E2 to C7.
# In frames: how far apart two takes may strike the same note, how long a difference must last, and
# how long it is shown after the note is struck.
SLACK, LASTING, RINGING = 7, 3, 9
OVERTONES = (12, 19, 24)  # The semitones from a note to its first three overtones.
# A note is struck above the first of these values of `Features.starts`, and absent below the
# second.
STRUCK, PERHAPS = 0.55, 0.1
FLOOR_DB = 30.0  # How far below the strongest partial nearby a level still counts.
# Players differ in a note's level by the first of these as a matter of course. At the second, the
# difference is marked in full.
USUAL_DB, CLEAR_DB = 5.0, 11.0


@dataclass(frozen=True, eq=False)
class NoteDifference:
    """Frames of the reference × its pitches."""

    # A note that is only in the take has 1, and one only in the reference has -1.
    values: np.ndarray
    shared: np.ndarray  # How strongly both have the note, from 0 to 1.

    @property
    def times_s(self) -> np.ndarray:
        return np.arange(len(self.values)) / FRAME_RATE

    def at(self, time_s: float, least: float = 0.3) -> tuple[list[int], list[int]]:
        """The MIDI pitches that the take adds there, and those that it lacks."""
        frame = self.values[min(max(round(time_s * FRAME_RATE), 0), len(self.values) - 1)]
        added, lacking = (LOWEST + np.flatnonzero(side * frame > least) for side in (1, -1))
        return added.tolist(), lacking.tolist()


def note_difference(
    reference: Audio, take: Audio, alignment: Alignment, progress: Progress = no_progress
) -> NoteDifference:
    heard = [
        features.with_notes(a, part(progress, at, at + 0.45))
        for a, at in ((reference, 0), (take, 0.45))
    ]

    def take_tuning(own_s: np.ndarray) -> np.ndarray:
        reference_s = alignment.to_a(own_s)
        return heard[0].tuning_at(reference_s) + alignment.semitones_at(reference_s)

    ours = _levels_db(reference, heard[0].tuning_at, part(progress, 0.9, 0.95))
    theirs = _levels_db(take, take_tuning, part(progress, 0.95, 1))
    times_s = np.minimum(np.arange(len(ours)) / FRAME_RATE, duration_s(reference))
    frames = np.round(alignment.to_b(times_s) * FRAME_RATE).astype(int)
    theirs, matched = theirs[np.minimum(frames, len(theirs) - 1)], alignment.is_matched_a(times_s)
    if not matched.any():
        return NoteDifference(np.zeros_like(ours), np.zeros_like(ours))
    loud = [np.percentile(side[matched], 90, axis=0) for side in (ours, theirs)]
    colour = scipy.ndimage.median_filter(loud[1] - loud[0], 9, mode="nearest").astype(np.float32)
    # Whichever has less of a register is not turned up, which would raise its noise.
    ours, theirs = (
        _relative(ours + np.minimum(colour, 0)),
        _relative(theirs - np.maximum(colour, 0)),
    )
    own_s = np.arange(len(heard[1].drift)) / features.FRAME_RATE
    shifts = np.round(take_tuning(own_s) - heard[1].tuning_at(own_s)).astype(int)
    struck = (
        _starts(heard[0], Alignment.identity(duration_s(reference)), len(ours)),
        _starts(heard[1].transposed(shifts), alignment, len(ours)),
    )
    values = _only_in(theirs, ours, *struck[::-1]) - _only_in(ours, theirs, *struck)
    shared = np.clip(1 + np.minimum(ours, theirs) / FLOOR_DB, 0, 1)
    return NoteDifference(values * matched[:, None], shared * matched[:, None])


def _levels_db(
    audio: Audio, tuning_at: Callable[[np.ndarray], np.ndarray], progress: Progress
) -> np.ndarray:
    """Frames × pitches. `tuning_at` turns seconds into semitones above concert pitch."""

    @cache
    def bands(step: float) -> np.ndarray:
        pitches = LOWEST + np.arange(PITCHES) + step * features.DRIFT_STEP
        return np.clip(2 - 3 * np.abs(bin_pitches(SIZE, RATE)[:, None] - pitches), 0, 1)

    times_s = np.arange(frame_count(audio, RATE, HOP)) / FRAME_RATE
    steps = iter(np.round(tuning_at(times_s) / features.DRIFT_STEP).tolist())
    power = [
        spectrum @ bands(next(steps))
        for frames in frame_blocks(audio, RATE, SIZE, HOP, progress)
        for spectrum in magnitudes(frames) ** 2
    ]
    return 10 * np.log10(np.array(power, np.float32) + 1e-14)


def _relative(levels: np.ndarray) -> np.ndarray:
    """Against the strongest partial of the seconds around, but never that of a mere pause."""
    strongest, span = levels.max(axis=1), round(2 * FRAME_RATE)
    nearby = scipy.ndimage.uniform_filter1d(scipy.ndimage.maximum_filter1d(strongest, span), span)
    nearby = np.maximum(nearby, np.percentile(strongest, 95) - 25)
    return np.maximum(levels - nearby[:, None], -FLOOR_DB)


def _starts(heard: features.Features, path: Alignment, count: int) -> np.ndarray:
    """How surely each pitch is struck, in each of the reference's frames."""
    assert heard.starts is not None
    own, starts = heard.starts, np.zeros((count, PITCHES), np.uint8)
    frames = (path.to_a(np.arange(len(own)) / features.FRAME_RATE) * FRAME_RATE).round().astype(int)
    np.maximum.at(
        starts, frames.clip(0, count - 1), own[:, LOWEST - features.LOWEST :][:, :PITCHES]
    )
    return starts / np.float32(255)


def _only_in(
    own: np.ndarray, other: np.ndarray, struck: np.ndarray, rival: np.ndarray
) -> np.ndarray:
    """From 0 to 1, given both takes' levels and starts."""
    alone = (struck > STRUCK) & (
        scipy.ndimage.maximum_filter1d(rival, 2 * SLACK - 1, axis=0) < PERHAPS
    )
    chord, later = (
        scipy.ndimage.maximum_filter1d(struck, 3, axis=0) > STRUCK,
        np.roll(own, -2, axis=0),
    )
    for up in OVERTONES:  # A brighter instrument plays no other notes.
        alone[:, up:] &= ~(chord[:, :-up] & (later[:, :-up] > later[:, up:] - 3))
    ringing = scipy.ndimage.maximum_filter1d(alone, RINGING, axis=0, origin=RINGING // 2)
    excess = np.clip((own - other - USUAL_DB) / (CLEAR_DB - USUAL_DB), 0, 1)
    return scipy.ndimage.grey_opening(excess * ringing, (LASTING, 1))
