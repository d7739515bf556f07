"""How much of each cell is noise, judged against similar clean frames at one window length."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsp.graphs.neighbours import shared_nearest, unit_rows
from dsp.keywords.store import keyword_atoms
from dsp.nmf.exemplars import Split, smooth_atoms, split_frames
from dsp.repair.methods.auto.lookalikes import lookalikes
from dsp.repair.scenes.scene import Scene
from dsp.transforms.bands import band_edges, pooled, spread
from dsp.transforms.smoothing import gaussian_smoothed
from dsp.transforms.stft import Stft, magnitude

BANDS_PER_OCTAVE = 64
SIMILAR_FRAMES, NEARBY_FRAMES, NOISE_ATOMS = 80, 16, 32
SEARCH_EXPONENT = 0.6
UPDATES = (20, 40)  # the second search starts from the first estimate of the music
NOISE_GAIN = 1.25
PROBES, PROBE_UPDATES, PROBE_DISTANCE_S = 12, 25, 0.5
DOUBT, DOUBT_WIDTH_BANDS = 10.0, 30.0
CERTAIN_SHARE, CERTAINTY_SLOPE = 0.7, 3
FILL, QUIET_LEVEL = 0.6, 0.4
MARKED_USE = 0.1
TINY = 1e-12


@dataclass(frozen=True)
class NoiseShare:
    share: np.ndarray  # frames × bins, 0 to 1
    edges: np.ndarray  # the bands within which it is constant
    sources: np.ndarray  # centres, in samples, of the clean frames that mattered most


def share_edges(stft: Stft) -> np.ndarray:
    return band_edges(stft.size // 2 + 1, BANDS_PER_OCTAVE)


def noise_share(
    scene: Scene, stft: Stft, spectra: np.ndarray, weight: float, keywords: Sequence[str]
) -> NoiseShare:
    """The share of noise in `spectra`, the scene's frames. `weight` scales the noise estimate."""
    edges = share_edges(stft)
    mixture = pooled(magnitude(spectra), edges)
    numbers, clean = scene.clean(stft, edges)
    scale = np.float32(max(float(mixture.mean()), 1e-20))
    mixture, clean = mixture / scale, clean / scale
    trusted = ~lookalikes(mixture, clean)
    numbers, clean = numbers[trusted], clean[trusted]
    painted = np.logical_or.reduceat(scene.painted(stft), edges[:-1], axis=1)
    atoms = _noise_atoms(stft, edges, painted.max(axis=0))
    if keywords:
        atoms = np.concatenate([atoms, pooled(keyword_atoms(keywords, stft.freqs_hz), edges)])
    prints = unit_rows(clean**SEARCH_EXPONENT)
    by_distance = np.argsort(np.abs(numbers - np.mean(scene.frames(stft))), kind="stable")

    query = mixture
    for updates in UPDATES:
        similar = shared_nearest(-unit_rows(query**SEARCH_EXPONENT) @ prints.T, SIMILAR_FRAMES)
        chosen = np.union1d(similar, by_distance[:NEARBY_FRAMES])
        split = split_frames(mixture, clean[chosen], atoms, updates)
        query = mixture * split.music / (split.music + split.noise + TINY)

    noise = split.noise * (NOISE_GAIN * weight)
    noise *= _certainty(split.music, noise, painted)
    probes = by_distance[: PROBES * stft.overlap : stft.overlap]
    apart = np.abs(numbers[probes, None] - numbers) * stft.hop > PROBE_DISTANCE_S * stft.rate
    if apart.any(axis=1).all():
        others = shared_nearest(np.where(apart, -prints[probes] @ prints.T, 1), SIMILAR_FRAMES)
        control = split_frames(clean[probes], clean[others], atoms, PROBE_UPDATES, apart[:, others])
        noise *= _trust(split, control, painted)
    share = _share(mixture, split.music, noise)
    used = chosen[split.use >= MARKED_USE * split.use.max()]
    return NoiseShare(spread(share, edges), edges, numbers[used] * stft.hop)


def _noise_atoms(stft: Stft, edges: np.ndarray, painted_bands: np.ndarray) -> np.ndarray:
    """Smooth spectra, and the parts of them under the paint, which can hold a narrow tone."""
    centres_hz = stft.freqs_hz[(edges[:-1] + edges[1:] - 1) // 2]
    atoms = smooth_atoms(centres_hz, NOISE_ATOMS) * np.sqrt(np.diff(edges), dtype=np.float32)
    cut = atoms * painted_bands
    atoms = np.concatenate([atoms, cut[(cut != atoms).any(axis=1)]])
    return atoms[atoms.any(axis=1)]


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
