"""The parts of a file as one sound, at the highest rate and with the most channels of any."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsp.audio.reading.decoder import Blocks, DecodeAgain, Decoder, StreamInfo
from dsp.audio.reading.segments import DecodeWarning
from dsp.audio.reading.sound_clock import resampled
from dsp.audio.speakers import find_columns, usual_speakers

_DEPTHS = ("PCM_U8", "PCM_S8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")


class Joined:
    def __init__(self, decoders: Sequence[Decoder]) -> None:
        self._decoders = decoders
        self.facts = self._combine()

    def blocks(self) -> Blocks:
        start = end = 0
        for decoder in self._decoders:
            try:
                for position, block in self._resampled(decoder):
                    end = start + position + len(block)
                    yield start + position, self._spread(block, decoder.facts)
            except DecodeAgain:
                self.facts = self._combine()
                raise
            self.facts.faults |= decoder.facts.faults
            start = end

    def _combine(self) -> StreamInfo:
        segments = [decoder.facts for decoder in self._decoders]
        rate, widest = (
            max(p.rate for p in segments),
            max(segments, key=lambda segment: segment.channels),
        )
        mixed = any(
            (segment.rate, segment.channels) != (rate, widest.channels) for segment in segments
        )
        subtypes = [segment.subtype for segment in segments]
        return replace(
            segments[0],
            rate=rate,
            channels=widest.channels,
            length=sum(segment.length * rate // segment.rate for segment in segments),
            subtype=max(subtypes, key=lambda s: _DEPTHS.index(s) if s in _DEPTHS else len(_DEPTHS)),
            later_tags=any(
                name != "software" and text != segments[0].tags.get(name)
                for segment in segments
                for name, text in segment.tags.items()
            ),
            layout=widest.layout,
            has_video=False,  # Only the first part's picture could be copied.
            faults={DecodeWarning.MIXED} if mixed else set(),
        )

    def _resampled(self, decoder: Decoder) -> Blocks:
        own = decoder.facts
        blocks, rate = decoder.blocks(), self.facts.rate
        return blocks if own.rate == rate else resampled(blocks, own.rate, rate, own.channels)

    def _spread(self, block: np.ndarray, own: StreamInfo) -> np.ndarray:
        """Each channel goes to its own speaker, and mono to both sides of stereo."""
        channels = self.facts.channels
        if own.channels == channels:
            return block
        if channels == 2:
            return block.repeat(2, axis=1)
        theirs, ours = (f.layout.speakers or usual_speakers(f.channels) for f in (own, self.facts))
        out = np.zeros((len(block), channels), block.dtype)
        out[:, find_columns(ours, theirs) or slice(own.channels)] = block
        return out
