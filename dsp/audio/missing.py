"""A silent stand-in for a recording that is not there, so that the work on it is kept."""

from pathlib import Path

import numpy as np

from dsp.audio.cache_key import CacheKey
from dsp.audio.fingerprint import Fingerprint
from dsp.audio.reading.decoder import StreamInfo
from dsp.audio.recording import Recording
from dsp.audio.source import Audio

_ASSUMED_RATE = 48000  # The sample rate, in hertz, of a stand-in whose project does not give one.


class MissingRecording(Recording):
    has_changed = False

    def __init__(self, path: Path, stored: Fingerprint | None, at_least_s: float) -> None:
        self.path = path
        self.known_fingerprint = stored
        self.rate = stored.rate if stored else _ASSUMED_RATE
        self.channels = stored.channels if stored else 1
        self.length = stored.length if stored else round(at_least_s * self.rate)
        self.format, self.subtype = "WAV", "FLOAT"
        self.tags, self.notes, self.has_video = {}, [], False
        self.facts = StreamInfo(self.rate, self.channels, self.length, self.format, self.subtype)
        self.later_notes, self.damage, self.sound_track = [], [], 0

    def read(self, start: int, stop: int, dtype: type = np.float32) -> np.ndarray:
        return np.zeros((stop - start, self.channels), dtype)

    def cache_key(self) -> CacheKey:
        return CacheKey(("silence", self.rate, self.channels, self.length), lasting=False)

    def close(self) -> None:
        """There is no file to close."""

    release_file = close


def is_missing(source: Audio) -> bool:
    """Whether a silent stand-in takes the place of any file of this sound."""
    recordings = source.origin.recordings if source.origin else ()
    return any(isinstance(each, MissingRecording) for each in recordings)
