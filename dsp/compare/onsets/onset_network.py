"""Runs the network that hears notes begin, over a recording of any length."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

from dsp.audio.source import Audio
from dsp.compare.onsets.onset_features import FEATURES, PITCHES, VERSION, feature_blocks
from dsp.compare.tuning import tuning_offset
from dsp.networks import run_network
from dsp.progress import Progress
from dsp.threads import single_threaded_blas

NETWORK = "onsets"
# The frames that are added on each side of a block, which is more than the network can see.
CONTEXT = 24
AT_ONCE = 400  # The number of frames in a block.


class OnsetProbabilities(NamedTuple):
    """Probabilities, for some frames."""

    onsets: np.ndarray  # The probability that any note begins, with two values for each frame.
    starts: np.ndarray  # The probability that each note begins, as frames × PITCHES.
    sounding: np.ndarray  # The probability that each note is being played, in the same shape.


def hear(audio: Audio, progress: Progress) -> Iterator[OnsetProbabilities]:
    """Block by block. The answers do not depend on where the blocks meet."""
    waiting = np.zeros((CONTEXT, PITCHES, FEATURES), np.float32)
    with single_threaded_blas():
        for features in feature_blocks(audio, tuning_offset(audio), progress):
            if len(waiting) > AT_ONCE:
                yield _answers(waiting)
                waiting = waiting[-2 * CONTEXT :]
            waiting = np.concatenate([waiting, features])
    yield _answers(np.pad(waiting, ((0, CONTEXT), (0, 0), (0, 0)), "edge"))


def _answers(features: np.ndarray) -> OnsetProbabilities:
    onsets, pitches = (
        scipy.special.expit(odds[CONTEXT:-CONTEXT])
        for odds in run_network(NETWORK, VERSION, cues=features)
    )
    return OnsetProbabilities(onsets.ravel(), pitches[..., 0], pitches[..., 1])
