"""Visibility degrees at a screen's resolution, and the graph of a single moment.

A partial towers over its neighbours and so sees many bins, however loud the noise around it is.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dsp.audio.source import Audio
from dsp.graphs.visibility import spectral_degrees, visibility_graph
from dsp.transforms.picture import DRAFT_STRIDE, finite, frame_power, glimpses, to_rows


@dataclass(frozen=True, eq=False)
class SpectrumGraph:
    """One spectrum, where a full-scale sine has magnitude 1, and the bins that see each other."""

    hz: np.ndarray
    magnitudes: np.ndarray
    edges: np.ndarray  # The pairs of bins that see each other, as links × 2.

    def peak_near(self, hz: float) -> int:
        """The strongest bin within two bins of `hz`. For 0 Hz, the strongest bin of all."""
        nearest = int(np.abs(self.hz - hz).argmin())
        first, stop = (max(0, nearest - 2), nearest + 3) if hz else (0, None)
        return first + int(self.magnitudes[first:stop].argmax())

    def seen_from(self, node: int) -> np.ndarray:
        touching = self.edges[(self.edges == node).any(axis=1)]
        return np.sort(touching[touching != node])


def spectrum_graph(audio: Audio, time_s: float, size: int) -> SpectrumGraph:
    """The natural visibility graph of the `size` samples around `time_s`."""
    start = round(time_s * audio.rate) - size // 2
    magnitudes = np.sqrt(frame_power(finite(audio.read(start, start + size)).T[None], size))[0]
    hz = np.fft.rfftfreq(size, 1 / audio.rate)
    return SpectrumGraph(hz, magnitudes, visibility_graph(magnitudes).edges)


def degree_picture(
    audio: Audio, columns: range, *, hop: int, size: int, edges_hz: np.ndarray, draft: bool = False
) -> np.ndarray:
    """Degrees, columns × rows, laid out as `spectrogram_db` does; 0 in digital silence.

    A column is the mean of its frames: a partial stays in its bin, and a peak of noise does not.
    """
    if draft:
        degrees = _degrees(glimpses(audio, columns, hop, size))
        owners = np.arange(len(columns)) // DRAFT_STRIDE
    else:
        # Frames lie on a grid that is fixed to the recording, so that tiles meet without a seam.
        step = min(max(hop, size // 8), size // 2)
        first, stop = columns.start * hop // step, -(-columns.stop * hop // step)
        start = first * step + (step - size) // 2
        samples = finite(audio.read(start, start + (stop - first - 1) * step + size))
        frames = sliding_window_view(samples, size, axis=0)[::step]
        degrees = _degrees(frames).reshape(-1, max(1, hop // step), size // 2 + 1).mean(axis=1)
        owners = np.array(columns) * hop // max(hop, step)
        owners -= owners[0]
    return 10 ** (to_rows(degrees, audio.rate, edges_hz)[owners] / 10)


def _degrees(frames: np.ndarray) -> np.ndarray:
    magnitudes = np.sqrt(frame_power(frames, frames.shape[2]))
    return spectral_degrees(magnitudes).astype(np.float32) * magnitudes.any(axis=1, keepdims=True)
