"""What the frames that may hold a noise sound like, and how well each keyword fits them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsp.detection.kinds import KIND_OF, NAMES
from dsp.detection.spectra import BANDS, CENTRES_HZ
from dsp.graphs.neighbours import unit_rows
from dsp.keywords.store import keyword_atoms, resolve_keyword

SHAPE_BANDS = 12  # more tell findings apart by finer colour, which the music under them sways
# The network learned from so many coughs that it hears them in every thud. Lower misnames real
# ones.
COUGH_DISCOUNT = 0.6
# The share of built-in keywords that a taught one must beat, for a fit of 0 and of 1. Lower gives
# its name to more of its own kind, and to more of others.
RIVALS_TO_BEAT = (0.8, 1.0)


class Heard(NamedTuple):
    """One row for each frame."""

    frames: np.ndarray  # their numbers, rising
    kinds: np.ndarray  # the chance of each of `NAMES`
    shapes: np.ndarray  # the noise's broad spectrum
    fits: np.ndarray  # of each keyword, 0 to 1


class Namer:
    """The network knows the built-in keywords. A taught one competes with them by its spectra."""

    def __init__(self, words: Sequence[str]) -> None:
        self._prints = [_prints(word) for word in words]
        self._kinds = [KIND_OF.get(resolve_keyword(word) or "") for word in words]
        self._rivals = [_prints(word) for word in KIND_OF] if words else []

    def heard(self, frames: np.ndarray, scores: np.ndarray, noise: np.ndarray) -> Heard:
        """From the network's `scores` for each name, and the magnitudes of the noise."""
        likely = np.exp(scores - scores.max(axis=1, keepdims=True))
        likely[:, KIND_OF["cough"]] *= COUGH_DISCOUNT
        likely /= likely.sum(axis=1, keepdims=True)
        prints, fits = unit_rows(np.sqrt(noise)), np.zeros((len(frames), len(self._kinds)), "f4")
        rivals = np.array([(prints @ rival.T).max(axis=1) for rival in self._rivals])
        for column, (atoms, kind) in enumerate(zip(self._prints, self._kinds, strict=True)):
            beaten = ((prints @ atoms.T).max(axis=1) >= rivals).mean(axis=0)
            if kind is None:
                fits[:, column] = np.interp(beaten, RIVALS_TO_BEAT, (0, 1))
            else:  # the spectra only decide between keywords of one kind
                fits[:, column] = likely[:, kind] * (0.95 + 0.05 * beaten)
        shapes = prints.reshape(len(frames), SHAPE_BANDS, BANDS // SHAPE_BANDS).mean(axis=2)
        return Heard(frames, likely, shapes, fits)

    def nothing(self) -> Heard:
        scores, noise = (np.zeros((0, width), np.float32) for width in (len(NAMES), BANDS))
        return self.heard(np.zeros(0, int), scores, noise)


def _prints(word: str) -> np.ndarray:
    return unit_rows(np.sqrt(keyword_atoms([word], CENTRES_HZ)))
