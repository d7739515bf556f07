"""How much of each cell is noise, by fixed rules."""

import numpy as np

from dsp.nmf.exemplars import Split
from dsp.repair.methods.auto.explanation import TINY, Explanation
from dsp.transforms.smoothing import gaussian_smoothed

NOISE_GAIN = 1.25
DOUBT, DOUBT_WIDTH_BANDS = 10.0, 30.0
CERTAIN_SHARE, CERTAINTY_SLOPE = 0.7, 3
FILL, QUIET_LEVEL = 0.6, 0.4


def noise_share(found: Explanation, weight: float) -> np.ndarray:
    """Frames × bands, 0 to 1. `weight` scales the noise estimate."""
    noise = found.split.noise * (NOISE_GAIN * weight)
    noise *= _certainty(found.split.music, noise, found.painted)
    if found.control:
        noise *= _trust(found.split, found.control, found.painted)
    return _share(found.mixture, found.split.music, noise)


def _certainty(music: np.ndarray, noise: np.ndarray, painted: np.ndarray) -> float:
    """Near 0 when even the noisiest moment looks like music, so a stray stroke does no harm."""
    music_level, noise_level = ((np.sqrt(part) * painted).sum(axis=1) for part in (music, noise))
    share = gaussian_smoothed(noise_level / ((music_level + music_level.mean()) / 2 + TINY), 1.0)
    return min(1.0, float(share.max()) / CERTAIN_SHARE) ** CERTAINTY_SLOPE


def _trust(split: Split, control: Split, painted: np.ndarray) -> np.ndarray:
    """Per band, near 0 where as much "noise" is found in clean frames nearby as in the paint."""

    def noisiness(found: Split, cells: np.ndarray) -> np.ndarray:
        noise, music = (
            gaussian_smoothed((part.astype(float) ** 2 * cells).sum(axis=0), DOUBT_WIDTH_BANDS)
            for part in (found.noise, found.music)
        )
        return (noise + 1e-30) / (music + 1e-30)

    false_alarm = noisiness(control, painted.max(axis=0)) / noisiness(split, painted)
    return 1 / np.sqrt(1 + DOUBT * false_alarm)


def _share(mixture: np.ndarray, music: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Wiener's N² / (S² + N²), eased in quiet cells, where it would cut audible holes."""
    wiener = noise**2 / (music**2 + noise**2 + TINY)
    level_keeping = 1 - np.minimum(music / (mixture + TINY), 1)
    quiet = FILL / (1 + music**2 / (QUIET_LEVEL**2 * np.mean(music**2) + TINY))
    return np.minimum(wiener, wiener + quiet * (level_keeping - wiener))
