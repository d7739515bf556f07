"""Explains a scene's frames as similar clean frames plus smooth noise, at one window length."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsp.graphs.neighbours import shared_nearest, unit_rows
from dsp.keywords.store import keyword_atoms
from dsp.nmf.exemplars import Split, smooth_atoms, split_frames
from dsp.repair.methods.auto.lookalikes import lookalikes
from dsp.repair.scenes.scene import Scene
from dsp.transforms.bands import band_edges, pooled
from dsp.transforms.stft import Stft, magnitude

# The repair networks learned from this split, so changing how it is made needs retraining. Finer
# bands part close partials, but are slower and forgive less vibrato.
BANDS_PER_OCTAVE = 64
# More frames explain more music, and then the noise too; more noise atoms take in partials.
SIMILAR_FRAMES, NEARBY_FRAMES, NOISE_ATOMS = 80, 16, 32
SEARCH_EXPONENT = 0.6  # higher lets the loudest partials choose frames; lower lets the noise
UPDATES = (20, 40)  # the second search starts from the first estimate of the music
# More probes measure the false alarm better, and cost time. Nearer frames would explain a probe by
# its own note.
PROBES, PROBE_UPDATES, PROBE_DISTANCE_S = 12, 25, 0.5
MARKED_USE = 0.1  # only decides which sources are shown
TINY = 1e-12


@dataclass(frozen=True)
class Explanation:
    """Magnitudes are frames × bands, in units of `scale`."""

    edges: np.ndarray
    scale: float
    mixture: np.ndarray
    painted: np.ndarray
    split: Split
    control: Split | None  # the same split of clean frames nearby, where all "noise" is false
    clean: np.ndarray
    clean_numbers: np.ndarray
    sources: np.ndarray  # centres, in samples, of the clean frames that mattered most


def fine_edges(stft: Stft) -> np.ndarray:
    return band_edges(stft.size // 2 + 1, BANDS_PER_OCTAVE)


def explain(scene: Scene, stft: Stft, spectra: np.ndarray, keywords: Sequence[str]) -> Explanation:
    """`spectra` are the scene's frames."""
    edges = fine_edges(stft)
    mixture = pooled(magnitude(spectra), edges)
    numbers, clean = scene.clean(stft, edges)
    # Against digital silence alone, the clean frames' power would overflow.
    scale = np.float32(max(float(mixture.mean()), 1e-9 * float(clean.max(initial=0)), 1e-20))
    mixture, clean = mixture / scale, clean / scale
    trusted = ~lookalikes(mixture, clean)
    numbers, clean = numbers[trusted], clean[trusted]
    painted = np.logical_or.reduceat(scene.painted(stft), edges[:-1], axis=1)
    atoms = _noise_atoms(stft, edges, painted.max(axis=0))
    if keywords:
        atoms = np.concatenate([atoms, pooled(keyword_atoms(keywords, stft.freqs_hz), edges)])
    if scene.noise_spectra is not None and scene.noise_spectra.shape[1] == atoms.shape[1]:
        atoms = np.concatenate([atoms, scene.noise_spectra[scene.noise_spectra.any(axis=1)]])
    prints = unit_rows(clean**SEARCH_EXPONENT)
    by_distance = np.argsort(np.abs(numbers - np.mean(scene.frames(stft))), kind="stable")

    query = mixture
    for updates in UPDATES:
        similar = shared_nearest(-unit_rows(query**SEARCH_EXPONENT) @ prints.T, SIMILAR_FRAMES)
        chosen = np.union1d(similar, by_distance[:NEARBY_FRAMES])
        split = split_frames(mixture, clean[chosen], atoms, updates)
        query = mixture * split.music / (split.music + split.noise + TINY)

    probes, control = by_distance[: PROBES * stft.overlap : stft.overlap], None
    apart = np.abs(numbers[probes, None] - numbers) * stft.hop > PROBE_DISTANCE_S * stft.rate
    if apart.any(axis=1).all():
        others = shared_nearest(np.where(apart, -prints[probes] @ prints.T, 1), SIMILAR_FRAMES)
        control = split_frames(clean[probes], clean[others], atoms, PROBE_UPDATES, apart[:, others])
    sources = numbers[chosen[split.use >= MARKED_USE * split.use.max()]] * stft.hop
    return Explanation(
        edges, float(scale), mixture, painted, split, control, clean, numbers, sources
    )


def _noise_atoms(stft: Stft, edges: np.ndarray, painted_bands: np.ndarray) -> np.ndarray:
    """Smooth spectra, and the parts of them under the paint, which can hold a narrow tone."""
    centres_hz = stft.freqs_hz[(edges[:-1] + edges[1:] - 1) // 2]
    atoms = smooth_atoms(centres_hz, NOISE_ATOMS) * np.sqrt(np.diff(edges), dtype=np.float32)
    cut = atoms * painted_bands
    atoms = np.concatenate([atoms, cut[(cut != atoms).any(axis=1)]])
    return atoms[atoms.any(axis=1)]
