"""A choice of channels. They are numbered from 1, and an empty choice means all."""

import re
from collections.abc import Iterable

import numpy as np

from dsp.audio.cache_key import CacheKey
from dsp.audio.source import Audio, Derived
from dsp.errors import StillroomError
from dsp.limits import MOST_CHANNELS

Channels = tuple[int, ...]


class ChosenChannels(Derived):
    def __init__(self, source: Audio, channels: Channels) -> None:
        super().__init__(source)
        self.columns, self.channels = columns(channels, source), len(channels)

    def read(self, start: int, stop: int) -> np.ndarray:
        return self.source.read_columns(start, stop, self.columns)

    def read_exact(self, start: int, stop: int) -> np.ndarray:
        return self.source.read_columns(start, stop, self.columns, exact=True)

    def cache_key(self) -> CacheKey:
        return self.source.cache_key().in_place("channels", *self.columns)


def only_channels(audio: Audio, channels: Channels) -> Audio:
    """`audio` without its other channels."""
    return ChosenChannels(audio, channels) if 0 < len(channels) < audio.channels else audio


def columns(channels: Channels, audio: Audio) -> list[int]:
    """Where `channels` are in the samples of `audio`."""
    return [number - 1 for number in channels] or list(range(audio.channels))


def share_a_channel(one: Channels, other: Channels) -> bool:
    return not one or not other or not set(one).isdisjoint(other)


def tidy_channels(numbers: Iterable[int]) -> Channels:
    """`numbers` in order and once each, or a StillroomError."""
    numbers = list(numbers)
    if not all(type(number) is int and 1 <= number <= MOST_CHANNELS for number in numbers):
        raise StillroomError(f"Channels are whole numbers from 1 to {MOST_CHANNELS}.")
    return tuple(sorted(set(numbers)))


def check_channels(channels: Channels, audio: Audio) -> None:
    if channels and channels[-1] > audio.channels:
        raise StillroomError(
            f"There is no channel {channels[-1]}: the recording has only {audio.channels}."
        )


def parse_channels(text: str) -> Channels:
    """The channels of a text such as `1,2` or `1,5-8`."""
    numbers: list[int] = []
    for piece in text.split(","):
        found = re.fullmatch(r"\s*(\d{1,3})\s*(?:[-–]\s*(\d{1,3})\s*)?", piece)
        if not found:
            raise StillroomError(f"Give channels as numbers, such as 1,2 or 5-8, not {text!r}.")
        first, last = sorted(map(int, found.groups(found[1])))
        numbers += range(first, last + 1)
    return tidy_channels(numbers)


def describe_channels(channels: Channels) -> str:
    """Such as “Channels 1, 5–8”."""
    if not channels:
        return "All channels"
    firsts = [number for number in channels if number - 1 not in channels]
    lasts = [number for number in channels if number + 1 not in channels]
    runs = (f"{a}–{b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))
    return f"Channel{'s' if channels[1:] else ''} {', '.join(runs)}"
