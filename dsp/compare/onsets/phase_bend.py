"""The inner loop of phase novelty, compiled: NumPy's arctangent alone takes most of the time."""

import numpy as np
from numba import njit

# arctan(x) / x as a polynomial in x², highest power first (Abramowitz and Stegun, 4.4.49).
_ARCTAN = (
    0.0028662257, -0.0161657367, 0.0429096138, -0.0752896400, 0.1065626393,
    -0.1420889944, 0.1999355085, -0.3333314528, 1.0,
)  # fmt: skip
_IN_TURNS = tuple(np.float32(term / (2 * np.pi)) for term in _ARCTAN)
_ZERO, _QUARTER, _HALF, _TINY = np.array([0, 0.25, 0.5, 1e-30], np.float32)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def phase_bends(spectra: np.ndarray, phase: np.ndarray, step: np.ndarray) -> np.ndarray:
    """Σₖ |φ″| in turns, for each frame of `spectra` (frames × bins, complex64).

    `phase` and `step` hold φ and φ′ of the frame before, and are updated for the next call.
    """
    sums = np.empty(len(spectra))
    for frame in range(len(spectra)):
        total = _ZERO
        for k in range(len(phase)):
            x, y = spectra[frame, k].real, spectra[frame, k].imag
            ratio = min(abs(x), abs(y)) / max(abs(x), abs(y), _TINY)
            turn = _ZERO
            for term in _IN_TURNS:
                turn = turn * (ratio * ratio) + term
            turn *= ratio
            turn = _QUARTER - turn if abs(y) > abs(x) else turn
            turn = _HALF - turn if x < _ZERO else turn
            turn = -turn if y < _ZERO else turn
            bend = turn - phase[k] - step[k]
            # This takes the principal argument once, for both differences.
            total += abs(bend - np.rint(bend))
            step[k], phase[k] = turn - phase[k], turn
        sums[frame] = total
    return sums
