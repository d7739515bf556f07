"""What an analysis leaves behind, and the findings that it gives at any sensitivity."""

from dataclasses import dataclass

import numpy as np

from dsp.audio.spans import Span
from dsp.detection.finding import Finding, ranked
from dsp.detection.hmm import decode, runs
from dsp.detection.kinds import KIND_OF, NAMES
from dsp.detection.naming import Heard
from dsp.graphs.neighbours import unit_rows
from dsp.parameters import Parameter

SENSITIVITY = Parameter(
    "sensitivity", "Sensitivity", 0, 100, 50, "%",
    "Raise it to find fainter noises, lower it if music is mistaken for noise.",
)  # fmt: skip

# The HMM's two parameters, in log odds, and what is offered, at sensitivities of 0, 50 and 100%.
# Lower values find fainter noises, and more music with them.
THRESHOLDS = (2.5, -0.5, -3.0)
SWITCH_COSTS = (6.0, 3.0, 1.5)
LEAST_CERTAINTIES = (0.9, 1 / 3, 0.0)
EDGE_ODDS, EDGE_REACH_S = -1.5, 0.5  # a found noise goes on for as long as it stays this likely
LEAD_S, TAIL_S = 0.06, 0.2  # the room rings on below the music, where no cue can follow it
SUREST_FRAMES = 6  # fewer would trust a click of the music, and more would doubt a short knock
CALIBRATION = (1.05, -0.35, -1.64)  # from `python -m training.detection calibrate`
FITTING = 1 / len(NAMES)  # the network has no chance for a taught keyword: it must beat a guess
EXPECTED = 8  # times as likely is a kind that the user names; more would name every noise so


@dataclass(frozen=True, eq=False)
class Evidence:
    """A few numbers for each frame of a recording. Frame t is centred on t × `hop_s`."""

    log_odds: np.ndarray  # of noise against music
    hop_s: float
    duration_s: float
    keywords: tuple[str, ...]
    heard: Heard

    def findings(self, sensitivity: float = SENSITIVITY.default) -> list[Finding]:
        """The noises, in the order of `ranked`. They never overlap."""
        return ranked(self._finding(*span) for span in self.spans(sensitivity))

    def spans(self, sensitivity: float) -> list[Span]:
        least = np.interp(SENSITIVITY.check(sensitivity), (0, 50, 100), LEAST_CERTAINTIES)
        return [span for span in self.decoded(sensitivity) if self._certainty(*span) >= least]

    def decoded(self, sensitivity: float) -> list[Span]:
        """The HMM's spans, however uncertain."""
        turn = SENSITIVITY.check(sensitivity)
        threshold, cost = (
            float(np.interp(turn, (0, 50, 100), values)) for values in (THRESHOLDS, SWITCH_COSTS)
        )
        spans: list[Span] = []
        for start, stop in map(self._grown, runs(decode(self.log_odds - threshold, cost))):
            if spans and (start - spans[-1][1]) * self.hop_s <= LEAD_S + TAIL_S:
                start = spans.pop()[0]
            spans.append((start, stop))
        return spans

    def strengths(self, start: int, stop: int) -> np.ndarray:
        """What `CALIBRATION` weighs into the log odds that a span is a noise."""
        odds = self.log_odds[start:stop]
        surest = np.sort(odds)[-SUREST_FRAMES:].mean()
        return np.array([surest, np.log1p(np.sum(odds > 0)), 1])

    def _certainty(self, start: int, stop: int) -> float:
        return float(_chance(self.strengths(start, stop) @ CALIBRATION))

    def _grown(self, span: Span) -> Span:
        (start, stop), reach = span, round(EDGE_REACH_S / self.hop_s)
        before, after = self.log_odds[:start][::-1], self.log_odds[stop:]
        back, on = (int(np.cumprod(side[:reach] > EDGE_ODDS).sum()) for side in (before, after))
        return start - back, stop + on

    def _finding(self, start: int, stop: int) -> Finding:
        rows = slice(*np.searchsorted(self.heard.frames, (start, stop)))
        weights = _chance(self.log_odds[self.heard.frames[rows]])
        kinds, shape, fits = (weights @ part[rows] / weights.sum() for part in self.heard[1:])
        keyword = self.keywords[int(fits.argmax())] if self.keywords else ""
        fit = float(fits.max(initial=0))
        least_fit = kinds.max() / EXPECTED if keyword in KIND_OF else FITTING
        traits = unit_rows(np.hstack([unit_rows(x[None] - x.mean()) for x in (kinds**0.5, shape)]))
        return Finding(
            max(0.0, (start - 0.5) * self.hop_s - LEAD_S),
            min(self.duration_s, (stop - 0.5) * self.hop_s + TAIL_S),
            self._certainty(start, stop),
            keyword,
            keyword if fit >= least_fit else NAMES[int(kinds.argmax())],
            tuple(round(trait, 3) for trait in traits[0].tolist()),
            fit,
        )


def _chance(log_odds: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-np.clip(log_odds, -12, 12)))
