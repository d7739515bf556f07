"""Several files as one sound: microphones side by side, each in one or more parts."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from typing import Self

import numpy as np

from dsp.audio.cache_key import CacheKey
from dsp.audio.clips import Clip, ClipList
from dsp.audio.clock import Clock
from dsp.audio.markers import Marker
from dsp.audio.recording import Recording
from dsp.audio.source import Audio, ChannelGroup, duration_s
from dsp.limits import check_recording


@dataclass(frozen=True)
class Microphone:
    """What one microphone or pair recorded, and where that lies on a track."""

    name: str
    parts: tuple[Recording, ...]  # They follow one another, and share a rate and their channels.
    clock: Clock = Clock(0.0)  # noqa: RUF009 (it turns the track's seconds into these files' own)

    @property
    def starts(self) -> list[int]:
        """The sample of `sound` at which each part starts."""
        return [0, *accumulate(part.length for part in self.parts[:-1])]

    @cached_property
    def sound(self) -> Audio:
        """The parts, joined to the sample."""
        if len(self.parts) == 1:
            return self.parts[0]
        placed = zip(self.parts, self.starts, strict=True)
        return ClipList((Clip(part, part.length, at) for part, at in placed), self.parts[0].rate)

    @property
    def span_s(self) -> tuple[float, float]:
        """The seconds of the track at which it starts and ends."""
        start_s, end_s = self.clock.inverted().to_b([0, duration_s(self.sound)]).tolist()
        return start_s, end_s


class Multitrack(Audio):
    """The channels of some microphones in a row, at the rate of the first.

    Files that are merely parts of one recording are a multitrack with one microphone.
    """

    def __init__(self, microphones: Iterable[Microphone]) -> None:
        self.microphones = tuple(microphones)
        self.recordings = tuple(part for each in self.microphones for part in each.parts)
        self.rate = self.recordings[0].rate
        self.length = max(math.ceil(round(m.span_s[1] * self.rate, 3)) for m in self.microphones)
        edges = [0, *accumulate(each.sound.channels for each in self.microphones)]
        self.channels = edges[-1]
        check_recording(self.path, self.rate, self.channels, self.length)
        self._columns = [range(*edges[n : n + 2]) for n in range(len(self.microphones))]
        self._placed = [
            ClipList([Clip(each.sound, self.length, 0, each.clock)], self.rate)
            for each in self.microphones
        ]
        first = self._placed[0].origin
        assert first is not None
        mixed_depths = len({each.subtype for each in self.recordings}) > 1
        self.origin = replace(first, others=self.recordings[1:], remade=mixed_depths)
        if len(self.microphones) > 1:
            self.channel_groups = tuple(
                ChannelGroup(each.name, tuple(column + 1 for column in own))
                for each, own in zip(self.microphones, self._columns, strict=True)
            )

    @property
    def path(self) -> Path:
        return self.recordings[0].path

    @property
    def has_changed(self) -> bool:
        return any(each.has_changed for each in self.recordings)

    def read(self, start: int, stop: int) -> np.ndarray:
        return self.read_columns(start, stop, range(self.channels))

    def read_exact(self, start: int, stop: int) -> np.ndarray:
        return self.read_columns(start, stop, range(self.channels), exact=True)

    def read_columns(
        self, start: int, stop: int, columns: Sequence[int], exact: bool = False
    ) -> np.ndarray:
        """Only the files that hold those columns are read."""
        out = np.empty((stop - start, len(columns)), np.float64 if exact else np.float32)
        for sound, own in zip(self._placed, self._columns, strict=True):
            if wanted := [(to, column) for to, column in enumerate(columns) if column in own]:
                samples = (sound.read_exact if exact else sound.read)(start, stop)
                for to, column in wanted:
                    out[:, to] = samples[:, column - own.start]
        return out

    def cache_key(self) -> CacheKey:
        return CacheKey.made_of((each.cache_key() for each in self._placed), "multitrack")

    def cues(self) -> tuple[Marker, ...]:
        """The markers in the first microphone's files. A recorder writes the same into all."""
        from dsp.audio.metadata.source import read_metadata  # It loads mutagen, which is slow.

        first = self.microphones[0]
        cues = (
            replace(cue, start_s=max(first.span_s[0], 0) + start / self.rate + cue.start_s)
            for part, start in zip(first.parts, first.starts, strict=True)
            for cue in read_metadata(part).all_markers()
        )
        return tuple(sorted(set(cues)))

    def close(self) -> None:
        for each in self.recordings:
            each.close()

    def release_file(self) -> None:
        for each in self.recordings:
            each.release_file()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


Source = Recording | Multitrack  # The sound of a track's files.


def recordings_of(source: Source) -> tuple[Recording, ...]:
    return source.recordings if isinstance(source, Multitrack) else (source,)
