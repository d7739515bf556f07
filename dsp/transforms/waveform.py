"""Waveforms at a screen's resolution, in the columns of `dsp.transforms.picture`."""

import numpy as np

from dsp.audio.analyses import once_per_sound
from dsp.audio.source import Audio, Derived
from dsp.transforms.picture import DRAFT_STRIDE, finite, glimpses

DRAFT_SAMPLES = 2048  # The most samples that a draft reads for one column.
PEAK_GLIMPSES = 256  # The number of places at which a recording is sampled to estimate its peak.
# The longest passage that is scaled to fill the view, in samples of all channels together.
LONGEST_FITTED = 1 << 23
# The factor by which that estimate is raised, for the peaks that fall between those places.
HEADROOM = 1.2


def envelope(audio: Audio, columns: range, *, hop: int, draft: bool = False) -> np.ndarray:
    """The lowest sample, the highest and the RMS of all channels together, columns × 3."""
    if draft:
        blocks = glimpses(audio, columns, hop, min(hop, DRAFT_SAMPLES))
        blocks = blocks.reshape(len(blocks), -1)
    else:
        blocks = audio.read(columns.start * hop, columns.stop * hop).reshape(len(columns), -1)
    rms = np.sqrt(np.einsum("ij,ij->i", blocks, blocks) / blocks.shape[1])
    result = finite(np.stack([blocks.min(axis=1), blocks.max(axis=1), rms], axis=1))
    return np.repeat(result, DRAFT_STRIDE, axis=0)[: len(columns)] if draft else result


def close_up(audio: Audio, start: int, stop: int) -> np.ndarray:
    """The samples themselves, with any that cannot be drawn made finite."""
    return finite(audio.read(start, stop))


def usual_peak(audio: Audio) -> float:
    """The level that fills a waveform. All versions of one recording share it."""
    while isinstance(audio, Derived):
        audio = audio.source
    return _peak_with_headroom(audio)


@once_per_sound
def _peak_with_headroom(audio: Audio) -> float:
    columns = range(PEAK_GLIMPSES * DRAFT_STRIDE)
    levels = envelope(audio, columns, hop=-(-audio.length // len(columns)), draft=True)
    return HEADROOM * max(float(np.abs(levels).max()), 1e-4)


def room_to_double(audio: Audio, start_s: float, end_s: float) -> int:
    """How often a passage's waveform can be doubled and still fit; 0 for a long passage."""
    start, stop = int(start_s * audio.rate), int(end_s * audio.rate) + 1
    if (stop - start) * audio.channels > LONGEST_FITTED:
        return 0
    peak = float(np.abs(close_up(audio, start, stop)).max())
    return int(np.floor(np.log2(usual_peak(audio) / peak))) if peak else 0


def waveform_picture(
    audio: Audio, columns: range, *, hop: int, rows: int, gain: float, draft: bool = False
) -> np.ndarray:
    """Bytes of ink, columns × rows from the bottom up, where 1 / `gain` reaches the edge."""
    more = range(columns.start, columns.stop + (not draft))
    low, high, rms = envelope(audio, more, hop=hop, draft=draft).T[:, :, None] * (gain * rows / 2)
    if not draft:  # Each column reaches to the next, so that a close-up is an unbroken line.
        low, high, rms = np.minimum(low[:-1], high[1:]), np.maximum(high[:-1], low[1:]), rms[:-1]
    y = np.arange(rows, dtype=np.float32) + 0.5 - rows / 2
    peaks = np.clip(np.minimum(high - y, y - low) + 1, 0, 1)
    body = np.clip(rms + 1 - np.abs(y), 0, 1)
    return (peaks * (150 + 105 * body)).astype(np.uint8)
