"""Lowers steady noise, given its print, by gains that a small network chooses.

Each band of a pair of channels is first split into the direction that the music takes and the one
across it. Noise fills both, so the second can mostly go at no cost.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from dsp.audio.source import Audio
from dsp.networks import run_network
from dsp.transforms.stft import Stft

# The network learned with these sizes: a change needs a new VERSION, and retraining.
VERSION = 1
NETWORK = "hiss"
WINDOW_S = 0.093  # The length of the analysis window.
# This many of the lowest bins are bands of their own. Above them, bins are pooled at this
# resolution.
SINGLE_BINS, BANDS_PER_OCTAVE = 176, 36
# The frames on each side that the network sees, and the bands on each side that one feature
# averages.
CONTEXT_FRAMES, NEIGHBOURS = 4, 16
TINY = 1e-30

# The noise's covariance at the frames with these centres: pairs of channels × 4 × frames × bands.
# Noise that does not change may have a single frame.
NoiseAt = Callable[[np.ndarray], np.ndarray]


def transform(rate: int) -> Stft:
    return Stft.lasting(WINDOW_S, rate)


@cache
def edges_of(stft: Stft) -> np.ndarray:
    bins = stft.size // 2 + 1
    wide = SINGLE_BINS * 2 ** (np.arange(10 * BANDS_PER_OCTAVE) / BANDS_PER_OCTAVE)
    return np.unique(np.minimum(np.append(np.arange(SINGLE_BINS), wide), bins).astype(np.int64))


def denoised(audio: Audio, start: int, stop: int, noise_at: NoiseAt, floor: float) -> np.ndarray:
    """Samples × channels. No gain falls below `floor`."""
    # This is imported late, because it loads numba.
    from dsp.restoration.mixing import covariances, mix

    stft, inner = transform(audio.rate), slice(CONTEXT_FRAMES, -CONTEXT_FRAMES)
    frames, edges = stft.frames_touching(start, stop), edges_of(stft)
    wider = range(frames.start - CONTEXT_FRAMES, frames.stop + CONTEXT_FRAMES)
    spectra = stft.forward(audio, wider)
    for number, noise in enumerate(noise_at(np.array(wider) * stft.hop)):
        pair = spectra[2 * number : 2 * number + 2]
        if noise.any():
            heard = covariances(pair, edges)
            axis = main_axis(heard, noise.mean(axis=1))
            seen = features(ratios(heard, noise, axis), edges)
            main, side = floor + (1 - floor) * run_network(NETWORK, VERSION, cues=seen)[0]
            mean, half = (main + side) / 2, (main - side) / 2
            tilt, real, imag = half * axis[:, None]
            mix(pair, np.stack([mean + tilt, mean - tilt, real, imag]), edges)
    return stft.inverse(spectra[:, inner], start, stop)


def main_axis(heard: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """3 × bands: where the music lies, as a unit vector of balance and of the two cross terms."""
    music = heard.mean(axis=1, dtype=float) - noise
    if not heard[1].any():
        music = np.array([[1.0], [0], [0], [0]]) + 0 * music
    axis = np.stack([(music[0] - music[1]) / 2 + TINY, music[2], music[3]])
    return (axis / np.linalg.norm(axis, axis=0)).astype(np.float32)


def along(covariance: np.ndarray, axis: np.ndarray) -> np.ndarray:
    """The power along `axis`, and across it."""
    left, right, real, imag = covariance
    mean, tilt = (left + right) / 2, (left - right) / 2 * axis[0] + real * axis[1] + imag * axis[2]
    return np.maximum(np.stack([mean + tilt, mean - tilt]), 0)


def noise_along(noise: np.ndarray, axis: np.ndarray) -> np.ndarray:
    powers = along(noise, axis).reshape(2, -1, axis.shape[1])  # One print serves every frame.
    return (powers + 1e-3 * powers.sum(axis=0) + 1e-9 * powers.max() + TINY).astype(np.float32)


def ratios(heard: np.ndarray, noise: np.ndarray, axis: np.ndarray) -> np.ndarray:
    """2 × frames × bands: the power over that of the noise, in each direction."""
    return along(heard, axis) / noise_along(noise, axis)


def features(ratios: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """8 × frames × bands."""
    out = np.empty((8, *ratios.shape[1:]), np.float32)
    out[:2] = np.log(np.minimum(ratios, 1e7) + np.float32(0.3)) / 3
    out[2:4] = out[:2].mean(axis=1, keepdims=True)
    out[4] = out[0].mean(axis=1, keepdims=True)
    rise = np.pad(out[0] - out[2], ((0, 0), (NEIGHBOURS + 1, NEIGHBOURS))).cumsum(axis=1)
    out[5] = (rise[:, 2 * NEIGHBOURS + 1 :] - rise[:, : -2 * NEIGHBOURS - 1]) / NEIGHBOURS
    out[6], out[7] = np.log(edges[1:]) / 3 - 1.5, 1 / np.sqrt(np.diff(edges))
    return out
