"""Sound that is read by range, so that nothing assumes it fits in memory."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsp.audio.cache_key import CacheKey
from dsp.audio.origin import Origin
from dsp.errors import StillroomError
from dsp.limits import MOST_CHANNELS


class ChannelGroup(NamedTuple):
    """The channels that one microphone or pair has in a track, numbered from 1."""

    name: str
    channels: tuple[int, ...]


class Audio:
    """The base of every sound. All its methods are safe from any thread.

    A new kind of sound only has to `read`. It may also state its `origin`, its exact samples
    and its cache key, each of which has a default that is safe for any sound.
    """

    rate: int
    length: int  # The number of samples in each channel.
    channels: int
    origin: Origin | None = None  # It tells an export which depth and metadata to keep.
    channel_groups: tuple[ChannelGroup, ...] = ()  # Ask `channel_groups` for them.

    def read(self, start: int, stop: int) -> np.ndarray:
        """A new float32 array, (stop - start) × channels, silent outside the sound."""
        raise NotImplementedError

    def read_exact(self, start: int, stop: int) -> np.ndarray:
        """The same samples as float64, keeping the last bits of a file that float32 would round."""
        return self.read(start, stop).astype(np.float64)

    def read_columns(
        self, start: int, stop: int, columns: Sequence[int], exact: bool = False
    ) -> np.ndarray:
        """Some channels of `read` or `read_exact`, counted from 0. A sound may skip the others."""
        return (self.read_exact if exact else self.read)(start, stop).take(columns, axis=1)

    def cache_key(self) -> CacheKey:
        """The key to results about this sound. It may read samples, so ask for it in a worker."""
        return vars(self).setdefault("_unique_key", CacheKey.unique())


class ArrayAudio(Audio):
    """Sound held in memory.

    Parameters
    ----------
    samples : np.ndarray [shape=(length,) or (length, channels)]
        Full scale is ±1, and integers are not scaled to it. Time comes first, as in soundfile:
        transpose what librosa loads. A float32 array is shared, not copied.
    rate : int
        Samples a second, in Hz.

    Attributes
    ----------
    samples : np.ndarray [shape=(length, channels), dtype=float32]
    rate : int
        In Hz.
    length : int
        In samples for each channel.
    channels : int

    Raises
    ------
    StillroomError
        If `samples` has another shape or is plainly channels × samples, or if `rate` is below
        1 Hz or not finite.

    Examples
    --------
    >>> import dsp
    >>> audio = dsp.ArrayAudio([0.25, 0.5, -0.5], 48000)
    >>> audio.length, audio.channels
    (3, 1)
    >>> audio.read(1, 5)[:, 0].tolist()
    [0.5, -0.5, 0.0, 0.0]
    """

    def __init__(self, samples: np.ndarray, rate: int) -> None:
        samples = np.asarray(samples, np.float32)
        if samples.ndim not in (1, 2) or 0 in samples.shape[1:] or not 1 <= rate < np.inf:
            raise StillroomError("Audio needs samples × channels and a rate of at least 1 Hz.")
        self.samples = samples[:, None] if samples.ndim == 1 else samples
        self.rate = int(rate)
        self.length, self.channels = self.samples.shape
        if self.channels > max(self.length, MOST_CHANNELS):
            raise StillroomError(
                f"Audio needs samples × channels, and this is {self.length} × {self.channels}. "
                "Transpose it."
            )

    def read(self, start: int, stop: int) -> np.ndarray:
        """Copy a range of samples, which is silent where it lies outside the sound.

        Parameters
        ----------
        start, stop : int
            In samples. `stop` is the one after the last, and must not be below `start`.

        Returns
        -------
        np.ndarray [shape=(stop - start, channels), dtype=float32]
        """
        out = np.zeros((stop - start, self.channels), np.float32)
        into, taken = overlap(start, stop, 0, self.length)
        out[into] = self.samples[taken]
        return out


def duration_s(audio: Audio) -> float:
    """The length in seconds."""
    return audio.length / audio.rate


def channel_groups(audio: Audio) -> tuple[ChannelGroup, ...]:
    """The microphones that the channels belong to. An ordinary recording has none."""
    groups = audio.channel_groups
    return groups if sum(len(group.channels) for group in groups) == audio.channels else ()


def overlap(start: int, stop: int, other_start: int, other_stop: int) -> tuple[slice, slice]:
    """The samples that two ranges share, as a slice of each."""
    first, last = max(start, other_start), min(stop, other_stop)
    if last <= first:
        return slice(0, 0), slice(0, 0)
    return slice(first - start, last - start), slice(first - other_start, last - other_start)


class Derived(Audio):
    """The base of a sound that is computed from `source`, and keeps its tags on export."""

    def __init__(self, source: Audio) -> None:
        self.source = source
        self.rate, self.length, self.channels = source.rate, source.length, source.channels
        self.origin, self.channel_groups = source.origin, source.channel_groups


class Edited(Derived):
    """The base of a sound that is `source` with some or all of its samples changed."""

    def read_exact(self, start: int, stop: int) -> np.ndarray:
        samples, exact = self.read(start, stop), self.source.read_exact(start, stop)
        return np.where(samples == exact.astype(np.float32), exact, samples)


def remade_from(audio: Audio) -> Origin | None:
    """The `origin` of a sound whose samples are all new, such as a stem or a mix of `audio`."""
    return audio.origin and replace(audio.origin, remade=True)


def unedited(audio: Audio) -> Audio:
    while isinstance(audio, Edited):
        audio = audio.source
    return audio
