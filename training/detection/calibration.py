"""On held-out passages: what each sensitivity finds, and the weights that make certainty true."""

from collections.abc import Iterator

import numpy as np
import scipy
from torch import nn

from dsp.audio.spans import Span
from dsp.detection.evidence import LEAD_S, TAIL_S, Evidence
from dsp.detection.naming import Namer
from dsp.detection.spectra import WINDOW_S
from training.detection.lessons import answers_for
from training.detection.mixtures import Example

HOP_S, COVERED, HEARD_DB = WINDOW_S / 2, 0.8, -12
# The passages hold six noises a minute. A real recording has fewer, so more findings are false.
FALSE_WEIGHT = 1.5


def calibrate(network: nn.Module, passages: list[Example]) -> None:
    odds = [answers_for(network.eval(), each)[0, 0].numpy() for each in passages]
    judged = [Evidence(each, HOP_S, 0, (), Namer(()).nothing()) for each in odds]
    pairs, minutes = list(zip(judged, passages, strict=True)), sum(map(len, odds)) * HOP_S / 60
    for sensitivity in (25, 45, 50, 55, 75):
        found = [hit for pair in pairs for hit in _recalled(*pair, sensitivity)]
        false = sum(not _is_real(p, span) for e, p in pairs for span in e.spans(sensitivity))
        print(
            f"At {sensitivity}%: recall {np.mean(found):.3f}, {false / minutes:.2f} false a minute"
        )
    rows = [(e.strengths(*span), _is_real(p, span)) for e, p in pairs for span in e.decoded(75)]
    strengths, real = map(np.array, zip(*rows, strict=True))

    def surprise(weights: np.ndarray) -> float:
        said = strengths @ weights
        return np.where(real, np.logaddexp(0, -said), FALSE_WEIGHT * np.logaddexp(0, said)).mean()

    print("CALIBRATION =", scipy.optimize.minimize(surprise, np.zeros(3)).x.round(2).tolist())


def _is_real(passage: Example, span: Span) -> bool:
    return bool(passage["truth"][3, slice(*span)].any())


def _recalled(evidence: Evidence, passage: Example, sensitivity: float) -> Iterator[bool]:
    flagged = np.zeros(len(evidence.log_odds))
    for start, stop in evidence.spans(sensitivity):
        flagged[max(0, start - round(LEAD_S / HOP_S)) : stop + round(TAIL_S / HOP_S)] = 1
    for first, stop, _, level_db, in_pause in passage["events"].astype(int):
        if level_db >= HEARD_DB or in_pause:
            yield passage["truth"][3, first:stop] @ flagged[first:stop] >= COVERED
