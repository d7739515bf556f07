"""The multichannel Wiener filter: sources differ in direction as well as in level."""

import numpy as np

DIFFUSE_SHARE = 0.05  # of every covariance, so that each can be inverted


def spatial_covariance(spectra: np.ndarray, weights: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Bands × channels × channels, of trace 1, from cells weighted by frames × bins."""
    by_bin = spectra.transpose(2, 0, 1)
    outer = (by_bin * weights.T[:, None]) @ by_bin.conj().transpose(0, 2, 1)
    summed = np.add.reduceat(outer, edges[:-1]).astype(np.complex128)
    summed /= np.einsum("bcc->b", summed).real[:, None, None] + 1e-300
    return (summed + DIFFUSE_SHARE * np.eye(len(spectra)) / len(spectra)) / (1 + DIFFUSE_SHARE)


def wiener_part(spectra: np.ndarray, share: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The spectra of one source of two, given its `share` of each cell's power (frames × bins).

    This is v1 R1 (v1 R1 + v2 R2)^-1 x, with a covariance R for each source and band. In the
    basis that makes both covariances diagonal, the filter is a plain mask.
    """
    if len(spectra) == 1:
        return spectra * share
    own = spatial_covariance(spectra, share**2, edges)
    other = spatial_covariance(spectra, (1 - share) ** 2, edges)
    colour = np.linalg.cholesky(other)
    whiten = np.linalg.inv(colour)
    ratios, basis = np.linalg.eigh(whiten @ own @ whiten.conj().transpose(0, 2, 1))
    widths = np.diff(edges)
    into = np.repeat((basis.conj().transpose(0, 2, 1) @ whiten).astype(np.complex64), widths, 0)
    back = np.repeat((colour @ basis).astype(np.complex64), widths, 0)
    power = np.repeat(ratios.astype(np.float32), widths, 0)[:, :, None] * share.T[:, None]
    mask = power / (power + (1 - share.T[:, None]))
    return (back @ (mask * (into @ spectra.transpose(2, 0, 1)))).transpose(1, 2, 0)
