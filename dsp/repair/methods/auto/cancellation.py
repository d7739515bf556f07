"""Sharpens a noise estimate where the music comes again in phase: loops, samples, held notes.

A mask cannot part two sounds in one cell. Subtracting a repeat of the music can.
"""

import numpy as np

from dsp.audio.source import ArrayAudio
from dsp.repair.scenes.repeats import find_repeats
from dsp.repair.scenes.scene import Scene
from dsp.transforms.bands import spread, wide_band_edges
from dsp.transforms.smoothing import box_smoothed
from dsp.transforms.stft import Stft, magnitude

# The second repair network learned from this step's result, so a change needs retraining.
# More repeats, or looser ones, cancel more music, but may also fit a part of the noise.
REPEATS, LEAST_LIKENESS = 3, 0.5
# A longer window forgives a repeat that is a little late, and smears the noise in time.
MARGIN_S, WINDOW_S = 0.2, 0.186
# Narrower bands follow a repeat's colour better, with less to fit each gain on.
BANDS_PER_OCTAVE, NARROWEST_BAND = 3, 8
ROUNDS, RIDGE = 3, 0.01  # more rounds cost time; more ridge is steadier, and cancels less
# The share of the music that repeats miss. Lower trusts them more: deeper cancelling where they are
# exact, and lost music where they are not.
FIRST_UNEXPLAINED, LEAST_UNEXPLAINED = 0.3, 0.005
TINY = 1e-14


def cancel_repeats(scene: Scene, noise: np.ndarray) -> tuple[np.ndarray, list[int]]:
    """A better `noise` for the scene, and the centres of the repeats that gave it."""
    audio, margin = scene.audio, round(MARGIN_S * scene.audio.rate)
    mixture = audio.read(scene.start - margin, scene.stop + margin)
    padded, length = np.pad(noise, ((margin, margin), (0, 0))), len(mixture)
    found = find_repeats(scene, mixture - padded, REPEATS, LEAST_LIKENESS)
    starts = [repeat.start for repeat in found]
    if not starts:
        return noise, []
    stft, level = Stft.lasting(WINDOW_S, audio.rate), np.abs(mixture).max()
    mixed, first_noise, *repeats = (
        stft.forward(ArrayAudio(samples / level, audio.rate), stft.frames_touching(0, length))
        for samples in (mixture, padded, *(audio.read(start, start + length) for start in starts))
    )
    better = stft.inverse(_noise_beside(mixed, first_noise, np.stack(repeats)), 0, length)
    return better[margin:-margin] * level, [start + length // 2 for start in starts]


def _noise_beside(mixture: np.ndarray, noise: np.ndarray, repeats: np.ndarray) -> np.ndarray:
    """Alternates between fitting the repeats and sharing out what they leave unexplained."""
    bins = mixture.shape[2]
    edges = wide_band_edges(bins, BANDS_PER_OCTAVE, NARROWEST_BAND)
    music_power = box_smoothed(magnitude(mixture - noise) ** 2, 1) + TINY
    noise_power = box_smoothed(magnitude(noise) ** 2, 4)
    noisy = noise_power > 0
    unexplained = np.full(bins, FIRST_UNEXPLAINED, np.float32)  # of the music's power
    for _ in range(ROUNDS):
        rest_power = music_power * unexplained
        left = mixture - _prediction(mixture, repeats, 1 / (noise_power + rest_power), edges)
        left_power, share = magnitude(left) ** 2, noise_power / (noise_power + rest_power)
        clear = (1 - share) ** 2
        found, expected = (
            np.add.reduceat((clear * power).sum(axis=0), edges[:-1])
            for power in (clear * left_power + share * rest_power, music_power)
        )
        unexplained = spread(np.clip(found / (expected + 1e-30), LEAST_UNEXPLAINED, 1), edges)
        noise_power = box_smoothed(share * (share * left_power + rest_power), 4) * noisy
    share = noise_power / (noise_power + music_power * unexplained)
    return left * (share * (1 - unexplained)) + noise * unexplained


def _prediction(
    mixture: np.ndarray, repeats: np.ndarray, weights: np.ndarray, edges: np.ndarray
) -> np.ndarray:
    """The weighted least-squares mix of the repeats, with a complex gain for each in each band."""
    count, bins = len(repeats), mixture.shape[2]
    rows = np.concatenate([repeats, mixture[None]]) * np.sqrt(weights)
    rows = np.ascontiguousarray(rows.reshape(count + 1, -1, bins).transpose(2, 0, 1))
    products = np.add.reduceat(rows.conj() @ rows.transpose(0, 2, 1), edges[:-1]).astype(complex)
    gram, wanted = products[:, :count, :count], products[:, :count, count:]
    ridge = RIDGE * np.einsum("bjj->b", gram).real / count + 1e-9
    gains = np.linalg.solve(gram + ridge[:, None, None] * np.eye(count), wanted)[..., 0]
    return (repeats * spread(gains.T.astype(np.complex64), edges)[:, None, None]).sum(axis=0)
