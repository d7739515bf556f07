"""Small finished spectrograms of one passage, and the colours that every spectrogram has."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from dsp.audio.source import Audio
from dsp.audio.spans import TimeSpan
from dsp.bundled import RESOURCES
from dsp.transforms.picture import FrequencyScale, spectrogram_db, window_size

# How much the treble is lifted in a picture. Music falls off towards the treble, and the lift shows
# the noises there.
TILT_DB_PER_OCTAVE = 3.0
# The exponent from level to shade. It keeps the background dark, so that notes and noises stand
# out.
GAMMA = 1.4
LOWEST_HZ, HIGHEST_HZ = 60.0, 20_000.0  # The range of frequencies in a snapshot.
RANGE_DB = 70.0  # The range of levels from the brightest colour to black.
FAINTEST_TOP_DB = -80.0  # The brightest colour stands for at least this, so silence stays dark.


def tilt_db(hz: np.ndarray | float) -> np.ndarray:
    return TILT_DB_PER_OCTAVE * np.log2(np.maximum(hz, 100) / 1000, dtype=np.float32)


@cache
def colour_map() -> np.ndarray:
    """256 ARGB colours, dark to light."""
    rows = (RESOURCES / "magma.txt").read_text(encoding="utf-8").splitlines()[1:]
    return np.array([0xFF << 24 | int(colour, 16) for row in rows for colour in row.split()])


def snapshot_scale(rate: int) -> FrequencyScale:
    return FrequencyScale(LOWEST_HZ, min(rate / 2, HIGHEST_HZ), log=True)


def snapshots(sounds: Sequence[Audio], span: TimeSpan, width: int, height: int) -> list[bytes]:
    """A PNG of `span` in each version of a sound. All have the first one's scale of levels."""
    levels = [_levels_db(sound, span, width, height) for sound in sounds]
    top_db = max(float(levels[0].max()), FAINTEST_TOP_DB)
    shades = (np.clip(1 + (each - top_db) / RANGE_DB, 0, 1) ** GAMMA for each in levels)
    return [_png((255 * each + 0.5).astype(np.uint8)) for each in shades]


def _levels_db(audio: Audio, span: TimeSpan, width: int, height: int) -> np.ndarray:
    """Rows from the top down × columns. A column shows the loudest moment in it."""
    pixel = max((span[1] - span[0]) * audio.rate / width, 1.0)
    hop = 2 ** int(math.log2(pixel))
    cuts = ((span[0] * audio.rate + pixel * np.arange(width + 1)) // hop).astype(int)
    edges_hz = snapshot_scale(audio.rate).edges_hz(height)
    levels = spectrogram_db(
        audio, range(cuts[0], cuts[-1] + 1), hop=hop, edges_hz=edges_hz, fine_bass=True,
        size=window_size(audio.rate, pixel / audio.rate),
    )  # fmt: skip
    return (np.maximum.reduceat(levels, cuts - cuts[0])[:-1] + tilt_db(edges_hz[1:])).T[::-1]


def _png(shades: np.ndarray) -> bytes:
    import av  # It is imported late to keep the launch quick.

    palette = colour_map().astype(">u4").view(np.uint8).reshape(256, 4)
    encoder = av.CodecContext.create("png", "w")
    assert isinstance(encoder, av.VideoCodecContext)
    encoder.pix_fmt, (encoder.height, encoder.width) = "pal8", shades.shape
    planes = np.ascontiguousarray(shades), palette
    frame = av.VideoFrame.from_ndarray(planes, "pal8")  # type: ignore[arg-type]
    return b"".join(map(bytes, [*encoder.encode(frame), *encoder.encode()]))
