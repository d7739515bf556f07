"""Compiled steps between the bins of one or two channels and their 2 × 2 matrices in bands.

A Hermitian matrix is four numbers: the two powers, and the real and imaginary cross term.
"""

import numpy as np

from dsp.restoration.prediction import compiled


@compiled
def covariances(spectra: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """4 × frames × bands, the mean over each band. A missing second channel is silent."""
    out = np.empty((4, spectra.shape[1], len(edges) - 1), np.float32)
    second = np.float32(len(spectra) - 1)
    for t in range(spectra.shape[1]):
        left, right = spectra[0, t], spectra[-1, t]
        for band in range(len(edges) - 1):
            a = b = real = imag = np.float32(0)
            for f in range(np.uint64(edges[band]), np.uint64(edges[band + 1])):
                x, y = left[f], right[f]
                a += x.real * x.real + x.imag * x.imag
                b += y.real * y.real + y.imag * y.imag
                real += x.real * y.real + x.imag * y.imag
                imag += x.imag * y.real - x.real * y.imag
            share = np.float32(1) / np.float32(edges[band + 1] - edges[band])
            out[0, t, band], out[1, t, band] = a * share, b * share * second
            out[2, t, band], out[3, t, band] = real * share * second, imag * share * second
    return out


@compiled
def mix(spectra: np.ndarray, matrices: np.ndarray, edges: np.ndarray) -> None:
    """Multiplies `spectra` in place by `matrices`, 4 × frames × bands."""
    for t in range(spectra.shape[1]):
        left, right = spectra[0, t], spectra[-1, t]
        for band in range(len(edges) - 1):
            a, b = matrices[0, t, band], matrices[1, t, band]
            real, imag = matrices[2, t, band], matrices[3, t, band]
            for f in range(np.uint64(edges[band]), np.uint64(edges[band + 1])):
                p, q, r, s = left[f].real, left[f].imag, right[f].real, right[f].imag
                right[f] = complex(b * r + real * p + imag * q, b * s + real * q - imag * p)
                left[f] = complex(a * p + real * r - imag * s, a * q + real * s + imag * r)
