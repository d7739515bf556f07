"""Features and distances for telling how alike sounds are, and the matrix of two recordings."""

import math
from dataclasses import dataclass

import numpy as np

from dsp.audio.source import Audio
from dsp.errors import StillroomError
from dsp.parameters import Choice
from dsp.progress import Progress, no_progress, part
from dsp.transforms.stft import Stft

FEATURE = Choice(
    "feature", "Compare by", ("magnitude", "degree", "distribution"), "magnitude",
    "The spectrum itself, how far its peaks stand out (degree), or how peaky it is at any pitch",
)  # fmt: skip
DISTANCE = Choice(
    "distance", "Distance", ("cosine", "euclidean"), "cosine",
    "Cosine compares shape alone; Euclidean also wants the same strength",
)  # fmt: skip

LARGEST_DEGREE = 64  # A distribution counts all higher degrees with this one.
_MATRIX_WINDOW_S = 0.08
_MATRIX_HIGH_HZ = 5000.0
# The most frames in one cell of the matrix. The cells of a long recording are sampled.
_FRAMES_PER_CELL = 16


def describe(magnitudes: np.ndarray, feature: str) -> np.ndarray:
    """A feature of each spectrum, as Fano Yela et al. (2019) define it: float32, a row each."""
    if feature == "magnitude":
        return magnitudes
    # This is imported late, because it loads numba.
    from dsp.graphs.visibility import degree_distributions, spectral_degrees

    degrees = spectral_degrees(np.ascontiguousarray(magnitudes))
    if feature == "degree":
        return degrees.astype(np.float32)
    return degree_distributions(degrees, LARGEST_DEGREE)


def distances(a: np.ndarray, b: np.ndarray, distance: str) -> np.ndarray:
    """From every row of `a` to every row of `b`. By cosine, a row of zeros is 1 from any row."""
    a, b = a.astype(np.float64), b.astype(np.float64)
    products, energy_a, energy_b = a @ b.T, (a * a).sum(axis=1)[:, None], (b * b).sum(axis=1)
    if distance == "cosine":
        return 1 - products / np.maximum(np.sqrt(energy_a * energy_b), 1e-30)
    return np.sqrt(np.maximum(energy_a + energy_b - 2 * products, 0))


@dataclass(frozen=True)
class Analysis:
    """Features of a band, on a grid that is the same in seconds and hertz at every rate."""

    window_s: float
    low_hz: float
    high_hz: float
    feature: str

    def stft(self, audio: Audio) -> Stft:
        return Stft(audio.rate, 2 * max(1, round(self.window_s * audio.rate / 2)), overlap=2)

    @property
    def bins(self) -> range:
        first = max(1, math.ceil(self.low_hz * self.window_s))
        return range(first, math.floor(self.high_hz * self.window_s))

    def magnitudes(self, audio: Audio, frames: range) -> np.ndarray:
        """Frames × bins of the band, where a full-scale sine has 1."""
        stft = self.stft(audio)
        band = stft.magnitudes(audio, frames)[:, self.bins.start : self.bins.stop]
        return np.nan_to_num(band * np.float32(4 / stft.size), copy=False, posinf=0.0)

    def features(self, audio: Audio, frames: range) -> np.ndarray:
        """`describe` for some frames, with zeros for silence, whose graph would be a chain."""
        magnitudes = self.magnitudes(audio, frames)
        return describe(magnitudes, self.feature) * magnitudes.any(axis=1, keepdims=True)


def similarity_matrix(
    a: Audio,
    b: Audio,
    *,
    feature: str = FEATURE.default,
    distance: str = DISTANCE.default,
    size: int = 512,
    progress: Progress = no_progress,
) -> np.ndarray:
    """How alike each moment of `a` (axis 0) is to each of `b`: float32, 0 to 1, size × size.

    Each axis divides its whole recording evenly. 1 is the same, and 0 is the furthest pair.
    """
    feature, distance = FEATURE.check(feature), DISTANCE.check(distance)
    if size < 1 or not a.length or not b.length:
        raise StillroomError("A similarity matrix needs two recordings with sound in them.")
    analysis = Analysis(_MATRIX_WINDOW_S, 0, min(_MATRIX_HIGH_HZ, a.rate / 2, b.rate / 2), feature)
    rows = _cells(a, analysis, size, progress if b is a else part(progress, 0, 0.5))
    columns = rows if b is a else _cells(b, analysis, size, part(progress, 0.5, 1))
    apart = distances(rows, columns, distance)
    # Silence is far from everything, and would otherwise take the contrast from the music.
    sounding = apart[np.ix_(rows.any(axis=1), columns.any(axis=1))]
    furthest = max(float(sounding.max(initial=0)), 1e-4)
    return np.clip(1 - apart / furthest, 0, 1).astype(np.float32)


def _cells(audio: Audio, analysis: Analysis, size: int, progress: Progress) -> np.ndarray:
    """The mean feature of each of `size` equal stretches."""
    edges = np.linspace(0, audio.length / analysis.stft(audio).hop, size + 1).astype(int)
    cells = []
    for first, stop in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
        count = max(1, stop - first)
        frames = range(first, first + count, math.ceil(count / _FRAMES_PER_CELL))
        # The root keeps a few strong partials from deciding alone.
        cells.append(np.sqrt(analysis.features(audio, frames)).mean(axis=0))
        progress(len(cells) / size)
    return np.array(cells)
