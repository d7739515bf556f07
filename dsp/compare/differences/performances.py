"""How each take plays the reference's beats: its own tempo and loudness, and a summary."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dsp.audio.clips import excerpt
from dsp.audio.source import Audio, duration_s
from dsp.compare.alignment.carry import carry_times
from dsp.compare.alignment.curves import loudness_curve, playing
from dsp.compare.alignment.path import Alignment
from dsp.compare.beats.grid import Beats
from dsp.compare.tuning import tuning_offset
from dsp.files import write_text
from dsp.progress import Progress, no_progress, part
from dsp.tables import spreadsheet, write_table

# A beat is a break if it is this many times the usual length, and at least this long.
PAUSE, SHORTEST_PAUSE_S = 4.0, 3.0


@dataclass(frozen=True)
class AlignedTake:
    """One of the takes that are compared. The first is the reference."""

    number: int
    name: str
    audio: Audio
    alignment: Alignment  # The reference is its A.
    letter: str = ""  # If given, this heads its columns instead of the number.

    @property
    def key(self) -> str:
        return self.letter or f"take{self.number}"

    def trimmed(self) -> "AlignedTake":
        """This take alone, on its own time, if it is a range of a long recording."""
        start_s, end_s = self.alignment.span_b
        if not start_s and end_s > duration_s(self.audio) - 1e-3:
            return self
        audio = excerpt(self.audio, (start_s, end_s))
        return replace(self, audio=audio, alignment=self.alignment.delayed(-start_s))


@dataclass(frozen=True, eq=False)
class Performance:
    """The arrays have a value for each beat, which is NaN where the take does not play it."""

    aligned_take: AlignedTake
    times_s: np.ndarray
    bpm: np.ndarray  # The tempo from each beat to the next.
    levels_db: np.ndarray  # The level from each beat to the next.
    length_s: float  # The length of the music that it shares with the reference.
    level_db: float  # The median level while it plays.
    tuning_hz: float
    transposition: int  # The semitones by which it lies above the reference.

    @property
    def mean_bpm(self) -> float:
        known = self.bpm[np.isfinite(self.bpm)]
        return float(1 / np.mean(1 / known)) if len(known) else np.nan

    @property
    def smooth_bpm(self) -> np.ndarray:
        """Each beat with its two neighbours, so that one early note is no change of tempo."""
        known, weights = np.isfinite(self.bpm), np.array([1, 2, 1])
        if not known.any():
            return self.bpm
        count, spent = (
            np.convolve(values, weights)[1:-1] for values in (known, np.nan_to_num(1 / self.bpm))
        )
        return np.where(known, count / np.maximum(spent, 1e-12), np.nan)

    @property
    def range_bpm(self) -> tuple[float, float]:
        """Of nine beats in ten."""
        if np.isnan(self.mean_bpm):
            return np.nan, np.nan
        slowest, fastest = np.nanpercentile(self.smooth_bpm, [5, 95]).tolist()
        return slowest, fastest


def measure_performances(
    aligned_takes: Sequence[AlignedTake], beats: Beats, progress: Progress = no_progress
) -> list[Performance]:
    """`beats` are the reference's, and may be none."""
    tuning, results = tuning_offset(aligned_takes[0].audio), []
    for index, aligned_take in enumerate(aligned_takes):
        step = part(progress, index / len(aligned_takes), (index + 1) / len(aligned_takes))
        path, (moments, levels) = (
            aligned_take.alignment,
            loudness_curve(aligned_take.audio, progress=step),
        )
        times = carry_times(beats.array, path)
        lengths = np.diff(times, append=np.nan)
        for start, end in path.unmatched_b:
            lengths[(times < end) & (times + lengths > start) & (end - start > lengths / 4)] = (
                np.nan
            )
        lengths[~(lengths > 0) | _breaks(beats.array)] = np.nan
        energy = np.cumsum(10 ** (levels / 10)) * np.diff(moments, append=np.inf)[0].clip(max=1)
        spent = np.interp(times + lengths, moments, energy) - np.interp(times, moments, energy)
        sounding = moments[playing(levels)]
        shared = (
            sounding[path.inverted().is_matched_a(sounding)] if path.matched.any() else sounding
        )
        pitch = tuning + path.semitones if path.matched.any() else tuning_offset(aligned_take.audio)
        transposition = round(path.semitones)
        results.append(
            Performance(
                aligned_take,
                times,
                60 / lengths,
                10 * np.log10(np.maximum(spent / lengths, 1e-10)),
                float(np.ptp(shared)) if len(shared) else duration_s(aligned_take.audio),
                float(np.median(levels[playing(levels)])) if len(sounding) else np.nan,
                440 * 2 ** ((pitch - transposition) / 12),
                transposition,
            )
        )
    return results


def beat_columns(beats: Beats, performances: Sequence[Performance]) -> dict[str, np.ndarray]:
    """A row for each beat: its time in every take, its count, and each take's tempo and level."""
    columns = {f"{each.aligned_take.key}_s": each.times_s.round(4) for each in performances}
    columns |= {"bar": beats.counts[:, 0], "beat": beats.counts[:, 1]}
    columns |= {f"{each.aligned_take.key}_bpm": each.bpm.round(2) for each in performances}
    return columns | {
        f"{each.aligned_take.key}_db": each.levels_db.round(2) for each in performances
    }


def write_beats(path: Path, beats: Beats, performances: Sequence[Performance]) -> None:
    write_table(path, beat_columns(beats, performances))


def write_summary(path: Path, performances: Sequence[Performance]) -> None:
    headings = "take", "name", "length_s", "mean_bpm", "slowest_bpm", "fastest_bpm", "level_db"
    rows: list[Sequence[str | float]] = [(*headings, "tuning_hz", "transposition")]
    for each in performances:
        figures = each.length_s, each.mean_bpm, *each.range_bpm, each.level_db, each.tuning_hz
        rounded = (round(figure, 1) if np.isfinite(figure) else "" for figure in figures)
        rows.append((each.aligned_take.key, each.aligned_take.name, *rounded, each.transposition))
    write_text(path, spreadsheet(rows))


def _breaks(times_s: np.ndarray) -> np.ndarray:
    lengths = np.diff(times_s, append=np.inf)
    usual_s = np.median(lengths[:-1]) if len(lengths) > 1 else 0
    return lengths > max(PAUSE * usual_s, SHORTEST_PAUSE_S)
