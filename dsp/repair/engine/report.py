"""What a repair tells the user about itself."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsp.audio.patch import Patch, Repaired
from dsp.audio.source import Audio
from dsp.repair.methods.judging.verdict import GONE, LEFT, LOST, Judgement, verdict_of
from dsp.repair.region import Region
from dsp.transforms.bands import band_edges
from dsp.transforms.smoothing import box_smoothed
from dsp.transforms.stft import Stft

# The window and the resolution of the cells in which a repair's effect is measured.
WINDOW_S, BANDS_PER_OCTAVE = 0.046, 3
# Changes do not count in cells that lie further than this below the loudest.
AUDIBLE_RANGE_DB = 60.0
NOTHING_DB = 1.5  # A repair that lowers no cell by this much is reported as having removed nothing.
NOTHING_ADVICE = (
    "Found nothing to remove. Check that the paint covers the noise, or raise Strength, "
    "name the noise, or try Attenuate."
)
UNSURE = "unsure"  # In place of "gone", if the method doubted that there was any noise.
SUMMARIES = {
    GONE: "Noise seems gone",
    LEFT: "Some noise left",
    LOST: "Some music lost",
    UNSURE: "May be no noise",
}
VERDICT_ADVICE = {
    LEFT: "Some of the noise seems to be left. Raise Strength, or try another method.",
    LOST: "Some music seems to have gone with the noise. Lower Strength, or try another method.",
}


@dataclass(frozen=True)
class Report:
    removed_db: float  # The largest fall in level in any third of an octave.
    advice: str = ""  # Why the repair is unsure, and what to try. It is empty if it is sure.
    verdict: str = ""  # A key of `SUMMARIES`, if the repair is of a kind that the judge knows.
    error: float | None = None  # The judge's estimate. The cleaner repair of a region has less.

    @property
    def summary(self) -> str:
        if self.removed_db < NOTHING_DB:
            return "Nothing removed"
        return SUMMARIES.get(self.verdict, f"Up to {self.removed_db:.0f} dB removed")


class Reported(Repaired):
    """A repaired sound, with a report for each region that was repaired."""

    def __init__(self, source: Audio, done: Sequence[tuple[Region, Patch, Report]]) -> None:
        super().__init__(source, [patch for _, patch, _ in done])
        self.reports = tuple((region, report) for region, _, report in done)

    @property
    def warnings(self) -> list[str]:
        return [f"{place(each)}: {report.advice}" for each, report in self.reports if report.advice]


def report_on(
    audio: Audio, patch: Patch, advice: str, judgements: Sequence[Judgement | None]
) -> Report:
    """`advice` is the method's own, and there is a judgement for each piece of the region."""
    fall_db, verdict, error = removed_db(audio, patch), "", None
    if judged := [each for each in judgements if each]:
        verdict = verdict_of(judged)
        error = sum(each.error for each in judged) * len(judgements) / len(judged)
    if fall_db < NOTHING_DB:
        return Report(fall_db, NOTHING_ADVICE, "", error)
    if advice and verdict == GONE:
        verdict = UNSURE
    return Report(fall_db, advice or VERDICT_ADVICE.get(verdict, ""), verdict, error)


def place(region: Region) -> str:
    return f"{region.bounds.start_s:.2f} s to {region.bounds.end_s:.2f} s"


def removed_db(audio: Audio, patch: Patch) -> float:
    stft = Stft.lasting(WINDOW_S, audio.rate, overlap=2)
    frames = stft.frames_touching(patch.start, patch.stop)
    edges = band_edges(stft.size // 2 + 1, BANDS_PER_OCTAVE)
    before, after = (
        box_smoothed(stft.magnitudes(sound, frames, edges).astype(float) ** 2, 1)
        for sound in (audio, Repaired(audio, [patch]))
    )
    floor = before.max() * 10 ** (-AUDIBLE_RANGE_DB / 10) + 1e-300
    return max(0.0, float(10 * np.log10(((before + floor) / (after + floor)).max())))
