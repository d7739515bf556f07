"""What an analysis leaves behind, and the findings that it gives at any sensitivity."""

from dataclasses import dataclass

import numpy as np

from dsp.detection.finding import Finding
from dsp.detection.hmm import decode, runs
from dsp.parameters import Parameter

SENSITIVITY = Parameter(
    "sensitivity", "Sensitivity", 0, 100, 50, "%",
    "Raise it to find fainter noises, lower it if music is mistaken for noise.",
)  # fmt: skip

# The HMM's two parameters, in log odds, at sensitivities of 0, 50 and 100%.
THRESHOLDS = (2.0, -0.7, -4.0)
SWITCH_COSTS = (12.0, 5.0, 2.0)
LEAD_S, TAIL_S = 0.08, 0.25  # the room rings on below the music, where no cue can follow it
SUREST_FRAMES, CERTAINTY_SCALE = 5, 2.5


@dataclass(frozen=True, eq=False)
class Evidence:
    """A few numbers for each frame of a recording. Frame t is centred on t × `hop_s`."""

    log_odds: np.ndarray  # of noise against music
    hop_s: float
    duration_s: float
    keywords: tuple[str, ...]
    activations: np.ndarray  # frames × keywords

    def findings(self, sensitivity: float = SENSITIVITY.default) -> list[Finding]:
        """The noises, most certain first. They never overlap."""
        turn = SENSITIVITY.check(sensitivity)
        threshold, cost = (
            float(np.interp(turn, (0, 50, 100), values)) for values in (THRESHOLDS, SWITCH_COSTS)
        )
        spans: list[tuple[int, int]] = []
        for start, stop in runs(decode(self.log_odds - threshold, cost)):
            if spans and (start - spans[-1][1]) * self.hop_s <= LEAD_S + TAIL_S:
                start = spans.pop()[0]
            spans.append((start, stop))
        return sorted((self._finding(*span) for span in spans), key=lambda f: -f.certainty)

    def _finding(self, start: int, stop: int) -> Finding:
        surest = float(np.sort(self.log_odds[start:stop])[-SUREST_FRAMES:].mean())
        totals = self.activations[start:stop].sum(axis=0)
        return Finding(
            max(0.0, (start - 0.5) * self.hop_s - LEAD_S),
            min(self.duration_s, (stop - 0.5) * self.hop_s + TAIL_S),
            float(1 / (1 + np.exp(-surest / CERTAINTY_SCALE))),
            self.keywords[int(totals.argmax())] if self.keywords else "",
        )
