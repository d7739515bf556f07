"""Removes clicks, crackle and short dropouts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dsp.audio.source import Audio
from dsp.parameters import Parameter
from dsp.progress import Progress
from dsp.restoration.autoregression import extrapolate, fit_predictor
from dsp.restoration.declicking import count_clicks, declicked, margin
from dsp.stages.stage import Process, Stage, Treated, block_length

SENSITIVITY = Parameter(
    "click_sensitivity", "Sensitivity", 0, 100, 50, "%",
    "How readily a tick counts as a click. Lower it if Removed holds the attacks of notes.",
)  # fmt: skip
PERCENT_PER_ODDS = 8  # The percent of Sensitivity that change the least log odds of a click by 1.
# The offer on opening. More blocks make it surer and later; lower counts make it for rarer clicks,
# and for clean recordings with sharp attacks.
MOST_SURVEYED, FEWEST_CLICKS, LEAST_SHARE, CRACKLE_PER_S = 24, 8, 0.3, 10
# For how many seconds the sound is continued past its ends, and the order of the predictor.
RING_OUT_S, RING_OUT_ORDER = 0.005, 32


def prepare(audio: Audio, values: Mapping[str, Any], progress: Progress) -> Process:
    least_odds = (50 - values[SENSITIVITY.name]) / PERCENT_PER_ODDS

    def process(start: int, stop: int) -> Treated:
        mended = [declicked(row, audio.rate, least_odds) for row in _rows(audio, start, stop)]
        found = [(kind, start + sample) for _, own in mended for kind, sample in own]
        return Treated(np.stack([row for row, _ in mended], axis=1), found)

    return process


def survey(audio: Audio, progress: Progress) -> str:
    size = block_length(audio.rate)
    starts, counts = range(0, audio.length, size), []
    starts = starts[:: len(starts) // MOST_SURVEYED + 1]
    for done, start in enumerate(starts):
        progress(done / len(starts))
        rows = _rows(audio, start, min(start + size, audio.length))
        counts.append(max(count_clicks(row, audio.rate) for row in rows))
    if sum(counts) < FEWEST_CLICKS or np.count_nonzero(counts) < LEAST_SHARE * len(counts):
        return ""
    per_s = sum(counts) * audio.rate / min(len(counts) * size, audio.length)
    return "Crackle" if per_s >= CRACKLE_PER_S else f"About {60 * per_s:.0f} clicks a minute"


def _rows(audio: Audio, start: int, stop: int) -> np.ndarray:
    """Channels × samples, with margins. The sound rings out at its ends, as a cut would click."""
    start, stop = start - margin(audio.rate), stop + margin(audio.rate)
    samples, count = audio.read(start, stop).astype(float), round(RING_OUT_S * audio.rate)
    for ahead, outside in ((samples, stop - audio.length), (samples[::-1], -start)):
        if outside > 0:
            end = len(ahead) - outside
            last, fade = ahead[:end][-4 * count :], np.cos(np.linspace(0, np.pi / 2, count)) ** 2
            rung = extrapolate(last, fit_predictor([last], RING_OUT_ORDER), count) * fade[:, None]
            ahead[end : end + count] = rung[:outside]
    return np.ascontiguousarray(samples.T)


STAGE = Stage(
    "declick",
    "Clicks",
    "Mends clicks, crackle, thumps, skips and dropouts of up to 100 ms, and spares attacks.",
    prepare,
    (SENSITIVITY,),
    revision=3,
    survey=survey,
    offer="Remove clicks",
    defect="clicks",
    describe=lambda tally: f"Mended {tally.counts}",
)
