"""The parts of a file as one sound, at the highest rate and with the most channels of any."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsp.audio.reading.decoder import Blocks, Decoder, Facts, ShapeGrew
from dsp.audio.reading.parts import Fault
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
            except ShapeGrew:
                self.facts = self._combine()
                raise
            self.facts.faults |= decoder.facts.faults
            start = end

    def _combine(self) -> Facts:
        parts = [decoder.facts for decoder in self._decoders]
        rate, widest = max(p.rate for p in parts), max(parts, key=lambda part: part.channels)
        mixed = any((part.rate, part.channels) != (rate, widest.channels) for part in parts)
        subtypes = [part.subtype for part in parts]
        return replace(
            parts[0],
            rate=rate,
            channels=widest.channels,
            length=sum(part.length * rate // part.rate for part in parts),
            subtype=max(subtypes, key=lambda s: _DEPTHS.index(s) if s in _DEPTHS else len(_DEPTHS)),
            later_tags=any(
                name != "software" and text != parts[0].tags.get(name)
                for part in parts
                for name, text in part.tags.items()
            ),
            layout=widest.layout,
            faults={Fault.MIXED} if mixed else set(),
        )

    def _resampled(self, decoder: Decoder) -> Blocks:
        own = decoder.facts
        if own.rate == self.facts.rate:
            yield from decoder.blocks()
            return
        import soxr

        stream = soxr.ResampleStream(own.rate, self.facts.rate, own.channels, dtype="float64")
        taken = given = 0
        for position, block in decoder.blocks():
            while taken < position + len(block):
                gap = np.zeros((min(position - taken, own.rate), own.channels))
                chunk = gap if len(gap) else np.ascontiguousarray(block, np.float64)
                yield given, (converted := stream.resample_chunk(chunk))
                taken, given = taken + len(chunk), given + len(converted)
        yield given, stream.resample_chunk(np.zeros((0, own.channels)), last=True)

    def _spread(self, block: np.ndarray, own: Facts) -> np.ndarray:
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
