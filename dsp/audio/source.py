"""Sound that is read by range, so that nothing assumes it fits in memory."""

from typing import Protocol

import numpy as np

from dsp.errors import StillroomError
from dsp.limits import MOST_CHANNELS


class Audio(Protocol):
    """Anything that gives samples by range. `read` is safe from any thread."""

    rate: int
    length: int  # samples per channel
    channels: int

    def read(self, start: int, stop: int) -> np.ndarray:
        """A new float32 array, (stop - start) × channels, silent outside the sound."""
        ...


class ArrayAudio:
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


def overlap(start: int, stop: int, other_start: int, other_stop: int) -> tuple[slice, slice]:
    """The samples that two ranges share, as a slice of each."""
    first, last = max(start, other_start), min(stop, other_stop)
    if last <= first:
        return slice(0, 0), slice(0, 0)
    return slice(first - start, last - start), slice(first - other_start, last - other_start)


class Derived:
    """The base of a sound that is computed from `source`, and keeps its tags on export."""

    def __init__(self, source: Audio) -> None:
        self.source = source
        self.rate, self.length, self.channels = source.rate, source.length, source.channels

    def read(self, start: int, stop: int) -> np.ndarray:
        raise NotImplementedError


class Edited(Derived):
    """The base of a sound that is `source` with some or all of its samples changed."""


def unedited(audio: Audio) -> Audio:
    while isinstance(audio, Edited):
        audio = audio.source
    return audio
