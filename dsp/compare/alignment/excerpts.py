"""Short excerpts of a recording from uneven places, as a path asks for them."""

import numpy as np

from dsp.audio.source import Audio


def read_excerpts(audio: Audio, starts: np.ndarray, size: int) -> np.ndarray:
    """Excerpts × channels × `size` finite samples. Neighbours share one read."""
    steps = np.diff(starts)
    excerpts = []
    for group in np.split(starts, np.flatnonzero((steps > 2 * size) | (steps < 0)) + 1):
        samples = audio.read(int(group[0]), int(group[-1]) + size)
        samples[~np.isfinite(samples)] = 0
        windows = np.lib.stride_tricks.sliding_window_view(samples.T.copy(), size, axis=1)
        excerpts.append(windows.swapaxes(0, 1)[group - group[0]])
    return np.concatenate(excerpts)
