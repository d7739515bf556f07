"""The samples of an approved repair, which no later edit, stage or version changes."""

import zlib
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from dsp.audio.patch import Patch
from dsp.audio.source import Audio
from dsp.audio.spans import Span
from dsp.errors import StillroomError
from dsp.limits import MOST_CHANNELS, MOST_LOCKED_BYTES

# The seconds at each end over which locked samples give way to the sound around them.
BLEND_S = 0.01


@dataclass(frozen=True)
class LockedSamples:
    """The repaired sound on a region's channels, a little beyond both of its ends."""

    rate: int
    channels: int
    lead: int  # The number of samples before the start of the paint.
    length: int
    # 32-bit floats, with the least significant bytes of all samples first, compressed by zlib.
    data: bytes = field(repr=False)

    def __post_init__(self) -> None:
        fits = 0 < 4 * self.length * self.channels <= 2 * MOST_LOCKED_BYTES
        if not (
            fits
            and self.rate > 0
            and 0 < self.channels <= MOST_CHANNELS
            and 0 <= self.lead < self.length
        ):
            raise StillroomError("The samples of a locked repair are damaged or too many.")

    @classmethod
    def take(cls, repaired: Audio, painted: Span, reach: int, columns: list[int]) -> Self:
        """Keep the `columns` of `repaired`, over the paint and `reach` samples on each side."""
        lead = reach + round(BLEND_S * repaired.rate)
        samples = repaired.read(painted[0] - lead, painted[1] + lead).take(columns, axis=1)
        planes = samples.astype("<f4").view(np.uint8).reshape(-1, 4).T
        return cls(
            repaired.rate, len(columns), lead, len(samples), zlib.compress(planes.tobytes(), 1)
        )

    def weights(self, painted_start: int, start: int, stop: int) -> np.ndarray:
        """How much of each sample in a range comes from the lock, from 0 to 1, as a column."""
        first, blend = painted_start - self.lead, round(BLEND_S * self.rate)
        corners = first + np.array([-1, blend, self.length - 1 - blend, self.length])
        return np.interp(np.arange(start, stop), corners, (0, 1, 1, 0)).astype(np.float32)[:, None]

    def patch(self, audio: Audio, painted_start: int, columns: list[int]) -> Patch:
        """The patch that turns `audio` into these samples, whatever it holds now."""
        if (audio.rate, len(columns)) != (self.rate, self.channels):
            raise StillroomError(
                "It was locked with another sample rate or other channels. Unlock it."
            )
        start = painted_start - self.lead
        heard = audio.read(start, start + self.length)
        removed, weights = (
            np.zeros_like(heard),
            self.weights(painted_start, start, start + self.length),
        )
        removed[:, columns] = (heard[:, columns] - self._samples()) * weights
        return Patch(max(start, 0), removed[max(-start, 0) : audio.length - start])

    def _samples(self) -> np.ndarray:
        try:
            planes = zlib.decompressobj().decompress(self.data, 4 * self.length * self.channels)
            samples = np.frombuffer(planes, np.uint8).reshape(4, -1).T.copy().view("<f4")
            return samples.reshape(self.length, self.channels)
        except (zlib.error, ValueError) as error:
            raise StillroomError("Its locked samples are damaged. Unlock it.") from error
