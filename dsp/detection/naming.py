"""What the frames that may hold a noise sound like, and how well each keyword fits them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsp.detection.kinds import KIND_OF
from dsp.detection.listening import Candidates, softmax
from dsp.detection.spectra import BANDS, CENTRES_HZ
from dsp.graphs.neighbours import unit_rows
from dsp.keywords.store import keyword_atoms, load_keyword

SHAPE_BANDS = 16  # Findings are compared with one another in so many broad bands.
# A taught keyword is measured against the built-in one in this place by likeness. It does not fit
# where its lead in likeness is the first of these values, and fully where it is the second.
RIVAL_PLACE, LEAD_OVER_RIVAL = 6, (-0.3, 0.1)


class NoiseFeatures(NamedTuple):
    """One row for each frame that may hold a noise."""

    frames: np.ndarray  # Their numbers, rising.
    kinds: np.ndarray  # The chance of each of `NAMES`.
    shapes: np.ndarray  # The noise's broad spectrum.
    fits: np.ndarray  # How well each keyword fits, 0 to 1.


class Namer:
    """The network knows the built-in keywords. A taught one competes with them by its spectra."""

    def __init__(self, words: Sequence[str]) -> None:
        known = [load_keyword(word) for word in words]
        self.kinds = [KIND_OF[each.name] if each.origin == "built-in" else None for each in known]
        self._spectra = [_spectra(word) for word in words]
        rivals = KIND_OF.keys() - {each.name for each in known} if words else ()
        self._rivals = [_spectra(word) for word in sorted(rivals)]

    def described(self, found: Candidates, first_frame: int) -> NoiseFeatures:
        likely = softmax(found.name_scores)
        heard = 10 ** (found.levels_db.astype(np.float32) / 40)
        shares = found.shares.astype(np.float32)
        fits = np.zeros((len(likely), len(self.kinds)), np.float32)
        rivals = np.array([_likeness(shares, heard, spectra) for spectra in self._rivals])
        for column, (spectra, kind) in enumerate(zip(self._spectra, self.kinds, strict=True)):
            own = _likeness(shares, heard, spectra)
            if kind is None:
                fits[:, column] = np.interp(
                    own - np.sort(rivals, axis=0)[-RIVAL_PLACE], LEAD_OVER_RIVAL, (0, 1)
                )
            else:  # The spectra only decide between keywords of one kind.
                fits[:, column] = likely[:, kind] * (0.95 + 0.05 * (own >= rivals).mean(axis=0))
        shapes = (
            unit_rows(heard * shares**0.25)
            .reshape(len(heard), SHAPE_BANDS, BANDS // SHAPE_BANDS)
            .mean(axis=2)
        )
        return NoiseFeatures(
            found.frames + first_frame, likely.astype("f2"), shapes.astype("f2"), fits
        )


def _spectra(word: str) -> np.ndarray:
    """The roots of a keyword's magnitudes, so that its quieter bands count too."""
    return np.sqrt(keyword_atoms([word], CENTRES_HZ))


def _likeness(shares: np.ndarray, heard: np.ndarray, spectra: np.ndarray) -> np.ndarray:
    """For each frame, how well the best of `spectra` would stand out where the noise does.

    That is the cosine of the noise's `shares` and the spectrum over all that is `heard`, so what
    the music hides counts little. It is given as minus the log of what it lacks of 1.
    """
    lengths = np.sqrt((shares**2).sum(axis=1, keepdims=True) * (heard**-2 @ spectra.T**2))
    return -np.log(1.001 - ((shares / heard) @ spectra.T / (lengths + 1e-20)).max(axis=1))
