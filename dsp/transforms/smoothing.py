"""Moving averages whose sums stay exact across a spectrum's huge range of levels."""

import numpy as np


def box_smoothed(values: np.ndarray, radius: int) -> np.ndarray:
    """The mean of 2 × radius + 1 neighbours along the last axis, repeating the ends."""
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(radius, radius)], mode="edge")
    total = values.copy()
    for shift in range(2 * radius + 1):
        if shift != radius:
            total += padded[..., shift : shift + values.shape[-1]]
    return total / (2 * radius + 1)


def gaussian_smoothed(curve: np.ndarray, sigma: float) -> np.ndarray:
    """A curve under a Gaussian of `sigma` points, repeating the ends."""
    radius = int(3 * sigma) + 1
    kernel = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)
    return np.convolve(np.pad(curve, radius, mode="edge"), kernel / kernel.sum(), "valid")
