"""A video's new sound: lossless, except that a lossy MP4 stays AAC, which all players know."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from dsp.audio.level import exact_blocks
from dsp.audio.reading.container import layout_of
from dsp.audio.recording import Recording
from dsp.audio.sound_tracks import video_start_s
from dsp.audio.source import Audio
from dsp.audio.speakers import Layout, Speakers, find_columns
from dsp.audio.writing.encoding import Encoding, plain_subtype
from dsp.audio.writing.packets import encoded_packets
from dsp.audio.writing.quantising import quantised_blocks
from dsp.progress import Progress, no_progress

_AAC_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000)
_AAC_BITS_PER_SAMPLE = 3.5  # This gives 336 kbit/s for stereo at 48 kHz.
_FRONT, _BACK = ("FL", "FR", "FC"), ("BL", "BR")
# The layouts that AAC and ALAC name by a number. Few players understand any other.
_NUMBERED = (_FRONT, (*_FRONT, "BC"), (*_FRONT, *_BACK), (*_FRONT, "LFE", *_BACK))
_AAC_SEVEN_ONE = (*_FRONT, "LFE", *_BACK, "SL", "SR")
_MOST_FLAC_CHANNELS = 8
_PLAIN_CODECS = {
    **{"PCM_16": "pcm_s16le", "PCM_24": "pcm_s24le", "PCM_32": "pcm_s32le"},
    **{"FLOAT": "pcm_f32le", "DOUBLE": "pcm_f64le"},
}


class SoundTrack:
    """`sound`, encoded to take the place of the video's track that `old` reads."""

    def __init__(self, old: Recording, sound: Audio, suffix: str, as_float: bool) -> None:
        self._sound = sound
        stored = plain_subtype(old)
        subtype = "PCM_16" if stored.endswith("8") else stored or "PCM_24"
        if as_float:
            subtype = "DOUBLE" if subtype in ("PCM_32", "DOUBLE") else "FLOAT"
        self._layout = old.facts.layout if sound.channels == old.channels else Layout()
        self._codec, self._speakers = _choose(old, sound.channels, self._layout, subtype, suffix)
        self._encoding = Encoding(suffix, subtype, old.rate, full_scale=old.facts.full_scale)
        self.warning = ""
        if self._codec == "aac":
            self._encoding = Encoding(suffix, "AAC", old.rate, compression=0.0)
            self.warning = "The sound was encoded as AAC again. MOV and MKV keep it without loss."

    def add_to(self, target: Any) -> Any:
        rate, channels = self._sound.rate, self._sound.channels
        self._columns = find_columns(self._layout.speakers, self._speakers)
        few = {1: "mono", 2: "stereo"}.get(channels, f"{channels} channels")
        layout = "+".join(self._speakers) if self._columns else few
        self._stream = stream = target.add_stream(self._codec, rate=rate, layout=layout)
        self._number, encoder = len(target.streams.audio) - 1, stream.codec_context
        stream.time_base = encoder.time_base = Fraction(1, rate)
        if self._codec == "aac":
            encoder.bit_rate = round(_AAC_BITS_PER_SAMPLE * rate * channels)
        elif self._codec in ("alac", "flac"):
            width = "s16" if self._encoding.bits == 16 else "s32"
            encoder.format = width + "p" * (self._codec == "alac")
        return stream

    def packets(self, origin_s: float) -> Iterator[Any]:
        position = round((video_start_s(self._sound) - origin_s) * self._sound.rate)
        blocks = quantised_blocks(self._sound, self._encoding, self._columns, no_progress)
        return encoded_packets(self._stream, blocks, position)

    def keeps_layout(self, result: Any) -> bool:
        """Whether the finished container `result` names the speakers that the old track had."""
        had = self._layout.speakers
        has = layout_of(result.streams.audio[self._number].codec_context.layout).speakers
        return not had or bool(find_columns(has, had))


def is_worth_copying(old: Recording, sound: Audio, progress: Progress) -> bool:
    """Whether `old` is a lossy track in good order, of which `sound` has changed nothing."""
    if plain_subtype(old) or old.facts.faults:
        return False
    blocks = exact_blocks(sound, lambda _: progress(0.0))
    return all(np.array_equal(new, old.read_exact(at, at + len(new))) for at, new in blocks)


def _choose(
    old: Recording, channels: int, layout: Layout, subtype: str, suffix: str
) -> tuple[str, Speakers]:
    """The codec, and the speakers in the order in which it is to get them."""
    plain, speakers = _PLAIN_CODECS[subtype], layout.speakers
    fits_flac = subtype in ("PCM_16", "PCM_24") and channels <= _MOST_FLAC_CHANNELS
    if suffix == ".mov":  # An editor knows the channels by their numbers in the file.
        moved = layout.columns or range(len(speakers))
        return plain, tuple(name for _, name in sorted(zip(moved, speakers, strict=True)))
    if suffix == ".mkv":  # Plain samples have no layout there.
        return "flac" if speakers and fits_flac else plain, speakers
    if not fits_flac:
        return plain, speakers
    lossy = not plain_subtype(old) and old.rate in _AAC_RATES
    codec = "aac" if lossy else "alac"
    if channels <= 2:
        return codec, ()
    for numbered in (*_NUMBERED, *[_AAC_SEVEN_ONE] * lossy):
        if len(numbered) == channels and find_columns(speakers, numbered):
            return codec, numbered
    return "aac" if lossy and speakers and old.subtype == "AAC" else "flac", speakers
