"""Kernel backfitting (Fano Yela, 2020, section 3.1): filter, refit each source, repeat."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dsp.kam.spatial import add_image_powers, covariances, filter_pair
from dsp.transforms.stft import magnitude

# A magnitude that stands in for zero. It is far below any sound, but float32 can hold its square.
TINY = 1e-9


@dataclass(frozen=True)
class Model:
    """One source to separate.

    `fit` takes the median over the source's kernel. A source without one gets what the others
    leave.
    """

    fit: Callable[[np.ndarray], np.ndarray] | None
    gains: np.ndarray  # A gain for each bin, applied to the source's magnitude.
    point: bool = False  # Whether the source sounds from one direction at every frequency.


def backfit(
    spectra: np.ndarray,
    models: Sequence[Model],
    groups: np.ndarray,
    iterations: int,
    mask: str,
    check: Callable[[], None] = lambda: None,
) -> np.ndarray:
    """The spectra of each group of sources (a row of the boolean `groups`).

    `check` is called between steps, and may raise to cancel.
    """
    mixture = magnitude(spectra)
    spatial = mask == "spatial" and len(spectra) > 1
    shares = np.empty((len(models), *mixture.shape), np.float32)
    points = np.array([model.point for model in models])
    for iteration in range(iterations):
        if iteration and spatial:
            shares = _image_magnitudes(spectra, shares, points)
        elif iteration:
            shares *= mixture
        for share, model in zip(shares, models, strict=True):
            check()
            share[:] = model.fit(share if iteration else mixture) * model.gains if model.fit else 0
        _to_shares(shares, mixture, models, mask)
    if spatial:
        return _images(spectra, shares, points, groups)
    return np.stack([spectra * shares[group].sum(axis=0) for group in groups])


def gaussian_mask(mixture: np.ndarray, estimate: np.ndarray) -> np.ndarray:
    """How close the mixture is to an estimate on a log scale (eq. 20, with λ = 1)."""
    return np.exp(-0.5 * np.log((mixture + TINY) / (estimate + TINY)) ** 2)


def _to_shares(fits: np.ndarray, mixture: np.ndarray, models: Sequence[Model], mask: str) -> None:
    """Turn fitted magnitudes, in place, into shares of each cell that sum to 1."""
    free = [j for j, model in enumerate(models) if not model.fit]
    if mask == "gaussian":
        for fit, model in zip(fits, models, strict=True):
            fit[:] = gaussian_mask(mixture, fit) if model.fit else 0
    if free:
        left = np.maximum((1 if mask == "gaussian" else mixture) - fits.sum(axis=0), 0)
        for j in free:
            fits[j] = left * models[j].gains / len(free)
    fits += TINY
    if mask != "gaussian":
        fits *= fits
    fits /= fits.sum(axis=0)


def _images(
    spectra: np.ndarray, shares: np.ndarray, points: np.ndarray, groups: np.ndarray
) -> np.ndarray:
    """The multichannel Wiener filter. More than two channels are taken in pairs."""
    parts = []
    for first in range(0, len(spectra), 2):
        pair = np.ascontiguousarray(spectra[first : first + 2])
        if len(pair) == 2:
            parts.append(filter_pair(pair, shares, covariances(pair, shares, points), groups))
        else:
            parts.append(np.stack([pair * shares[group].sum(axis=0) for group in groups]))
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)


def _image_magnitudes(spectra: np.ndarray, shares: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The `magnitude` of each source's image."""
    powers = np.zeros(shares.shape, np.float32)
    for first in range(0, len(spectra), 2):
        pair = np.ascontiguousarray(spectra[first : first + 2])
        if len(pair) == 2:
            add_image_powers(pair, shares, covariances(pair, shares, points), powers)
        else:
            powers += (shares * magnitude(pair)) ** 2
    powers /= len(spectra)
    return np.sqrt(powers, out=powers)
