"""Removes clicks, crackle and short dropouts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dsp.audio.source import Audio
from dsp.parameters import Parameter
from dsp.progress import Progress
from dsp.restoration.clicks import count_clicks, declicked, margin
from dsp.restoration.dropouts import runs_of
from dsp.stages.stage import Process, Stage, Treated, block_length

SENSITIVITY = Parameter(
    "click_sensitivity", "Sensitivity", 0, 100, 50, "%",
    "How readily a tick counts as a click. Lower it if Removed holds the attacks of notes.",
)  # fmt: skip
PERCENT_PER_ODDS = 8  # lower gives the knob more reach, and coarser steps
# The offer on opening. More blocks make it surer and later; lower counts make it for rarer clicks,
# and for clean recordings with sharp attacks.
MOST_SURVEYED, FEWEST_CLICKS, LEAST_SHARE, CRACKLE_PER_S = 24, 8, 0.3, 10


def prepare(audio: Audio, values: Mapping[str, Any], progress: Progress) -> Process:
    edge, least_odds = margin(audio.rate), (50 - values[SENSITIVITY.name]) / PERCENT_PER_ODDS

    def process(start: int, stop: int) -> Treated:
        heard = _rows(audio, start, stop)
        rows = np.stack([declicked(row, audio.rate, least_odds) for row in heard])
        places = runs_of((rows != heard).any(axis=0))[:, 0] + start - edge
        return Treated(rows.T[edge:-edge], [("click", sample) for sample in places.tolist()])

    return process


def survey(audio: Audio, progress: Progress) -> str:
    size = block_length(audio.rate)
    starts, counts = range(0, audio.length, size), []
    starts = starts[:: len(starts) // MOST_SURVEYED + 1]
    for done, start in enumerate(starts):
        progress(done / len(starts))
        rows = _rows(audio, start, start + size)
        counts.append(max(count_clicks(row, audio.rate) for row in rows))
    if sum(counts) < FEWEST_CLICKS or np.count_nonzero(counts) < LEAST_SHARE * len(counts):
        return ""
    per_s = sum(counts) * audio.rate / min(len(counts) * size, audio.length)
    return "Crackle" if per_s >= CRACKLE_PER_S else f"About {60 * per_s:.0f} clicks a minute"


def _rows(audio: Audio, start: int, stop: int) -> np.ndarray:
    edge = margin(audio.rate)
    return np.ascontiguousarray(audio.read(start - edge, stop + edge).T, float)


STAGE = Stage(
    "declick",
    "Clicks",
    "Removes clicks, crackle and dropouts of up to 30 ms, and spares the attacks of notes.",
    prepare,
    (SENSITIVITY,),
    survey=survey,
    offer="Remove clicks",
    defect="clicks",
    describe=lambda tally: f"Mended {tally.counts}",
)
