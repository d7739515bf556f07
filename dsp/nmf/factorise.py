"""Multiplicative updates for the generalised Kullback-Leibler divergence (KAM thesis, eq. 33).

Frames are rows: magnitudes (frames × bins) ≈ activations (frames × atoms) @ atoms (atoms × bins).
Scale magnitudes to a mean near 1 first.
"""

import numpy as np

from dsp.progress import Progress, no_progress

FLOOR = np.float32(1e-7)  # also keeps float32 clear of denormals, which are very slow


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
    ratio = np.empty_like(magnitudes)
    free, free_use = atoms[fixed:], activations[:, fixed:]

    def misfit() -> np.ndarray:
        np.add(np.matmul(activations, atoms, out=ratio), FLOOR, out=ratio)
        return np.divide(magnitudes, ratio, out=ratio)

    for update in range(updates):
        progress(update / updates)
        activations *= misfit() @ atoms.T
        np.maximum(activations, FLOOR, out=activations)
        if len(free):
            free *= free_use.T @ misfit()
            free /= free_use.sum(axis=0)[:, None]
            np.maximum(free, 1e-12, out=free)
            sums = free.sum(axis=1)
            free /= sums[:, None]
            free_use *= sums
