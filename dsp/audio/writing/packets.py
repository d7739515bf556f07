"""Feeding blocks of samples to one of FFmpeg's encoders."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

_FRAME_FORMATS = {"int32": "s32", "float32": "flt", "float64": "dbl"}
# The most samples in a frame. Longer frames would keep a video's sound and picture apart in the
# file.
_FRAME_LENGTH = 1 << 13


def encoded_packets(stream: Any, blocks: Iterable[np.ndarray], position: int = 0) -> Iterator[Any]:
    """All the packets of PyAV's `stream` for `blocks`, which start at the sample `position`."""
    import av

    rate, layout = stream.codec_context.sample_rate, stream.codec_context.layout.name
    for block in blocks:
        for start in range(0, len(block), _FRAME_LENGTH):
            samples, kind = block[start : start + _FRAME_LENGTH], _FRAME_FORMATS[block.dtype.name]
            frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), kind, layout)
            frame.sample_rate, frame.time_base = rate, Fraction(1, rate)
            frame.pts, position = position, position + len(samples)
            yield from stream.encode(frame)
    yield from stream.encode(None)
