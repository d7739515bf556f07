"""Multiplicative updates for the generalised Kullback-Leibler divergence (KAM thesis, eq. 33).

Frames are rows: magnitudes (frames × bins) ≈ activations (frames × atoms) @ atoms (atoms × bins).
"""

import numpy as np

TINY = np.float32(1e-12)


def unit_sums(atoms: np.ndarray) -> np.ndarray:
    """Atoms scaled to sum to 1, so that an activation is the amount that its atom explains."""
    return atoms / np.maximum(atoms.sum(axis=1, keepdims=True), TINY)


def fit_activations(magnitudes: np.ndarray, atoms: np.ndarray, updates: int) -> np.ndarray:
    """Activations for fixed atoms that each sum to 1."""
    activations = np.repeat(magnitudes.sum(axis=1, keepdims=True) / len(atoms), len(atoms), axis=1)
    for _ in range(updates):
        activations *= (magnitudes / (activations @ atoms + TINY)) @ atoms.T
        np.maximum(activations, TINY, out=activations)
    return activations
