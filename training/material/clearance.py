"""How far a noise stands out from the music, where it stands out most."""

import numpy as np

from dsp.detection.spectra import CENTRES_HZ

_OCTAVES = np.log2(CENTRES_HZ[:, None] / (125 * 2.0 ** np.arange(0, 6.6, 0.5)))
IN_OCTAVES = ((_OCTAVES >= 0) & (_OCTAVES < 1)).astype(np.float32)  # Bands × overlapping octaves.


def clearance_db(noise: np.ndarray, music: np.ndarray) -> float:
    """From powers in the detector's frames × bands: their ratio in the best octave and 0.1 s."""
    octaves = (part @ IN_OCTAVES for part in (noise, music + 1e-9 * music.max() + 1e-20))
    over, under = (x[:-3] + x[1:-2] + x[2:-1] + x[3:] for x in octaves)
    return float(10 * np.log10((over / under).max() + 1e-12))
