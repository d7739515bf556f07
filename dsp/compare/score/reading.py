"""Reads the notes and the beats of a MusicXML or MIDI file, with music21."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dsp.errors import StillroomError
from dsp.files import reason

SCORE_SUFFIXES = (".musicxml", ".mxl", ".xml", ".mid", ".midi")
# The largest score file, in bytes, and the longest score, in seconds at its own tempo.
MOST_BYTES, LONGEST_S = 50_000_000, 6 * 3600
# The tempo of a score that gives none, in quarter notes a minute.
USUAL_TEMPO = 90.0
# The last event of a whole MIDI file.
END_OF_TRACK = b"\xff\x2f\x00"


@dataclass(frozen=True, eq=False)
class Score:
    """A score with its repeats written out. Times are seconds at its own tempo."""

    name: str
    notes: np.ndarray  # Rows of start, end and MIDI pitch, in order of their starts.
    # Rows of time, the bar's number, and the beat's number in the bar, counted from 1.
    beats: np.ndarray

    def without_first_time(self, start_s: float, end_s: float) -> "Score | None":
        """If a repeat goes back between these seconds, the score with that repeat not taken."""
        times_s, counts = self.beats[:, 0], self.beats[:, 1:]
        back = 1 + np.flatnonzero(np.diff(counts[:, 0]) < 0)
        for index in back[(times_s[back] > start_s) & (times_s[back] < end_s)]:
            first_s, again_s = times_s[[(counts == counts[index]).all(axis=1).argmax(), index]]
            notes, beats = (
                rows[(rows[:, 0] < first_s - 1e-6) | (rows[:, 0] >= again_s - 1e-6)]
                for rows in (self.notes, self.beats)
            )
            notes[notes[:, 0] >= again_s - 1e-6, :2] -= again_s - first_s
            beats[beats[:, 0] >= again_s - 1e-6, 0] -= again_s - first_s
            return Score(self.name, notes, beats)
        return None


def read_score(path: Path) -> Score:
    """Raises StillroomError if the file is no score, is damaged, or holds no notes."""
    try:
        size = path.stat().st_size
    except OSError as error:
        raise StillroomError(f"Cannot read {path}: {reason(error)}.") from error
    if path.suffix.lower() not in SCORE_SUFFIXES:
        raise StillroomError(
            f"{path} is not a score that Stillroom reads. Export it from your notation program as "
            "MusicXML (.musicxml or .mxl) or MIDI (.mid)."
        )
    if size > MOST_BYTES:
        raise StillroomError(f"{path} is larger than a score may be: {MOST_BYTES // 10**6} MB.")
    try:
        with warnings.catch_warnings(action="ignore"):
            notes, beats = _notes_and_beats(path)
    except Exception as error:  # Music21 meets a damaged file with errors of every kind.
        raise StillroomError(
            f"{path} is damaged, or is not a MusicXML or MIDI score. Export it again."
        ) from error
    if not len(notes) or len(beats) < 2:
        raise StillroomError(f"{path} holds no pitched notes to follow.")
    if notes[:, 1].max() > LONGEST_S:
        raise StillroomError(f"{path} is longer than a score may be: {LONGEST_S // 3600} hours.")
    return Score(path.name, notes[np.argsort(notes[:, 0], kind="stable")], beats)


def _notes_and_beats(path: Path) -> tuple[np.ndarray, np.ndarray]:
    from music21 import converter  # It takes a second to load.

    is_midi = path.suffix.lower() in (".mid", ".midi")
    if is_midi and END_OF_TRACK not in path.read_bytes()[-256:]:
        raise EOFError  # music21 would read as much as there is, without a word.
    score: Any = converter.parseFile(
        path, format="midi" if is_midi else "musicxml", forceSource=True, storePickle=False
    )
    if not is_midi:
        score.toSoundingPitch(inPlace=True)
    leader = max(score.parts, key=lambda part: len(part.getElementsByClass("Measure")))
    bars = list(leader.getElementsByClass("Measure"))
    # Places in the written score are counted in quarter notes.
    lines = np.array([*(bar.offset for bar in bars), leader.highestTime], float)
    written, quarters_s = _written_notes(score), _quarter_seconds(score, lines[:-1])
    counted, firsts = (
        _written_beats(bars, np.diff(lines), is_midi),
        written[:, 0].searchsorted(lines),
    )
    notes, beats, now_s = [], [], 0.0
    for index in _playing_order(leader, bars):
        own, pulses = written[firsts[index] : firsts[index + 1]].copy(), counted[index].copy()
        own[:, :2] = now_s + (own[:, :2] - lines[index]) * quarters_s[index]
        pulses[:, 0] = now_s + pulses[:, 0] * quarters_s[index]
        notes.append(own)
        beats.append(pulses)
        now_s += (lines[index + 1] - lines[index]) * quarters_s[index]
    return np.concatenate(notes), np.concatenate(beats)


def _written_notes(score: Any) -> np.ndarray:
    """Rows of start, end and MIDI pitch, in order. Tied notes are one, and grace notes none."""
    rows: list[list[float]] = []
    for part in score.parts:
        latest: dict[int, list[float]] = {}
        for chord in part.flatten().getElementsByClass(("Note", "Chord")):
            start, length = float(chord.offset), float(chord.quarterLength)
            for note in chord.notes if chord.isChord else [chord]:
                pitch = note.pitch.midi
                if note.tie and note.tie.type in ("stop", "continue") and pitch in latest:
                    latest[pitch][1] = start + length
                elif length:
                    latest[pitch] = [start, start + length, pitch]
                    rows.append(latest[pitch])
    return np.array(sorted(rows)).reshape(-1, 3)


def _quarter_seconds(score: Any, places: np.ndarray) -> np.ndarray:
    """The seconds that a quarter note lasts at each place, by the last tempo mark before it."""
    marks = [
        (float(mark.offset), tempo)
        for mark in score.flatten().getElementsByClass("MetronomeMark")
        if (mark.number or mark.numberSounding) and (tempo := mark.getQuarterBPM())
    ]
    starts, tempi = np.array(marks or [(0, USUAL_TEMPO)]).T
    return 60 / tempi[np.maximum(starts.searchsorted(places, "right") - 1, 0)].clip(10, 600)


def _written_beats(bars: list[Any], lengths: np.ndarray, is_midi: bool) -> list[np.ndarray]:
    """For each bar, rows of the quarter notes since its start, its number and the beat's."""
    from music21.meter import TimeSignature

    metres = [bars[0].timeSignature or TimeSignature("4/4")]
    for bar in bars[1:]:
        metres.append(bar.timeSignature or metres[-1])
    sizes = [float(metre.barDuration.quarterLength) for metre in metres]
    # MIDI has no upbeat, so notation programs write it as a first bar with a shorter metre.
    midi_upbeat = is_midi and len(bars) > 2 and sizes[0] < sizes[1] == sizes[2]
    if midi_upbeat:
        metres[0], sizes[0] = metres[1], sizes[1]
    rows: list[np.ndarray] = []
    number = 0
    for index, (bar, metre, size) in enumerate(zip(bars, metres, sizes, strict=True)):
        # A short bar is an upbeat if it opens the piece, or completes the short bar before it.
        completes = index and abs(lengths[index - 1] + lengths[index] - size) < 1e-3
        is_upbeat = not index or (completes and 1 in rows[-1][:, 2])
        missing = max(size - lengths[index], 0) if is_upbeat else 0
        number = number if missing and index else bar.number - midi_upbeat
        places = np.array(metre.getBeatOffsets(), float) - missing
        counts = np.c_[places, np.full(len(places), max(number, 0)), 1 + np.arange(len(places))]
        rows.append(counts[(places > -1e-3) & (places < lengths[index] - 1e-3)])
    return rows


def _playing_order(part: Any, bars: list[Any]) -> list[int]:
    """The bars' indices with every repeat taken, or as written if the signs do not add up."""
    from music21.repeat import Expander

    if Expander(part).isExpandable() is not True:
        return list(range(len(bars)))
    index_of = {id(bar): index for index, bar in enumerate(bars)}
    return [
        next(index_of[id(source)] for source in bar.derivation.chain() if id(source) in index_of)
        for bar in Expander(part).process().getElementsByClass("Measure")
    ]
