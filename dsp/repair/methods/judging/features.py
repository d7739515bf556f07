"""What the judge sees of a repair. Any change here needs a new VERSION, and training again.

Its main evidence is how well the recording's clean moments explain the sound before and after.
It uses the window and the bands of the Automatic repair, whose analysis is then already made.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from dsp.audio.patch import Patch, Repaired
from dsp.graphs.neighbours import shared_nearest, unit_rows
from dsp.nmf.exemplars import split_frames
from dsp.repair.methods.auto.explanation import fine_edges
from dsp.repair.methods.auto.partials import WINDOW_S
from dsp.repair.methods.method import STRENGTH
from dsp.repair.scenes.scene import Scene
from dsp.transforms.bands import pooled
from dsp.transforms.stft import Stft, magnitude

VERSION = 1
FRAME_STEP, FRAME_MULTIPLE = 2, 32  # Every other frame is used, and their number is rounded up.
EDGES_HZ = 62.5 * 2 ** (np.arange(25) / 3)  # The judge hears in thirds of an octave.
SIMILAR_FRAMES, UPDATES, SEARCH_EXPONENT = 64, 15, 0.6
# So many clean frames nearby are explained too, by frames at least this far from them. They show
# how much of this music always stays unexplained.
PROBES, PROBE_DISTANCE_S = 8, 0.5
FLOOR = 1e-9  # The lowest power that is told apart, as a share of the sound's mean frame.


class Features(NamedTuple):
    cells: np.ndarray  # Features × frames × bands. The last says which cells are painted.
    bands: np.ndarray  # Features × bands.
    energy: float  # That of the painted sound, in the units of its squared magnitudes.


def repair_features(scene: Scene, noise: np.ndarray, strength: float | None) -> Features:
    """`noise` is what a method takes out. `strength` is given if that method is Automatic."""
    stft = scene.stft(WINDOW_S)
    edges, frames = fine_edges(stft), judged_frames(scene, stft)
    painted = np.logical_or.reduceat(scene.painted(stft)[::FRAME_STEP], edges[:-1], axis=1)
    spectra = [
        stft.forward(sound, frames)
        for sound in (scene.audio, Repaired(scene.audio, [Patch(scene.start, noise)]))
    ]
    before, after, removed = (
        pooled(magnitude(part), edges) for part in (*spectra, spectra[0] - spectra[1])
    )
    numbers, clean = scene.clean(stft, edges)
    level = float(np.linalg.norm(before.astype(float))) / len(before) ** 0.5
    scale = np.float32(max(level, 1e-6 * float(clean.max()), 1e-15))
    before, after, removed, clean = (
        part / scale
        for part in (before, np.where(painted, after, before), removed * painted, clean)
    )
    distances = np.abs(numbers - np.mean(frames))
    nearest = np.argsort(distances, kind="stable")
    probes = nearest[: PROBES * stft.overlap : stft.overlap]
    heard = np.concatenate([before, after, clean[probes]])
    apart = np.abs(numbers[probes, None] - numbers) * stft.hop > PROBE_DISTANCE_S * stft.rate
    music = _explained(heard, clean, apart | ~apart.any(axis=1, keepdims=True))

    pooling = band_pooling(stft)

    def levels(magnitudes: np.ndarray) -> np.ndarray:
        return np.log10(magnitudes**2 @ pooling + np.float32(FLOOR)) / 2

    def valleys(magnitudes: np.ndarray) -> np.ndarray:
        return np.log10(magnitudes**2 + np.float32(FLOOR)) @ pooling / (2 * pooling.sum(0) + 1e-9)

    own, count = levels(heard), len(before)
    parts = [
        levels(np.maximum(heard - music, 0)) - own,
        levels(np.maximum(music - heard, 0)) - own,
        valleys(heard) - valleys(music),
        valleys(heard) - own,
    ]
    result = own[count : 2 * count]
    cells = [result / 2 + 1, own[:count] - result, levels(removed) - own[:count]]
    cells += [valleys(removed) - levels(removed), levels(before - after) - own[:count]]
    cells += [part[first : first + count] for part in parts for first in (0, count)]
    cells.append(painted.astype(np.float32) @ pooling / (pooling.sum(axis=0) + 1e-9))
    padded = np.pad(np.clip(cells, -3, 3), ((0, 0), (0, -count % FRAME_MULTIPLE), (0, 0)))

    ranked = np.sort(levels(clean[:: -(-len(clean) // 128)]), axis=0)
    around = [*ranked[[len(ranked) // 20, len(ranked) // 2, -1]], own[2 * count :].mean(axis=0)]
    paint_s = (scene.paint.span[1] - scene.paint.span[0]) / stft.rate
    usual = 0.0 if strength is None else 1.0 if strength == STRENGTH.default else 0.5
    facts = [np.log10(np.clip(paint_s, 0.1, 10)), usual]
    bands = [each / 2 + 1 for each in around] + [part[2 * count :].mean(axis=0) for part in parts]
    bands += [np.full(len(EDGES_HZ) - 1, fact) for fact in facts]
    energy = float(np.sum(before**2 * painted, dtype=float)) * float(scale) ** 2
    return Features(padded, np.clip(bands, -3, 3), energy)


def judged_frames(scene: Scene, stft: Stft) -> range:
    return scene.frames(stft)[::FRAME_STEP]


@cache
def band_pooling(stft: Stft) -> np.ndarray:
    """Ones that sum the fine bands into the judge's: fine bands × bands."""
    lows_hz = stft.freqs_hz[fine_edges(stft)[:-1]]
    places = (np.searchsorted(EDGES_HZ, lows_hz, "right") - 1).clip(0, len(EDGES_HZ) - 2)
    return np.eye(len(EDGES_HZ) - 1, dtype=np.float32)[places]


def _explained(heard: np.ndarray, clean: np.ndarray, apart: np.ndarray) -> np.ndarray:
    """Each frame as a mix of clean ones. The last are probes, which may use only those `apart`."""
    allowed = np.ones((len(heard), len(clean)), bool)
    allowed[-len(apart) :] = apart
    prints, own = (unit_rows(part**SEARCH_EXPONENT) for part in (clean, heard))
    searched = slice((len(heard) - len(apart)) // 2, None)  # The original would find other noises.
    distances = np.where(allowed[searched], -own[searched] @ prints.T, 1)
    chosen = shared_nearest(distances, SIMILAR_FRAMES)
    no_noise = np.zeros((0, clean.shape[1]), np.float32)
    return split_frames(heard, clean[chosen] + 1e-7, no_noise, UPDATES, allowed[:, chosen]).music
