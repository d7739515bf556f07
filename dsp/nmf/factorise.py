"""Multiplicative updates for the generalised Kullback-Leibler divergence (KAM thesis, eq. 33).

Frames are rows: magnitudes (frames × bins) ≈ activations (frames × atoms) @ atoms (atoms × bins).
Scale magnitudes to a mean near 1 first.
"""

import numpy as np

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
