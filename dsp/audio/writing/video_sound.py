"""A video's new sound: lossless, except that a lossy MP4 stays AAC, which all players know."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from dsp.audio.reading.decoder import StreamInfo
from dsp.audio.source import Audio
from dsp.audio.speakers import Speakers, find_columns
from dsp.progress import Progress

_AAC_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000)
_AAC_BITS_PER_SAMPLE = 3.5  # 336 kbit/s for 48 kHz stereo
_FRONT, _BACK = ("FL", "FR", "FC"), ("BL", "BR")
# The layouts that AAC and ALAC name by a number. Few players understand any other.
_NUMBERED = (_FRONT, (*_FRONT, "BC"), (*_FRONT, *_BACK), (*_FRONT, "LFE", *_BACK))
_AAC_SEVEN_ONE = (*_FRONT, "LFE", *_BACK, "SL", "SR")
_MOST_FLAC_CHANNELS = 8
_BLOCK = 1 << 13


class SoundTrack:
    def __init__(self, target: Any, old: Any, facts: StreamInfo, suffix: str) -> None:
        codec, speakers = _choose(old.codec_context, facts, suffix)
        self._columns = find_columns(facts.layout.speakers, speakers)
        few = {1: "mono", 2: "stereo"}.get(facts.channels, f"{facts.channels} channels")
        named = speakers and self._columns
        self.stream = target.add_stream(
            codec, rate=facts.rate, layout="+".join(speakers) if named else few
        )
        encoder = self._encoder = self.stream.codec_context
        self.stream.time_base = encoder.time_base = Fraction(1, facts.rate)
        self.warnings: list[str] = []
        if codec == "aac":
            encoder.bit_rate = round(_AAC_BITS_PER_SAMPLE * facts.rate * facts.channels)
            self.warnings.append(
                "The sound was encoded as AAC again. MOV and MKV keep it without loss."
            )
        elif codec in ("alac", "flac"):
            encoder.format = "s32p" if codec == "alac" else "s32"

    def encode(self, audio: Audio, start_s: Fraction, progress: Progress) -> Iterator[Any]:
        import av

        sound, layout, clipped = self.stream, self._encoder.layout.name, 0
        for start in range(0, audio.length, _BLOCK):
            block = audio.read(start, min(start + _BLOCK, audio.length))
            block = block.take(self._columns, axis=1) if self._columns else block
            if self._encoder.format.name.startswith("s"):
                clipped += int(np.count_nonzero(abs(block) > 1))
                steps = np.rint(block.astype(np.float64) * 2**23).clip(-(2**23), 2**23 - 1)
                samples, kind = steps.astype(np.int32) << 8, "s32"
            else:
                samples, kind = block, "flt"
            frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), kind, layout)
            frame.sample_rate, frame.time_base = audio.rate, Fraction(1, audio.rate)
            frame.pts = round(start_s * audio.rate) + start
            yield from sound.encode(frame)
            progress((start + len(block)) / audio.length)
        yield from sound.encode(None)
        if clipped:
            self.warnings.append(f"Samples above full scale were clipped: {clipped:,}.")


def _choose(was: Any, facts: StreamInfo, suffix: str) -> tuple[str, Speakers]:
    """The codec, and the speakers in the order in which it is to get them."""
    speakers, channels = facts.layout.speakers, facts.channels
    floats = was.name.startswith("pcm_f")
    plain = "pcm_f32le" if floats else "pcm_s24le"
    if suffix == ".mov":  # an editor knows the channels by their numbers in the file
        moved = facts.layout.columns or range(len(speakers))
        return plain, tuple(name for _, name in sorted(zip(moved, speakers, strict=True)))
    if suffix == ".mkv":  # plain samples have no layout there
        use_flac = speakers and channels <= _MOST_FLAC_CHANNELS and not floats
        return "flac" if use_flac else plain, speakers
    lossy = not was.codec.lossless and facts.rate in _AAC_RATES
    codec = "aac" if lossy else "alac"
    if channels <= 2:
        return codec, ()
    for layout in (*_NUMBERED, *[_AAC_SEVEN_ONE] * lossy):
        if len(layout) == channels and find_columns(speakers, layout):
            return codec, layout
    if lossy and speakers and was.codec.canonical_name == "aac":
        return codec, speakers
    return "flac" if channels <= _MOST_FLAC_CHANNELS else plain, speakers
