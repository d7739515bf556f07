"""Makes the rendered pianos and their tables of times from the Vienna corpus's match files.

A match file lists each key that a pianist pressed, beside the note of the score that it stands for.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.gather.programs import GatherError
from benchmarks.recordings import Entry
from benchmarks.rendering import SOUNDFONT, Note, render

RATE = 22050
TICKS_PER_S = 960  # The clock of every file in the corpus.
TOGETHER_S = 0.05  # A note that follows another this closely belongs to the same onset.
PEDAL_DOWN = 64  # The sustain pedal holds from this value up, of 127.
PEAK, HISS = 0.5, 3e-4  # The highest sample, and the root mean square of the hiss.

_KEY = r"note\(\w+,(?P<pitch>\d+),(?P<down>\d+),(?P<up>\d+),(?P<velocity>\d+)"
_PLACE = r"snote\(.*?\],\d+,(?P<bar>\d+):(?P<beat>\d+),(?P<offset>[^,]+),[^,]+,(?P<beats>[^,]+),"


@dataclass(frozen=True)
class Piano:
    """How a take is rendered. Its methods are recipes."""

    soundfont: str = SOUNDFONT
    program: int = 0
    cents: float = 0.0
    late_s: float = 0.0

    def play(self, entry: Entry, sources: list[Path], target: Path) -> None:
        # The notes are rendered early and at a higher rate, so at `RATE` they are flat and in time.
        speed, text = 2 ** (self.cents / 1200), sources[0].read_text()
        notes = [
            Note((start_s + self.late_s) * speed, length_s * speed, pitch, velocity, self.program)
            for start_s, length_s, pitch, velocity, *_ in _pedalled(text)
        ]
        try:
            sound = render(notes, round(RATE / speed), soundfont=self.soundfont).mean(axis=1)
        except FileNotFoundError as error:
            raise GatherError(str(error)) from None
        hiss = np.random.default_rng(0).normal(0, HISS, len(sound))
        with soundfile.SoundFile(target, "w", RATE, 1) as out:
            # libsndfile's Vorbis encoder crashes on a long write.
            for block in np.array_split(sound * PEAK / np.abs(sound).max() + hiss, 1000):
                out.write(block)

    def pair_times(self, entry: Entry, sources: list[Path], target: Path) -> None:
        """When each position in the score sounds in take a, and in this one."""
        first, second = (_times_s(source.read_text()) for source in sources)
        both = sorted(first.keys() & second.keys())
        _write(
            target, ["a_s,b_s", *(f"{first[n]:.4f},{second[n] + self.late_s:.4f}" for n in both)]
        )


def note_onsets(entry: Entry, sources: list[Path], target: Path) -> None:
    times_s = np.sort([note.start_s for note in _pedalled(sources[0].read_text())])
    apart = np.diff(times_s, prepend=-np.inf).round(6) > TOGETHER_S
    _write(target, (f"{time_s:.4f}" for time_s in times_s[apart]))


def bar_times(entry: Entry, sources: list[Path], target: Path) -> None:
    text = sources[0].read_text()
    times_s = _times_s(text)
    bars = {
        int(note["bar"]): times_s[float(note["beats"])]
        for note in re.finditer(f"{_PLACE}.*-{_KEY}", text)
        if (note["beat"], note["offset"]) == ("1", "0") and note["bar"] != "0"
    }
    _write(target, ["bar,a_s", *(f"{bar},{bars[bar]:.4f}" for bar in sorted(bars))])


def _times_s(text: str) -> dict[float, float]:
    """For each position in the score, in beats, the median time of its notes."""
    ticks = defaultdict(list)
    for note in re.finditer(f"{_PLACE}.*-{_KEY}", text):
        ticks[float(note["beats"])].append(int(note["down"]))
    return {beats: float(np.median(each)) / TICKS_PER_S for beats, each in ticks.items()}


def _pedalled(text: str) -> list[Note]:
    """Every key that was pressed. Each sounds until both it and the sustain pedal are up."""
    moves = re.findall(r"sustain\((\d+),(\d+)\)", text)
    ticks, values = np.array([(0, 0), *moves], int).T
    notes = []
    for key in re.finditer(f"-{_KEY}", text):
        down, up = int(key["down"]), int(key["up"])
        last_move = np.searchsorted(ticks, up, "right") - 1
        lifts = ticks[last_move:][values[last_move:] < PEDAL_DOWN]
        length = max([up, *lifts[:1]]) - down
        times_s = down / TICKS_PER_S, length / TICKS_PER_S
        notes.append(Note(*times_s, int(key["pitch"]), int(key["velocity"])))
    if not notes:
        raise GatherError("it is not a match file")
    return notes


def _write(target: Path, lines: Iterable[str]) -> None:
    target.write_bytes("".join(f"{line}\n" for line in lines).encode())
