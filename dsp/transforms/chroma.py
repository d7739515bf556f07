"""Pitch bands and chroma: how strongly each of the twelve notes sounds, octaves together."""

from collections.abc import Iterator

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from dsp.audio.listening.stream import Stream
from dsp.audio.mono import Mono
from dsp.audio.source import Audio
from dsp.progress import Progress, no_progress
from dsp.transforms.stft import hann

# The sample rate of the analysis in hertz, and its window and hop in samples.
RATE, SIZE, HOP = 22050, 4096, 1024
# The strength of the logarithmic compression, for a scale on which a full-scale sine has power 1.
GAMMA = 1e4
EPSILON = 1e-3  # A chroma vector shorter than this counts as silence.
BLOCK = 256  # The number of frames that are held in memory at once.


def frame_count(audio: Audio, rate: int, hop: int) -> int:
    """How many frames `frame_blocks` gives."""
    return audio.length * rate // (audio.rate * hop) + 1


def frame_blocks(
    audio: Audio, rate: int, size: int, hop: int, progress: Progress = no_progress
) -> Iterator[np.ndarray]:
    """Mono frames × size at `rate`, a block at a time. Frame i is centred on sample i × hop."""
    count, stream = frame_count(audio, rate, hop), Stream(Mono(audio), -(size // 2), rate, 1)
    held = stream.take(size - hop)[:, 0]
    for first in range(0, count, BLOCK):
        progress(first / count)
        fresh = stream.take(min(BLOCK, count - first) * hop)[:, 0]
        held = np.concatenate([held[-(size - hop) :], fresh])
        yield sliding_window_view(held, size)[::hop]


def magnitudes(frames: np.ndarray) -> np.ndarray:
    """Hann-windowed spectra, frames × bins, in which a full-scale sine reaches 1."""
    size = frames.shape[1]
    window = hann(size) * (4 / size)
    return np.abs(scipy.fft.rfft(frames * window, overwrite_x=True))


def bin_pitches(size: int, rate: float) -> np.ndarray:
    """The MIDI pitch of each bin, p(f) = 69 + 12 log2(f / 440); far below 0 for the first."""
    return 69 + 12 * np.log2(np.maximum(np.fft.rfftfreq(size, 1 / rate), 1e-3) / 440)


def chroma_matrix(size: int, rate: int) -> np.ndarray:
    """Bins × 12: sums the bands f(p - 0.5) to f(p + 0.5) of pitches 0 to 127 over the octaves."""
    pitch = np.floor(bin_pitches(size, rate) + 0.5)[:, None]
    return ((pitch % 12 == np.arange(12)) & (pitch >= 0) & (pitch <= 127)).astype(np.float32)


def normalised(chroma: np.ndarray, epsilon: float = EPSILON) -> np.ndarray:
    """Rows of unit length. One shorter than `epsilon` is silence, and becomes flat."""
    norms = np.linalg.norm(chroma, axis=1, keepdims=True)
    return np.where(norms >= epsilon, chroma / np.maximum(norms, epsilon), 12**-0.5)


def chromagram(audio: Audio, *, progress: Progress = no_progress) -> np.ndarray:
    """Frames × 12, C first, every HOP / RATE seconds: log10(1 + γc), normalised."""
    matrix = chroma_matrix(SIZE, RATE)
    blocks = frame_blocks(audio, RATE, SIZE, HOP, progress)
    power = np.concatenate([magnitudes(frames) ** 2 @ matrix for frames in blocks])
    return normalised(np.log10(1 + GAMMA * power.astype(float)))


def chroma_at(audio: Audio, times_s: ArrayLike) -> np.ndarray:
    """Times × 12 for pictures, C first: the strongest note is 1, fading to 0 in silence."""
    size = scipy.fft.next_fast_len(max(16, round(SIZE / RATE * audio.rate)), real=True)
    matrix = chroma_matrix(size, audio.rate)
    matrix[bin_pitches(size, audio.rate) < 35.5] = 0  # Below C2, a bin is wider than a note.
    starts = np.round(np.ravel(times_s) * audio.rate).astype(int) - size // 2
    mono, power = Mono(audio), np.zeros((len(starts), 12), np.float32)
    for first in range(0, len(starts), BLOCK):
        block = starts[first : first + BLOCK].tolist()
        spectra = magnitudes(np.stack([mono.read(start, start + size)[:, 0] for start in block]))
        power[first : first + BLOCK] = np.einsum("fb,bc->fc", spectra**2, matrix)
    level = np.sqrt(power)
    return level / (level.max(axis=1, keepdims=True) + 3e-4)
