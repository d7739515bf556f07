"""The shift-invariant kernel and its three searches (Fano Yela, 2020, section 4.3).

Frames are rows of magnitudes on a logarithmic frequency axis. A positive shift raises the pitch.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from dsp.graphs.neighbours import nearest, squared_distances
from dsp.progress import Progress, no_progress

# How many of the specmurt's first coefficients are dropped as broadband sound (α in eq. 30).
BROADBAND_QUEFRENCIES = 1
# The pruned search picks its k frames from a pool this many times as large (P = 2k in the thesis).
POOL = 3
# The share of the mean power that is added to the deconvolution's divisor, to keep it stable.
DAMPING = 0.1
# The share of a cell's magnitude that the estimate must explain for it to count as a partial.
PARTIAL_SHARE = 0.1
# Under a partial, the noise is taken to be at most this many times its level in nearby bins.
FLOOR_HEADROOM = 2.0


class Matches(NamedTuple):
    """Each array is queries × k, best match first."""

    frames: np.ndarray
    shifts: np.ndarray


def shifted(frames: np.ndarray, shifts: np.ndarray | int) -> np.ndarray:
    """Rows moved up by their number of bins, with zeros moving in (eq. 26)."""
    bins = frames.shape[1]
    origins = np.arange(bins) - np.reshape(shifts, (-1, 1))
    moved = np.take_along_axis(frames, np.clip(origins, 0, bins - 1), axis=1)
    return moved * ((origins >= 0) & (origins < bins))


def specmurt(frames: np.ndarray) -> np.ndarray:
    """The pattern of each frame without its pitch or its broadband part (eq. 29 and 30)."""
    return np.abs(scipy.fft.rfft(frames))[:, BROADBAND_QUEFRENCIES:]


def exhaustive_search(
    queries: np.ndarray,
    candidates: np.ndarray,
    k: int,
    reach: int,
    progress: Progress = no_progress,
) -> Matches:
    """Try every shift up to `reach` bins, and keep the k frames that are nearest at their best."""
    bins = queries.shape[1]
    best = np.full((len(queries), len(candidates)), np.inf, queries.dtype)
    best_shifts = np.zeros(best.shape, np.int16)
    tried = _smallest_first(min(reach, bins - 1))
    for done, shift in enumerate(tried.tolist()):
        progress(done / len(tried))
        kept = candidates[:, max(-shift, 0) : bins - max(shift, 0)]
        # The query's own energy is the same for every candidate and shift, so it is left out.
        distances = -2 * queries[:, max(shift, 0) : bins - max(-shift, 0)] @ kept.T
        distances += np.einsum("ij,ij->i", kept, kept)
        best_shifts[distances < best] = shift
        np.minimum(best, distances, out=best)
    frames = nearest(best, k)
    return Matches(frames, np.take_along_axis(best_shifts, frames, axis=1))


def specmurt_search(
    queries: np.ndarray,
    candidates: np.ndarray,
    k: int,
    reach: int,
    progress: Progress = no_progress,
) -> Matches:
    """Take the k nearest specmurts, and find each one's shift by deconvolution (eq. 31)."""
    frames = nearest(squared_distances(specmurt(queries), specmurt(candidates)), k)
    bins = queries.shape[1]
    tried = _smallest_first(min(reach, bins - 1))
    # The padding keeps any shift from wrapping around.
    size = scipy.fft.next_fast_len(2 * bins, real=True)
    spectra = scipy.fft.rfft(candidates, size)
    power = np.abs(spectra) ** 2
    inverses = spectra.conj() / (power + DAMPING * power.mean(axis=1, keepdims=True) + 1e-30)
    shifts = np.empty_like(frames)
    for row, query in enumerate(scipy.fft.rfft(queries, size)):
        progress(row / len(queries))
        responses = scipy.fft.irfft(query * inverses[frames[row]], size)
        shifts[row] = tried[responses[:, tried].argmax(axis=1)]
    return Matches(frames, shifts)


def pruned_search(
    queries: np.ndarray,
    candidates: np.ndarray,
    k: int,
    reach: int,
    progress: Progress = no_progress,
) -> Matches:
    """Let the specmurt search propose a pool, and keep the k that are nearest once shifted."""
    pool = specmurt_search(queries, candidates, POOL * k, reach, progress)
    distances = [
        np.square(shifted(candidates[frames], shifts) - query).sum(axis=1)
        for query, frames, shifts in zip(queries, *pool, strict=True)
    ]
    kept = nearest(np.stack(distances), k)
    return Matches(*(np.take_along_axis(found, kept, axis=1) for found in pool))


SEARCHES: dict[str, Callable[[np.ndarray, np.ndarray, int, int, Progress], Matches]] = {
    "exhaustive": exhaustive_search,
    "specmurt": specmurt_search,
    "pruned": pruned_search,
}


def shifted_median(candidates: np.ndarray, matches: Matches) -> np.ndarray:
    """For each query, the bin-wise median of its matches, moved to its pitch (eq. 28)."""
    rows = zip(*matches, strict=True)
    return np.stack([np.median(shifted(candidates[f], shifts), axis=0) for f, shifts in rows])


def with_partials_spared(mixture: np.ndarray, music: np.ndarray, radius: int) -> np.ndarray:
    """`music`, raised where it has a partial in the right place but too weak.

    Overtones are balanced differently in every note. Under a partial, the noise is taken to be
    at most twice its median over `radius` bins on each side.
    """
    noise = np.maximum(mixture - music, 0)
    padded = np.pad(noise, ((0, 0), (radius, radius)), mode="edge")
    floor = np.median(sliding_window_view(padded, 2 * radius + 1, axis=1), axis=2)
    raised = np.maximum(music, mixture - FLOOR_HEADROOM * floor)
    return np.where(music >= PARTIAL_SHARE * mixture, raised, music)


def _smallest_first(reach: int) -> np.ndarray:
    """Every shift, ordered so that a tie goes to the smallest."""
    return np.array(sorted(range(-reach, reach + 1), key=abs))
