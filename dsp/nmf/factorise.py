"""Multiplicative updates for the generalised Kullback-Leibler divergence (Fano Yela, 2020, eq. 33).

Frames are rows: magnitudes (frames × bins) ≈ activations (frames × atoms) @ atoms (atoms × bins).
Scale magnitudes to a mean near 1 first.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from dsp.progress import Progress, no_progress
from dsp.threads import CORES, single_threaded_blas

# The smallest activation and the smallest value in an atom. They prevent division by zero, and keep
# float32 clear of denormal numbers, which are very slow.
FLOOR = np.float32(1e-7)
ATOM_FLOOR = np.float32(1e-12)
# The number of cells that are updated together, while they are in the processor's cache.
BLOCK_CELLS = 1 << 18
# The number of groups into which the blocks are dealt, to be worked on side by side.
LANES = 4


def unit_sums(atoms: np.ndarray) -> np.ndarray:
    """Atoms scaled to sum to 1, so that an activation is the amount that its atom explains."""
    return (atoms / np.maximum(atoms.sum(axis=1, keepdims=True), 1e-30)).astype(np.float32)


def even_activations(magnitudes: np.ndarray, atoms: int) -> np.ndarray:
    """The start at which every atom explains an equal share of each frame."""
    return np.repeat(magnitudes.sum(axis=1, keepdims=True) / atoms, atoms, axis=1)


def update_activations(magnitudes: np.ndarray, activations: np.ndarray, atoms: np.ndarray) -> None:
    """One update in place, for atoms that each sum to 1."""
    ratio = activations @ atoms
    ratio += FLOOR
    activations *= np.divide(magnitudes, ratio, out=ratio) @ atoms.T
    np.maximum(activations, FLOOR, out=activations)


def random_atoms(magnitudes: np.ndarray, count: int) -> np.ndarray:
    """A repeatable start: frames spread over the input, blended with their mean and jittered."""
    random = np.random.default_rng(0)
    frames = magnitudes[np.linspace(0, len(magnitudes) - 1, count).astype(int)]
    blend = unit_sums(frames) + unit_sums(magnitudes.mean(axis=0, keepdims=True) + FLOOR)
    return unit_sums(blend * random.uniform(0.5, 1.5, blend.shape))


def factorise(
    magnitudes: np.ndarray,
    activations: np.ndarray,
    atoms: np.ndarray,
    updates: int,
    *,
    fixed: int = 0,
    progress: Progress = no_progress,
) -> None:
    """Improve `activations` and `atoms` in place; the first `fixed` atoms stay (eq. 33 and 35).

    All arrays are float32. Atoms must sum to 1, and still do afterwards.
    """
    free, free_use = atoms[fixed:], activations[:, fixed:]
    np.maximum(activations, FLOOR, out=activations)  # A silent frame would start at zero.
    # The number of lanes is fixed, so that the sums do not depend on the machine's cores.
    count = 1 if magnitudes.size <= BLOCK_CELLS else LANES
    blocks = count * -(-magnitudes.size // (count * BLOCK_CELLS))
    rows = max(1, -(-len(magnitudes) // max(blocks, 1)))
    lanes = [range(lane * rows, len(magnitudes), count * rows) for lane in range(count)]

    def sweep(lane: range) -> np.ndarray:
        """Both halves of an update on each block of frames, while it is still in the cache."""
        pull, scratch = np.zeros_like(free), np.empty((rows, atoms.shape[1]), np.float32)
        for start in lane:
            block, use = magnitudes[start : start + rows], activations[start : start + rows]
            ratio = scratch[: len(block)]
            use *= np.divide(block, np.matmul(use, floored, out=ratio), out=ratio) @ columns
            np.maximum(use, FLOOR, out=use)
            if len(free):
                np.divide(block, np.matmul(use, floored, out=ratio), out=ratio)
                pull += use[:, fixed:].T @ ratio
        return pull

    with single_threaded_blas(), ThreadPoolExecutor(CORES) as pool:
        for update in range(updates):
            progress(update / updates)
            floored, columns = np.maximum(atoms, ATOM_FLOOR), np.ascontiguousarray(atoms.T)
            pull = sum(pool.map(sweep, lanes)) if len(lanes) > 1 else sweep(lanes[0])
            if len(free):
                free *= pull / free_use.sum(axis=0)[:, None]
                np.maximum(free, ATOM_FLOOR, out=free)
                sums = free.sum(axis=1)
                free /= sums[:, None]
                free_use *= sums
