"""An album as one sound: its pieces as output clips, with their fades, cuts and gaps."""

import math
from bisect import bisect_right
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dsp.album.pieces import Piece, free_ends
from dsp.album.settings import Album
from dsp.audio.clips import Clip, ClipList, Fade
from dsp.audio.clock import Clock
from dsp.audio.loudness import STEPS_PER_S, Loudness, measure_loudness, momentary_loudness
from dsp.audio.source import Audio, duration_s
from dsp.audio.spans import Span, TimeSpan, clock
from dsp.errors import StillroomError
from dsp.progress import Progress, part

CEILING_DB = -1.0  # A gain never takes the true peak above this level.
_ROOM_TONE_LENGTHS_S = (3.0, 1.0)  # The search for room tone tries these lengths in turn.
_ROOM_TONE_BELOW_DB = 20.0  # Room tone lies at least this far under the loud passages.
_DIGITAL_SILENCE_LUFS = -110.0  # Anything quieter than this is digital silence, and no room tone.
_LOOP_OVERLAP = 0.25  # This share of the room tone overlaps its next repeat.


class AlbumSound(ClipList):
    """The pieces of `album`, cut from `sound` and played in turn, all at one gain."""

    def __init__(self, sound: Audio, album: Album, gain_db: float = 0.0) -> None:
        rate, pieces = sound.rate, album.pieces
        if not pieces:
            raise StillroomError("There are no pieces.")
        ends = [free_ends(pieces, index) for index in range(len(pieces))]
        # Each piece is first joined across its cuts, and then faded as a whole.
        joined = [
            _across_cuts(sound, piece, None if ends[index][0] else pieces[index - 1].end_s)
            for index, piece in enumerate(pieces)
        ]
        faded = [
            _faded(*each, bool(album.room_tone_s))
            for each in zip(joined, pieces, ends, strict=True)
        ]
        self.pieces = [ClipList([clip], rate) for clip in faded]  # These have no gain and no gap.
        self.starts, clips = [0], []  # A piece's file runs from its start to the next one's.
        for piece, clip, following in zip(pieces, faded, [*faded[1:], None], strict=True):
            clips.append(replace(clip, position=self.starts[-1]))
            end, gap = clips[-1].stop, round(piece.gap_s * rate) if following else 0
            self.starts.append(end + gap)
            if album.room_tone_s and following and clip.fade_out.length:
                fades = clip.fade_out, following.fade_in
                clips.append(_room_tone(sound, album.room_tone_s, end, gap, *fades))
        gain = 10 ** (gain_db / 20)
        super().__init__(
            (replace(c, gain=gain) for c in clips), rate, self.starts[-1], sound.channels
        )
        self._ranges = [
            replace(clip, position=start + clip.position).mapped_range(rate)
            for own, start in zip(joined, self.starts, strict=False)
            for clip in own.clips
        ]

    def to_track(self, time_s: float) -> float:
        """The time of the track that plays at a time of the album. A gap stays at the last end."""
        index = bisect_right(self._ranges, time_s + 1e-6, key=lambda each: each.start_s)
        return self._ranges[max(index - 1, 0)].to_source(time_s)

    def from_track(self, time_s: float) -> float:
        """The album's time for a time of the track. What is left out goes to what follows it."""
        ahead = [each for each in self._ranges if each.source_end_s > time_s]
        nearest = min(ahead, key=lambda each: max(each.source_start_s, time_s), default=None)
        return nearest.to_result(time_s) if nearest else duration_s(self)


class Levels(NamedTuple):
    """The one gain of an album, and what the meter shows with it."""

    gain_db: float
    pieces: list[Loudness]
    album: Loudness
    note: str  # It says why the loudness target was not reached, if it was not.

    def with_gain(self, gain_db: float) -> "Levels":
        """The levels after a further gain."""
        pieces = [each.with_gain(gain_db) for each in self.pieces]
        return Levels(self.gain_db + gain_db, pieces, self.album.with_gain(gain_db), self.note)


def measure_album(sound: Audio, album: Album, progress: Progress) -> Levels:
    """Find the gain that gives the album its target loudness, but stop at the ceiling."""
    plain, pieces = AlbumSound(sound, album), []
    for own, (start, stop) in zip(plain.pieces, pairwise(plain.starts), strict=True):
        pieces.append(
            measure_loudness(own, part(progress, start / plain.length, stop / plain.length))
        )
    whole, gain_db, note = Loudness.of_all(pieces), 0.0, ""
    if (target := album.loudness_lufs) is not None:
        if not math.isfinite(whole.lufs):
            note = "The pieces are too short or too quiet to measure, so their level is unchanged."
        else:
            for _ in range(3):  # A gain moves quiet blocks across the gate, so it is corrected.
                gain_db += target - whole.with_gain(gain_db).lufs
            if gain_db > safe_gain_db(whole):
                gain_db = safe_gain_db(whole)
                note = (
                    f"The album stays at {whole.with_gain(gain_db).lufs:.1f} LUFS instead of "
                    f"{target:g}, because its true peak has reached {CEILING_DB:g} dBTP. "
                    "Nothing was limited."
                )
    return Levels(0.0, pieces, whole, note).with_gain(gain_db)


def safe_gain_db(loudness: Loudness) -> float:
    """The highest gain, in whole hundredths of a dB, that keeps the true peak at the ceiling."""
    return math.floor(100 * (CEILING_DB - loudness.true_peak_db)) / 100


def find_room_tone(sound: Audio, album: Album, progress: Progress) -> TimeSpan:
    """The quietest stretch between the pieces. It is never music, talk or digital silence."""
    times_s, levels = momentary_loudness(sound, progress)
    loud_lufs = np.percentile(levels, 95)
    is_usable = (levels > _DIGITAL_SILENCE_LUFS) & (levels < loud_lufs - _ROOM_TONE_BELOW_DB)
    # The first and last blocks reach beyond the sound, so they seem quieter than it is.
    is_usable[:2] = is_usable[-2:] = False
    taken = [(piece.start_s, piece.end_s) for piece in album.pieces]
    for start_s, end_s in taken + [(each.start_s, each.end_s) for each in album.sections]:
        is_usable &= (times_s < start_s) | (times_s > end_s)
    for size in (round(length_s * STEPS_PER_S) for length_s in _ROOM_TONE_LENGTHS_S):
        if size < len(levels):
            windows = np.lib.stride_tricks.sliding_window_view(
                np.where(is_usable, levels, np.inf), size + 1
            )
            if np.isfinite((loudest := windows.max(axis=1)).min()):
                return float(times_s[loudest.argmin()]), float(times_s[loudest.argmin() + size])
    raise StillroomError("No quiet second was found between the pieces to serve as room tone.")


def _across_cuts(sound: Audio, piece: Piece, start_s: float | None) -> ClipList:
    """A piece's passages in a row, from `start_s` if it takes over there from another piece.

    Each crossfade is centred on its cut, so it takes no time away.
    """
    rate, passages = sound.rate, piece.passages
    passages[0] = start_s or passages[0][0], passages[0][1]
    spans = [(round(a * rate), min(round(b * rate), sound.length)) for a, b in passages]
    if spans[-1][1] <= spans[-1][0]:
        raise StillroomError(
            f"The piece at {clock(piece.start_s)} lies beyond the recording's end."
        )
    reaches = [0, *(_half_crossfade(piece, rate, *pair) for pair in pairwise(spans)), 0]
    clips, position = [], 0
    for (start, stop), (early, late) in zip(spans, pairwise(reaches), strict=True):
        length, offset = stop - start + early + late, Clock((start - early) / rate)
        fade_in, fade_out = Fade(2 * early, 0.0), Fade(2 * late, 0.0)
        clips.append(Clip(sound, length, position - early, offset, (), 1.0, fade_in, fade_out))
        position += stop - start
    return ClipList(clips, rate)


def _faded(sound: Audio, piece: Piece, are_free: tuple[bool, bool], over_room_tone: bool) -> Clip:
    lengths = np.array([piece.fade_in_s, piece.fade_out_s]) * are_free * sound.rate
    lengths *= min(1.0, sound.length / max(lengths.sum(), 1))  # The two fades never overlap.
    fade_in, fade_out = (Fade(int(n), 0.0 if over_room_tone else 1.0) for n in lengths.round())
    return Clip(sound, sound.length, fade_in=fade_in, fade_out=fade_out)


def _half_crossfade(piece: Piece, rate: int, before: Span, after: Span) -> int:
    shortest = min(before[1] - before[0], after[1] - after[0])
    return min(round(piece.crossfade_ms / 2000 * rate), shortest // 2)


def _room_tone(
    sound: Audio, span_s: TimeSpan, end: int, gap: int, fade_out: Fade, fade_in: Fade
) -> Clip:
    """Room tone that rises under one piece's fade, fills the gap, and falls under the next's."""
    start, stop = (min(round(time_s * sound.rate), sound.length) for time_s in span_s)
    if stop - start < 8:
        raise StillroomError("The room tone lies beyond the recording's end.")
    length, seam = (
        fade_out.length + gap + fade_in.length,
        Fade(int(_LOOP_OVERLAP * (stop - start)), 0),
    )
    repeats = (
        Clip(sound, stop - start, position, Clock(start / sound.rate), fade_in=seam, fade_out=seam)
        for position in range(-seam.length, length, stop - start - seam.length)
    )
    loop = ClipList(repeats, sound.rate, length)
    loop.origin = None  # The markers and the time stamp of that passage do not belong here.
    return Clip(loop, length, end - fade_out.length, fade_in=fade_out, fade_out=fade_in)
