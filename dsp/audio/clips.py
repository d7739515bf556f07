"""Clips: ranges of sounds, laid out in time. A list of clips is itself a sound."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dsp.audio.cache_key import CacheKey
from dsp.audio.clock import Clock
from dsp.audio.origin import Origin
from dsp.audio.resampling import Resampled
from dsp.audio.source import Audio, duration_s, overlap
from dsp.audio.spans import TimeSpan
from dsp.audio.time_map import MappedRange, TimeMap
from dsp.errors import StillroomError

# A clock that never strays further than this from whole samples, in samples, needs no resampling.
_WHOLE = 0.01


@dataclass(frozen=True)
class Fade:
    """A fade at one end of a clip. Two equal fades that overlap make a crossfade."""

    length: int = 0  # The fade lasts this many samples of the list, within its clip.
    # The correlation of the two sides of a crossfade, from 0 to 1, at which the level stays even.
    # With 1 the gains add up to one, and with 0 the powers do.
    correlation: float = 1.0

    def gains(self, inside: np.ndarray) -> np.ndarray:
        """The gains at places that lie so many samples from the silent edge."""
        rising = np.sin(np.pi / 2 * np.clip(inside / self.length, 0, 1)) ** 2
        return rising / np.sqrt(1 - 2 * (1 - self.correlation) * rising * (1 - rising))


@dataclass(frozen=True)
class Clip:
    """A range of a sound, and how it plays in a `ClipList`.

    Where its gain is 1 and its clock keeps to whole samples, it gives the sound's very samples.
    """

    sound: Audio
    length: int  # The clip lasts this many samples of the list.
    position: int = 0  # The clip starts at this sample of the list.
    # The clock turns seconds since the clip's start into seconds of the sound.
    clock: Clock = Clock(0.0)  # noqa: RUF009 (a clock never changes)
    # For each channel of the list, the sound's channel that plays there, numbered from 1, or 0
    # for none. If it is empty, channels keep their numbers and a mono sound plays on all.
    channels: tuple[int, ...] = ()
    gain: float = 1.0
    fade_in: Fade = Fade()
    fade_out: Fade = Fade()

    @property
    def stop(self) -> int:
        return self.position + self.length

    def mapped_range(self, rate: int) -> MappedRange:
        """The part of its sound that it plays, and where in a list that has this `rate`."""
        start_s, end_s = self.clock.to_b([0, self.length / rate]).tolist()
        return MappedRange(start_s, end_s, self.position / rate, self.stop / rate)

    def gains(self, start: int, stop: int) -> np.ndarray:
        """The gain for each sample of a range of the clip, or one gain if no fade lies in it."""
        gains = np.full(1, self.gain * self.clock.polarity)
        if start < self.fade_in.length:
            gains = gains * self.fade_in.gains(np.arange(start, stop))
        if stop > self.length - self.fade_out.length:
            gains = gains * self.fade_out.gains(self.length - np.arange(start, stop))
        return gains.astype(np.float32)[:, None]


class ClipList(Audio):
    """The sum of some clips. It gives the same samples whatever ranges are read.

    By default it ends with its last clip, and has as many channels as its widest clip.
    """

    def __init__(
        self, clips: Iterable[Clip], rate: int, length: int | None = None, channels: int = 0
    ) -> None:
        self.clips, self.rate = tuple(clips), rate
        self._edges = np.array([(clip.position, clip.stop) for clip in self.clips]).reshape(-1, 2).T
        self.length = int(self._edges.max(initial=0)) if length is None else length
        self.channels = channels or max(len(c.channels) or c.sound.channels for c in self.clips)
        self._readers = [_on_its_clock(clip, rate) for clip in self.clips]
        self.origin = self._find_origin()

    def read(self, start: int, stop: int) -> np.ndarray:
        return self._mix(start, stop, exact=False)

    def read_exact(self, start: int, stop: int) -> np.ndarray:
        return self._mix(start, stop, exact=True)

    def cache_key(self) -> CacheKey:
        return self._cache_key

    @cached_property
    def _cache_key(self) -> CacheKey:
        layout = tuple(
            tuple(value for name, value in vars(clip).items() if name != "sound")
            for clip in self.clips
        )
        sounds = (clip.sound.cache_key() for clip in self.clips)
        return CacheKey.made_of(sounds, "clips", self.rate, self.length, self.channels, layout)

    def _mix(self, start: int, stop: int, exact: bool) -> np.ndarray:
        out = np.zeros((stop - start, self.channels), np.float64 if exact else np.float32)
        for index in np.flatnonzero((self._edges[0] < stop) & (self._edges[1] > start)).tolist():
            clip, (sound, offset) = self.clips[index], self._readers[index]
            into, _ = overlap(start, stop, max(clip.position, 0), min(clip.stop, self.length))
            if into.stop <= into.start:
                continue
            first, last = (start + edge - clip.position for edge in (into.start, into.stop))
            samples = (sound.read_exact if exact else sound.read)(offset + first, offset + last)
            if ((gains := clip.gains(first, last)) != 1).any():
                # Gains work in float32 for an export too, so that it equals what was heard.
                samples = np.where(gains == 1, samples, samples.astype(np.float32) * gains)
            if clip.channels:
                for column, number in enumerate(clip.channels):
                    if number:
                        out[into, column] += samples[:, number - 1]
            else:
                width = self.channels if sound.channels == 1 else min(sound.channels, self.channels)
                out[into, :width] += samples[:, :width]
        return out

    def _find_origin(self) -> Origin | None:
        """The first clip that comes from a recording gives the tags and the time stamp."""
        origins = [
            origin.through(TimeMap.of([clip.mapped_range(self.rate)]))
            for clip in self.clips
            if (origin := clip.sound.origin)
        ]
        if not origins:
            return None
        first, *others = dict.fromkeys(each for origin in origins for each in origin.recordings)
        maps = (origin.time_map for origin in origins if origin.recording is first)
        marked = [origin.markers for origin in origins if origin.markers is not None]
        return Origin(
            first,
            any(origin.remade for origin in origins)
            or any(other.subtype != first.subtype for other in others),
            TimeMap.of(each for time_map in maps if time_map for each in time_map.ranges),
            tuple(sorted({each for markers in marked for each in markers})) if marked else None,
            tuple(others),
        )


def excerpt(sound: Audio, span_s: TimeSpan) -> ClipList:
    """A span of `sound`, to the nearest samples. It may reach past the end, into silence."""
    start, stop = (round(time_s * sound.rate) for time_s in span_s)
    return ClipList([Clip(sound, max(1, stop - start), 0, Clock(start / sound.rate))], sound.rate)


def passage(sound: Audio, span_s: TimeSpan) -> ClipList:
    """The part of a span that lies in `sound`. Raises StillroomError if that is no sample."""
    start_s, end_s = max(span_s[0], 0.0), min(span_s[1], duration_s(sound))
    if start_s >= duration_s(sound):
        raise StillroomError(
            f"The passage starts at {start_s:g} s, and the sound lasts {duration_s(sound):.2f} s."
        )
    if round(end_s * sound.rate) <= round(start_s * sound.rate):
        raise StillroomError(f"The passage has to end after its start, which is at {start_s:g} s.")
    return excerpt(sound, (start_s, end_s))


def on_clock(sound: Audio, clock: Clock, rate: int, length: int) -> ClipList:
    """`sound` as another recorder would have taken it down: resampled, and never stretched."""
    return ClipList([Clip(sound, length, 0, clock)], rate)


def at_rate(sound: Audio, rate: int) -> Audio:
    """The whole of `sound` at `rate` samples a second."""
    if rate == sound.rate:
        return sound
    return on_clock(sound, Clock(0.0), rate, math.ceil(round(duration_s(sound) * rate, 3)))


def _on_its_clock(clip: Clip, rate: int) -> tuple[Audio, int]:
    """A sound at `rate` that holds the clip's samples, and the sample at which they start."""
    sound, clock = clip.sound, clip.clock
    start, step = clock.offset_s * sound.rate, clock.ratio * sound.rate / rate
    if abs(start - round(start)) + abs(step - 1) * clip.length < _WHOLE:
        return sound, round(start)
    return Resampled(sound, replace(clock, polarity=1), rate, clip.length), 0
