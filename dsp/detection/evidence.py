"""What an analysis leaves behind, and the findings that it gives at any sensitivity."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dsp.audio.spans import Span
from dsp.detection.finding import Finding, ranked
from dsp.detection.hmm import decode, runs
from dsp.detection.kinds import NAMES, PERFORMED
from dsp.detection.listening import chance
from dsp.detection.naming import NoiseFeatures
from dsp.graphs.neighbours import unit_rows
from dsp.parameters import Parameter

SENSITIVITY = Parameter(
    "sensitivity", "Sensitivity", 0, 100, 50, "%",
    "Raise it to find fainter noises, lower it if music is mistaken for noise.",
)  # fmt: skip

# Each set of three is for sensitivities of 0, 50 and 100%. The HMM's threshold and its cost of
# changing state are log odds. A finding is offered if it has the least certainty.
THRESHOLDS = (0.5, -1.5, -3.5)
SWITCH_COSTS = (3.0, 2.0, 1.0)
LEAST_CERTAINTIES = (0.95, 2 / 3, 0.0)
# A noise goes on this far, for as long as it stays this likely.
EDGE_ODDS, EDGE_REACH_S = -2.5, 0.5
LEAD_S, TAIL_S = 0.05, 0.17  # The room rings on below the music, where nothing can follow it.
# A noise that has lasted this long may pause for this long, as a phone does, and still be one.
LASTING_S, LONGEST_PAUSE_S = 1.2, 1.0
# A second HMM follows a long noise through its weak moments. It counts no log odds above the first
# of these, lowers the threshold by the second, and has the third as its cost of changing state.
LASTING_CAP, LASTING_SLACK, LASTING_COST = -1.0, 1.4, 40.0
SUREST_FRAMES = 4  # A span's certainty rests on so many of its frames.
NAMED = 0.85  # A finding gets a name only if that has this chance of being right.
EXPECTED = 6  # A kind that the user names is this many times as likely as it would else be.
TAUGHT_FIT = 0.5  # A finding gets the name of a taught keyword that fits it this well.
# The noise's level is that of its loudest frames, and the music's the mean this near to it.
LOUDEST_FRAMES, AROUND_S = 4, 0.5


class Calibration(NamedTuple):
    """Weights that were fitted on held-out mixtures, and come with the model."""

    certainty: Sequence[float]  # Of `Evidence.strengths`, for the log odds of a noise.
    naming: Sequence[float]  # Of `name_strengths`, for the log odds that a name is right.


class FrameEvidence(NamedTuple):
    log_odds: np.ndarray  # Of noise against music.
    rise_odds: np.ndarray  # The part of those that a rise of the treble has given.
    noise_power: np.ndarray
    music_power: np.ndarray


@dataclass(frozen=True, eq=False)
class Evidence:
    """A few numbers for each frame of a recording. Frame t is centred on t × `hop_s`."""

    frames: FrameEvidence
    noises: NoiseFeatures
    hop_s: float
    duration_s: float
    calibration: Calibration
    keywords: tuple[str, ...] = ()
    taught: tuple[bool, ...] = ()  # For each keyword, whether the network knows nothing of it.

    def findings(self, sensitivity: float = SENSITIVITY.default) -> list[Finding]:
        """The noises, in the order of `ranked`. They never overlap."""
        least = np.interp(SENSITIVITY.check(sensitivity), (0, 50, 100), LEAST_CERTAINTIES)
        spans = (span for span in self.spans(sensitivity) if self._certainty(span) >= least)
        return ranked(map(self._finding, spans))

    def spans(self, sensitivity: float) -> list[Span]:
        """The HMM's spans of frames, however uncertain."""
        threshold, cost = (
            float(np.interp(sensitivity, (0, 50, 100), row)) for row in (THRESHOLDS, SWITCH_COSTS)
        )
        odds, spans = self.frames.log_odds, list[Span]()
        lasting = decode(np.minimum(odds, LASTING_CAP) - threshold + LASTING_SLACK, LASTING_COST)
        for start, stop in map(self._grown, runs(decode(odds - threshold, cost) | lasting)):
            while spans and self._are_one(spans[-1], (start, stop)):
                start = min(start, spans.pop()[0])
            spans.append((start, stop))
        return spans

    def strengths(self, span: Span, with_rise: bool = True) -> np.ndarray:
        """What tells a noise from a false alarm: its odds, its length, and any lead in level."""
        odds, rise_odds = (values[slice(*span)] for values in self.frames[:2])
        odds = odds if with_rise else odds - rise_odds
        surest, length = np.sort(odds)[-SUREST_FRAMES:].mean(), np.log1p(chance(odds).sum())
        return np.array([surest, length, np.clip(self._prominence_db(span) / 10, 0, 1), 1])

    def described(self, span: Span) -> list[np.ndarray]:
        """A span's mean kinds, shape and fits, in which its louder frames count for more."""
        rows = slice(*np.searchsorted(self.noises.frames, span))
        frames = self.noises.frames[rows]
        weights = np.sqrt(self.frames.noise_power[frames], dtype=float) + 1e-20
        weights *= chance(self.frames.log_odds[frames])
        return [weights @ part[rows] / weights.sum() for part in self.noises[1:]]

    def _are_one(self, earlier: Span, later: Span) -> bool:
        longest_s = max(stop - start for start, stop in (earlier, later)) * self.hop_s
        gap_s = (later[0] - earlier[1]) * self.hop_s
        return gap_s <= (LONGEST_PAUSE_S if longest_s >= LASTING_S else LEAD_S + TAIL_S)

    def _certainty(self, span: Span, with_rise: bool = True) -> float:
        return float(chance(self.strengths(span, with_rise) @ self.calibration.certainty))

    def _performed(self, span: Span, kinds: np.ndarray) -> float:
        """A consonant or a cymbal rises as a noise does, so what rests on that is in doubt too."""
        unaided = self._certainty(span, with_rise=False) / self._certainty(span)
        return round(1 - unaided * (1 - float(kinds[list(PERFORMED)].sum())), 3)

    def _grown(self, span: Span) -> Span:
        (start, stop), reach = span, round(EDGE_REACH_S / self.hop_s)
        before, after = self.frames.log_odds[:start][::-1], self.frames.log_odds[stop:]
        back, on = (int(np.cumprod(side[:reach] > EDGE_ODDS).sum()) for side in (before, after))
        return start - back, stop + on

    def _finding(self, span: Span) -> Finding:
        kinds, shape, fits = self.described(span)
        keyword, fit, name = "", 0.0, ""
        if chance(name_strengths(kinds) @ self.calibration.naming) >= NAMED:
            name = NAMES[int(kinds.argmax())]
        if self.keywords:
            best = int(fits.argmax())
            keyword, fit = self.keywords[best], float(fits[best])
            if fit >= (TAUGHT_FIT if self.taught[best] else 1 / (1 + EXPECTED)):
                name = keyword
        traits = unit_rows(np.hstack([unit_rows(x[None] - x.mean()) for x in (kinds**0.5, shape)]))
        return Finding(
            max(0.0, (span[0] - 0.5) * self.hop_s - LEAD_S),
            min(self.duration_s, (span[1] - 0.5) * self.hop_s + TAIL_S),
            self._certainty(span),
            keyword,
            name or "noise",
            tuple(round(trait, 3) for trait in traits[0].tolist()),
            fit,
            self._prominence_db(span),
            self._performed(span, kinds),
        )

    def _prominence_db(self, span: Span) -> float:
        (start, stop), reach = span, round(AROUND_S / self.hop_s)
        noise = np.sort(self.frames.noise_power[start:stop])[-LOUDEST_FRAMES:].mean(dtype=float)
        music = self.frames.music_power[max(0, start - reach) : stop + reach].mean(dtype=float)
        return round(float(10 * np.log10((noise + 1e-30) / (music + 1e-30))), 1)


def name_strengths(kinds: np.ndarray) -> np.ndarray:
    """What tells whether the likeliest of `kinds` is right: its log odds, and which kind it is."""
    best = min(float(kinds.max()), 0.999)
    return np.array([np.log(best / (1 - best)), kinds.argmax() == NAMES.index("cough"), 1])
