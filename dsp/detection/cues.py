"""What tells a noise from music in each frame, measured against the passage's own habits."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dsp.audio.source import Audio
from dsp.detection.unexplained import (
    GROUP,
    Explanation,
    choose_exemplars,
    explain,
    far_apart,
)
from dsp.graphs.neighbours import unit_rows
from dsp.nmf.exemplars import smooth_atoms
from dsp.transforms.bands import band_edges
from dsp.transforms.stft import Stft

WINDOW_S, HIGHEST_HZ, BANDS_PER_OCTAVE = 0.064, 11000.0, 24
REGISTERS_HZ = (0, 150, 350, 800, 1800, 4000)
SMOOTH_ATOMS = 20
QUIET = 3e-3  # of the mean magnitude; anything fainter counts as silence
BACKGROUND_FRAMES = 40


@dataclass(frozen=True, eq=False)
class Grid:
    """Frames and bands that are nearly the same, in seconds and hertz, at any rate."""

    stft: Stft
    edges: np.ndarray
    centres_hz: np.ndarray
    registers: np.ndarray  # bands × registers; each column averages its bands

    @classmethod
    def at(cls, rate: int) -> Self:
        stft = Stft.lasting(WINDOW_S, rate, overlap=2)
        edges = band_edges(int(np.sum(stft.freqs_hz <= HIGHEST_HZ)), BANDS_PER_OCTAVE)
        centres_hz = stft.freqs_hz[(edges[:-1] + edges[1:] - 1) // 2]
        register = np.searchsorted(REGISTERS_HZ, centres_hz, "right") - 1
        member = register[:, None] == np.arange(len(REGISTERS_HZ))
        return cls(stft, edges, centres_hz, (member / member.sum(axis=0).clip(1)).astype("f4"))

    def bands(self, audio: Audio, frames: range) -> np.ndarray:
        """Magnitudes, frames × bands. Frames with broken samples count as silent."""
        with np.errstate(all="ignore"):
            bands = self.stft.magnitudes(audio, frames, self.edges)
        return np.nan_to_num(bands, posinf=0)


class Passage:
    """Up to about a minute of frames, each explained by the others."""

    def __init__(self, bands: np.ndarray, grid: Grid) -> None:
        self.grid, self.count = grid, len(bands)
        bands = np.pad(bands, ((0, -len(bands) % GROUP), (0, 0)), mode="edge")
        bands = bands / max(float(bands.mean()), 1e-20) + np.float32(QUIET)
        self.tilt = bands.mean(axis=0) ** -0.5  # so that the bass does not decide everything
        self.frames = bands * self.tilt
        self.apart = far_apart(len(bands))
        self.exemplars, self.likeness = choose_exemplars(self.frames, self.apart)
        loudness = self.frames.sum(axis=1)
        self.sounding = loudness >= 0.1 * np.percentile(loudness, 90)
        self.usual = self.frames[self.sounding].mean(axis=0)

    def cues(self) -> np.ndarray:
        """Frames × cues that need no keyword."""
        widths = np.sqrt(np.diff(self.grid.edges), dtype=np.float32)
        atoms = smooth_atoms(self.grid.centres_hz, SMOOTH_ATOMS) * widths
        split = self._explain(atoms[atoms.any(axis=1)])
        excess = np.maximum(self.frames - 1.5 * split.music, 0)
        logs, registers = np.log(self.frames), self.grid.registers
        level = np.log(self.frames @ registers + 1e-9)
        flatness = (logs @ registers - level) * registers.any(axis=0)
        distance = np.log(1.002 - self.likeness)[:, None]
        rise = self._rise(logs)
        detail = np.diff(np.diff(logs, axis=0, prepend=logs[:1]), axis=1, prepend=0)
        columns = [
            *self._shares(split.noise, split.music),
            *self._shares(excess, split.music),
            self._centred(level).clip(-4, 4),
            self._centred(flatness),
            self._centred(rise, 75),
            self._centred(rise, 95),
            *self._rarity(rise),
            self._centred(np.abs(detail) @ registers),
            distance,
            self._centred(distance),
            self._misfit(split),
            *self._recurrence(excess),
        ]
        return np.hstack(columns, dtype=np.float32)[: self.count]

    def keyword_cues(self, atoms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Frames × cues from a dictionary (atoms × bands), and its activations."""
        split = self._explain(atoms)
        columns = [*self._shares(split.noise, split.music), self._misfit(split)]
        return np.hstack(columns, dtype=np.float32)[: self.count], split.activations[: self.count]

    def _explain(self, atoms: np.ndarray) -> Explanation:
        atoms = atoms / np.maximum(atoms.max(axis=1, keepdims=True), 1e-30) + np.float32(1e-6)
        return explain(self.frames, self.exemplars, self.apart, atoms * self.tilt)

    def _centred(self, values: np.ndarray, percentile: float = 50) -> np.ndarray:
        return values - np.percentile(values[self.sounding], percentile, axis=0)

    def _shares(self, noise: np.ndarray, music: np.ndarray) -> list[np.ndarray]:
        """Noise against music: by register, and overall in magnitude and in energy."""
        music, registers = music + 0.1 * self.usual, self.grid.registers
        energy = [((part / self.tilt) ** 2).sum(axis=1) for part in (noise, music)]
        ratios = [
            (noise @ registers) / (music @ registers + 1e-9),
            noise.sum(axis=1) / music.sum(axis=1),
            np.sqrt(energy[0] / energy[1]),
        ]
        shares = np.log(np.column_stack(ratios) + 0.03).clip(max=3)
        return [shares[:, -2:], self._centred(shares, 75), self._centred(shares[:, -2:], 92)]

    def _misfit(self, split: Explanation) -> np.ndarray:
        """How much neither kind of atom explains."""
        error = np.abs(self.frames - split.music - split.noise).sum(axis=1, keepdims=True)
        return self._centred(np.log(error / self.frames.sum(axis=1, keepdims=True) + 0.01))

    def _rise(self, logs: np.ndarray) -> np.ndarray:
        """How far each register stands above its surroundings."""
        around = np.arange(-BACKGROUND_FRAMES, BACKGROUND_FRAMES + 1, 4)
        rows = (np.arange(2, len(logs), 4)[:, None] + around).clip(0, len(logs) - 1)
        background = np.sort(logs[rows].transpose(0, 2, 1))[..., len(around) // 3]
        return (logs - np.repeat(background, 4, axis=0)) @ self.grid.registers

    def _rarity(self, rise: np.ndarray) -> list[np.ndarray]:
        """How far the course of the rise is from its closest matches. A drum's has many."""
        rows = (np.arange(len(rise))[:, None] + np.arange(-4, 5, 2)).clip(0, len(rise) - 1)
        courses = np.maximum(rise, 0)[rows].reshape(len(rise), -1)
        sizes = (courses**2).sum(axis=1)
        distances = sizes[:, None] + sizes[::2] - 2 * courses @ courses[::2].T
        distances[~self.apart[:, ::2]] = sizes.max()
        closest = np.sort(distances, axis=1)[:, [0, 3, 7]].clip(0)
        return [np.log((closest + 0.1) / (sizes[:, None] + 1)).clip(max=1)]

    def _recurrence(self, excess: np.ndarray) -> list[np.ndarray]:
        """Whether the unexplained part is heard elsewhere (a drum is), and how tonal it is."""
        padded = np.pad(excess, ((2, 2), (0, 0)))
        lasting = sum(padded[shift : shift + len(excess)] for shift in range(5)) + 1e-3 * self.usual
        prints = unit_rows(lasting)
        norms = np.linalg.norm(lasting, axis=1)
        likeness = prints @ prints[::2].T * self.apart[:, ::2]
        as_loud = likeness * np.minimum(norms[::2] / norms[:, None], 1)
        roughness = np.abs(np.diff(lasting, axis=1)).sum(axis=1) / lasting.sum(axis=1)
        return [cue[:, None] for cue in (likeness.max(axis=1), as_loud.max(axis=1), roughness)]
