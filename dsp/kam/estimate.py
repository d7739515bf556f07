"""The median estimate and the soft mask (Fano Yela, 2020, section 3.2)."""

import numpy as np


def median_of(frames: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """For each row of `neighbours`, the bin-wise median of those rows of `frames` (eq. 18)."""
    return np.stack([np.median(frames[chosen], axis=0) for chosen in neighbours])


def soft_mask(mixture: np.ndarray, music: np.ndarray, noise_weight: float = 1.0) -> np.ndarray:
    """The music's share S / (S + N) of each bin, with N = max(X - S, 0) (eq. 19)."""
    noise = noise_weight * np.maximum(mixture - music, 0)
    return 1 - noise / np.maximum(music + noise, 1e-20)
