"""Recognising a recording again by its sound, whatever its name and tags, at little cost."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dsp.audio.backups import backups_of
from dsp.audio.reading.decoder import StreamInfo
from dsp.audio.source import Audio
from dsp.errors import StillroomError

# These three constants define the stored digest, so they cannot change.
# A sound with up to this many samples, of all channels together, is digested whole.
_WHOLE_UP_TO = 1 << 22
_EXCERPTS = 128  # A longer one is digested by this many evenly spread excerpts.
_EXCERPT_LENGTH = 2048  # The length of each excerpt, in samples.


@dataclass(frozen=True)
class Fingerprint:
    rate: int
    channels: int
    length: int
    digest: str
    modified_s: int  # The file's date.
    last_backup: int  # The number of its newest backup at the time, or 0.

    @property
    def covers_all(self) -> bool:
        return self.length * self.channels <= _WHOLE_UP_TO

    def sounds_like(self, other: "Fingerprint") -> bool:
        return self.digest == other.digest


def take_fingerprint(audio: Audio, path: Path, facts: StreamInfo) -> Fingerprint:
    """The fingerprint of the file `path`, whose sound is read whole if short, or in excerpts."""
    shape, digest = (audio.rate, audio.channels, audio.length), _digest(audio, facts)
    modified_s = 0
    with suppress(OSError):
        modified_s = int(path.stat().st_mtime)
    return Fingerprint(*shape, digest, modified_s, max(backups_of(path.resolve()), default=0))


def renumbered_channels(audio: Audio, facts: StreamInfo, stored: Fingerprint) -> dict[int, int]:
    """Each channel's number now, if `stored` was taken with them in the file's order.

    Older projects hold such fingerprints of surround files. The result is empty for any other.
    """
    places = facts.layout.columns
    as_stored = [places.index(place) for place in range(len(places))]
    if not places or _digest(audio, facts, as_stored) != stored.digest:
        return {}
    return {place + 1: now + 1 for now, place in enumerate(places)}


def _digest(audio: Audio, facts: StreamInfo, columns: list[int] | None = None) -> str:
    rate, channels, length = audio.rate, audio.channels, audio.length
    spans = [(0, length)]
    if length * channels > _WHOLE_UP_TO:
        starts = (i * (length - _EXCERPT_LENGTH) // (_EXCERPTS - 1) for i in range(_EXCERPTS))
        spans = [(start, start + _EXCERPT_LENGTH) for start in starts]
    digest = hashlib.sha256(f"{rate} {channels} {length}".encode())
    for start, stop in spans:
        with suppress(StillroomError):  # A damaged spot is reported when it is needed.
            samples = audio.read(start, stop)[:, columns or slice(None)]
            digest.update(np.asarray(samples * facts.full_scale, "<f4").tobytes())
    return digest.hexdigest()[:32]
