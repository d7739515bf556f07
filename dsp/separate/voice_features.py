"""What the voice network sees. Any change here needs a new VERSION, and training again."""

import numpy as np
import scipy

from dsp.transforms.stft import Stft

NETWORK, VERSION = "voice", 1
WINDOW_S = 0.064
# The first bin of each band: every bin up to 4 kHz, and then wider bands up to 16 kHz.
EDGES = np.concatenate([np.arange(256), np.geomspace(256, 1024, 65).round()]).astype(int)
BANDS = len(EDGES) - 1
FEATURES = 4
AROUND_FRAMES = 95  # Each level is judged against so many frames around it, which last 3 s.
FLOOR = 1e-8  # The lowest power that is told apart, as a share of the power around it.


def transform(rate: int) -> Stft:
    """The network sees every other frame of this transform."""
    return Stft.lasting(WINDOW_S, rate)


def banded(values: np.ndarray) -> np.ndarray:
    """The sum over each band's bins, along the last axis. Bands beyond the last bin are 0."""
    starts = EDGES[:-1][EDGES[:-1] < values.shape[-1]]
    sums = np.add.reduceat(values[..., : EDGES[-1]], starts, axis=-1)
    return np.pad(sums, [(0, 0)] * (values.ndim - 1) + [(0, BANDS - len(starts))])


def voice_features(spectra: np.ndarray) -> np.ndarray:
    """Features × frames × bands, of one or two channels × frames × bins. Gain does not matter."""
    left, right = spectra[0], spectra[-1]
    powers = banded(np.abs(spectra) ** 2)
    both = powers[0] + powers[-1]
    around = scipy.ndimage.uniform_filter1d(both.sum(axis=1, dtype=float), AROUND_FRAMES)
    around = np.maximum(around, 1e-9 * around.max() + 1e-25).astype(np.float32)[:, None]
    level = np.log10(both / around / np.diff(EDGES).astype("f4") + np.float32(FLOOR)) / 2 + 2
    change = level - scipy.ndimage.uniform_filter1d(level, AROUND_FRAMES, axis=0)
    both += np.float32(FLOOR) * around
    width = np.sqrt(banded(np.abs(left - right) ** 2) / both)
    return np.stack([level, 2 * change, width, (powers[0] - powers[-1]) / both])
