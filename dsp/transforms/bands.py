"""Neighbouring bins pooled into bands: single bins in the bass, a musical interval above."""

from functools import cache

import numpy as np


@cache
def band_edges(bins: int, per_octave: int) -> np.ndarray:
    """The first bin of each band, then `bins`. No band is narrower than one bin."""
    edges, ratio = [0], 2 ** (1 / per_octave)
    while edges[-1] < bins:
        edges.append(max(edges[-1] + 1, int(edges[-1] * ratio)))
    return np.minimum(edges, bins)


def wide_band_edges(bins: int, per_octave: int, narrowest: int) -> np.ndarray:
    """`band_edges` on multiples of `narrowest` bins."""
    return np.append(np.unique(band_edges(bins, per_octave)[:-1] // narrowest * narrowest), bins)


def pooled(magnitudes: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The root of each band's energy, along the last axis."""
    return np.sqrt(np.add.reduceat(magnitudes * magnitudes, edges[:-1], axis=-1))


def spread(values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Each band's value on every bin of the band, along the last axis."""
    return np.repeat(values, np.diff(edges), axis=-1)
