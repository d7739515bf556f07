"""Recognising a recording again by its sound, whatever its name and tags, at little cost."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from dsp.audio.backups import backups_of
from dsp.audio.recording import Recording
from dsp.errors import StillroomError

# These three define the stored digest, so they cannot change.
_WHOLE_UP_TO = 1 << 22  # samples, of all channels together
_EXCERPTS = 128
_EXCERPT_LENGTH = 2048


@dataclass(frozen=True)
class Fingerprint:
    rate: int
    channels: int
    length: int
    digest: str
    modified_s: int  # the file's date
    last_backup: int  # the number of its newest backup at the time, or 0

    @property
    def covers_all(self) -> bool:
        return self.length * self.channels <= _WHOLE_UP_TO

    def sounds_like(self, other: "Fingerprint") -> bool:
        return self.digest == other.digest


_taken: WeakKeyDictionary[Recording, Fingerprint | None] = WeakKeyDictionary()


def fingerprint(recording: Recording) -> Fingerprint:
    """Taken once for each open recording: a short one whole, a long one in excerpts."""
    if known := known_fingerprint(recording):
        return known
    shape, digest = (recording.rate, recording.channels, recording.length), _digest(recording)
    modified_s = 0
    with suppress(OSError):
        modified_s = int(recording.path.stat().st_mtime)
    last_backup = max(backups_of(recording.path.resolve()), default=0)
    taken = Fingerprint(*shape, digest, modified_s, last_backup)
    _taken.setdefault(recording, taken)
    return taken


def known_fingerprint(recording: Recording) -> Fingerprint | None:
    """The fingerprint if it has been taken. This reads nothing."""
    return _taken.get(recording)


def assume_fingerprint(stand_in: Recording, stored: Fingerprint | None) -> None:
    """Have a stand-in pass for the recording that `stored` was taken of, or for none."""
    _taken[stand_in] = stored


def renumbered_channels(recording: Recording, stored: Fingerprint) -> dict[int, int]:
    """Each channel's number now, if `stored` was taken with them in the file's order.

    Older projects hold such fingerprints of surround files. Empty for any other.
    """
    places = recording.facts.layout.columns
    as_stored = [places.index(place) for place in range(len(places))]
    if not places or _digest(recording, as_stored) != stored.digest:
        return {}
    return {place + 1: now + 1 for now, place in enumerate(places)}


def _digest(recording: Recording, columns: list[int] | None = None) -> str:
    rate, channels, length = recording.rate, recording.channels, recording.length
    spans = [(0, length)]
    if length * channels > _WHOLE_UP_TO:
        starts = (i * (length - _EXCERPT_LENGTH) // (_EXCERPTS - 1) for i in range(_EXCERPTS))
        spans = [(start, start + _EXCERPT_LENGTH) for start in starts]
    digest = hashlib.sha256(f"{rate} {channels} {length}".encode())
    for start, stop in spans:
        with suppress(StillroomError):  # a damaged spot is reported when it is needed
            samples = recording.read(start, stop)[:, columns or slice(None)]
            digest.update(np.asarray(samples * recording.facts.full_scale, "<f4").tobytes())
    return digest.hexdigest()[:32]
