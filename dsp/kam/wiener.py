"""The multichannel Wiener filter: sources differ in direction as well as in level."""

from itertools import combinations_with_replacement

import numpy as np

from dsp.transforms.bands import spread

# The share of each covariance that comes from all directions alike, so that it can be inverted. It
# also limits the trust in a direction that was measured on few frames.
DIFFUSE_SHARE = 0.05


def spatial_covariance(spectra: np.ndarray, weights: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Each band's covariance between the channels, scaled to a trace of 1.

    `weights` is ... × frames × bins, and the result is ... × bands × channels × channels.
    """
    channels = len(spectra)
    summed = np.empty((*weights.shape[:-2], len(edges) - 1, channels, channels), complex)
    for one, other in combinations_with_replacement(range(channels), 2):
        products = spectra[one] * spectra[other].conj()
        parts = (np.einsum("...tf,tf->...f", weights, p) for p in (products.real, products.imag))
        real, imaginary = (np.add.reduceat(part, edges[:-1], axis=-1) for part in parts)
        summed[..., one, other] = real + 1j * imaginary
        summed[..., other, one] = summed[..., one, other].conj()
    summed /= np.einsum("...cc->...", summed).real[..., None, None] + 1e-300
    return (summed + DIFFUSE_SHARE * np.eye(channels) / channels) / (1 + DIFFUSE_SHARE)


def wiener_part(spectra: np.ndarray, share: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The spectra of one source of two, given its `share` of each cell's power (frames × bins).

    This is v1 R1 (v1 R1 + v2 R2)^-1 x, with a covariance R for each source and band. In the
    basis that makes both covariances diagonal, the filter is a plain mask.
    """
    if len(spectra) == 1:
        return spectra * share
    own, other = spatial_covariance(spectra, np.stack([share, 1 - share]) ** 2, edges)
    colour = np.linalg.cholesky(other)
    whiten = np.linalg.inv(colour)
    ratios, basis = np.linalg.eigh(whiten @ own @ whiten.conj().transpose(0, 2, 1))
    power = spread(ratios.T.astype(np.float32), edges)[:, None] * share
    turned = mixed_by_band(basis.conj().transpose(0, 2, 1) @ whiten, spectra, edges)
    turned *= power / (power + (1 - share))
    return mixed_by_band(colour @ basis, turned, edges)


def mixed_by_band(matrices: np.ndarray, spectra: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Each band's matrix applied to the channels: far quicker than many tiny matrix products."""
    gains = spread(matrices.transpose(2, 1, 0).astype(np.complex64), edges)[:, :, None]
    out = gains[0] * spectra[0]
    for gain, channel in zip(gains[1:], spectra[1:], strict=True):
        out += gain * channel
    return out
