"""Tells dropouts and clicks, which start and end abruptly, from sounds in a room, which ring."""

from functools import partial
from typing import NamedTuple

import numpy as np

from dsp.audio.spans import Span, merged
from dsp.restoration.autoregression import fit_predictor
from dsp.restoration.dropouts import find_dropouts

# The order of the predictor that finds a click, and how many times its usual error marks the
# click's edges.
CLICK_ORDER, CLICK_EDGE_HEIGHT = 24, 4.0
# The predictor learns from this many pieces of this many samples. Its usual error is the median of
# every so many samples.
CLICK_PIECES, CLICK_PIECE_LENGTH, MEDIAN_STEP = 8, 512, 7
# Outliers that are closer than the first of these are one click. The second is how long after a
# click the sound is checked for ringing.
CLICK_PAUSE_S, AFTER_CLICK_S = 0.0005, 0.005
TIGHT_PAINT_S = 0.25  # Paint that is shorter than this is tight, and speaks for a click.
# The least usual error, as a share of the music's level. A smaller tick is left to the filter.
QUIETEST_ERROR = 0.02
RINGING = 2.0  # The error after a true click is at most this many times the error before it.


class Damage(NamedTuple):
    span: Span
    channels: np.ndarray  # Which of the channels are hit.
    is_dropout: bool


class ClickRule(NamedTuple):
    longest_s: float
    height: float  # The least prediction error, as a multiple of its level on both sides.


# Tight paint says that the user means the click. Under wide paint it may be a drum.
UNDER_TIGHT_PAINT, UNDER_WIDE_PAINT = ClickRule(0.006, 8.0), ClickRule(0.0015, 30.0)


def find_damage(samples: np.ndarray, painted: Span, rate: int) -> list[Damage]:
    """The dropouts, or else the clicks, in the `painted` part of `samples`."""
    rule = UNDER_TIGHT_PAINT if painted[1] - painted[0] < TIGHT_PAINT_S * rate else UNDER_WIDE_PAINT
    for find in (find_dropouts, partial(_clicks, rule=rule)):
        by_channel = [
            [(max(a, painted[0]), min(b, painted[1])) for a, b in find(channel, rate)]
            for channel in np.ascontiguousarray(samples.T, float)
        ]
        if spans := merged(span for found in by_channel for span in found):
            return [
                Damage(
                    (a, b),
                    np.array([any(a <= s < b for s, _ in hits) for hits in by_channel]),
                    find is find_dropouts,
                )
                for a, b in spans
            ]
    return []


def _clicks(samples: np.ndarray, rate: int, rule: ClickRule) -> list[Span]:
    # A few pieces from all along it teach so short a predictor as well as the whole would.
    pieces = samples[: len(samples) // CLICK_PIECES * CLICK_PIECES].reshape(CLICK_PIECES, -1)
    taps = fit_predictor([pieces[:, :CLICK_PIECE_LENGTH].T], CLICK_ORDER)
    order, after = len(taps) - 1, round(AFTER_CLICK_S * rate)
    error = np.abs(np.convolve(samples, taps)[: len(samples)])
    usual = max(1.48 * float(np.median(error[::MEDIAN_STEP])), QUIETEST_ERROR * samples.std())
    pause = max(order, round(CLICK_PAUSE_S * rate))
    loud = np.flatnonzero(error > CLICK_EDGE_HEIGHT * usual)
    loud = loud[(loud >= after + order) & (loud < len(samples) - after - pause)]
    if not len(loud):
        return []
    starts, found = np.flatnonzero(np.diff(loud, prepend=-np.inf) > pause + 1), []
    stops = loud[np.append(starts[1:], 0) - 1] + 1 + pause
    high = np.maximum.reduceat(error[loud], starts) > rule.height * usual
    for start, stop in zip(loud[starts[high]].tolist(), stops[high].tolist(), strict=True):
        before, later = (
            np.sqrt(np.mean(e**2))
            for e in (error[start - after : start], error[stop : stop + after])
        )
        if (
            stop - pause - start <= rule.longest_s * rate + order
            and error[start:stop].max() > rule.height * max(usual, before, later)
            and later <= RINGING * max(usual, before)
        ):
            found.append((start - 2, stop - pause + 2))
    return found
