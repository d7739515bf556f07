"""Rebuilds the peaks that an overloaded recorder cut off."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dsp.audio.source import Audio
from dsp.parameters import Parameter
from dsp.progress import Progress
from dsp.restoration.clipping import declipped, find_overloads, margin
from dsp.restoration.dropouts import runs_of
from dsp.stages.stage import BLOCK_S, Process, Stage, Treated, block_length

AMOUNT = Parameter(
    "peak_amount", "Amount", 0, 100, 100, "%", "How much of each rebuilt peak is put back."
)
# The seconds on each side in which the ceiling is sought too. More blurs one that changes.
CONTEXT_S = BLOCK_S / 4
# The offer on opening. More blocks count more fully, and take longer; fewer or quieter places make
# it for slighter clipping, and for an instrument's own flat crests.
MOST_SURVEYED, FEWEST_PLACES, SAME_PLACE_S, LOUD = 120, 8, 0.01, 0.4


def prepare(audio: Audio, values: Mapping[str, Any], progress: Progress) -> Process:
    edge, share = margin(audio.rate), values[AMOUNT.name] / 100
    context = block_length(audio.rate, CONTEXT_S)

    def process(start: int, stop: int) -> Treated:
        heard = audio.read(start - edge - context, stop + edge + context)
        samples, signs = (each[context:-context] for each in find_overloads(heard))
        if signs[edge:-edge].any():
            samples = declipped(samples, signs, audio.rate)
        own = heard[context + edge : -context - edge]
        peaks = runs_of((samples[edge:-edge] != own).any(axis=1))[:, 0] + start
        found = [("peak", sample) for sample in peaks.tolist()]
        return Treated(own + share * (samples[edge:-edge] - own), found)

    return process


def survey(audio: Audio, progress: Progress) -> str:
    size = block_length(audio.rate)
    starts, peaks = range(0, audio.length, size), []
    for start in starts:
        progress(0.8 * start / audio.length)
        peaks.append(float(np.abs(audio.read(start, start + size)).max()))
    loudest = np.argsort(peaks)[::-1][:MOST_SURVEYED]
    places, count = 0, 0
    for done, block in enumerate(loudest):
        progress(0.8 + 0.2 * done / len(loudest))
        heard = audio.read(starts[block], starts[block] + size)
        samples, signs = find_overloads(heard)
        # A flat crest in a quiet passage is the instrument's own.
        hit = (signs != 0) & (np.abs(heard) > LOUD * np.quantile(peaks, 0.9))
        runs = runs_of((hit | (samples != heard)).any(axis=1))
        count = min(len(runs), 1) + int(
            np.sum(runs[1:, 0] - runs[:-1, 1] > SAME_PLACE_S * audio.rate)
        )
        places += count
    more = "more than " if count and len(peaks) > MOST_SURVEYED else ""
    return f"Clipped in {more}{places:,} places" if places >= FEWEST_PLACES else ""


STAGE = Stage(
    "declip",
    "Clipping",
    "Rebuilds peaks that were cut off, at whatever level the ceiling lies.",
    prepare,
    (AMOUNT,),
    survey=survey,
    offer="Rebuild peaks",
    block_s=BLOCK_S / 2,
    defect="clipping",
    describe=lambda tally: f"Rebuilt {tally.counts}",
)
