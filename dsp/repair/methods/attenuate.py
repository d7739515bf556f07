"""Turns the paint down, by a set amount or to the level beside it."""

import numpy as np

from dsp.parameters import Parameter
from dsp.progress import Progress
from dsp.repair.methods.method import Estimate, Method, Values
from dsp.repair.scenes.scene import Scene
from dsp.transforms.bands import band_edges, pooled, spread
from dsp.transforms.smoothing import box_smoothed
from dsp.transforms.stft import magnitude

WINDOW_S, BANDS_PER_OCTAVE = 0.046, 12  # The analysis window, and its resolution in frequency.
BESIDE_FRAMES = 24  # The number of clean frames at each end that give the level beside the paint.
# How far auto turns the paint down, in dB, if there is no sound beside it to match.
WITHOUT_SIDES_DB = 20.0

AMOUNT = Parameter(
    "down_db", "Turn down", 0, 60, 0, "dB",
    "How far to lower the paint. On auto, each frequency drops to its level beside the paint.",
    low_means="auto",
)  # fmt: skip


def estimate(scene: Scene, values: Values, progress: Progress) -> Estimate:
    progress(0.0)
    if down_db := values["down_db"] or (0 if scene.has_clean else WITHOUT_SIDES_DB):
        share = np.float32(1 - 10 ** (-down_db / 20))
        return Estimate(scene.audio.read(scene.start, scene.stop) * share, np.zeros(0, int))
    stft = scene.stft(WINDOW_S)
    edges, spectra = band_edges(stft.size // 2 + 1, BANDS_PER_OCTAVE), scene.spectra(stft)
    ends = np.array(scene.paint.span) / stft.hop
    sides = [scene.nearest_clean(stft, end, BESIDE_FRAMES) for end in ends]
    before, after = (_power(scene.clean_spectra(stft, side), edges).mean(axis=0) for side in sides)
    along = np.interp(scene.frames(stft), ends, [0, 1])[:, None]
    ceiling = before ** (1 - along) * after**along
    power = box_smoothed(_power(spectra, edges).T, 1).T
    share = 1 - np.sqrt(np.minimum(ceiling / (power + 1e-300), 1)).astype(np.float32)
    noise = scene.samples(stft, spectra * spread(share, edges))
    return Estimate(noise, np.concatenate(sides) * stft.hop)


def _power(spectra: np.ndarray, edges: np.ndarray) -> np.ndarray:
    return box_smoothed(pooled(magnitude(spectra).astype(float), edges) ** 2, 1)


METHOD = Method(
    "attenuate",
    "Attenuate",
    "For a breath or a squeak that should stay, but softer. Turns down all that you painted.",
    estimate,
    (AMOUNT,),
    has_strength=False,
    needs_clean=False,
)
