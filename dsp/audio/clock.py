"""How two recorders' clocks differ."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Clock:
    """Seconds in B = `offset_s` + `ratio` × seconds in A."""

    offset_s: float
    ratio: float = 1.0
    polarity: int = 1  # This is -1 if B's waveform is upside down.

    @property
    def drift_ppm(self) -> float:
        return (self.ratio - 1) * 1e6

    def to_b(self, times_s: ArrayLike) -> np.ndarray:
        return self.offset_s + self.ratio * np.asarray(times_s, float)

    def inverted(self) -> "Clock":
        return Clock(-self.offset_s / self.ratio, 1 / self.ratio, self.polarity)

    def shared(self, end_a: float, end_b: float) -> tuple[float, float]:
        """The seconds of A during which both recorders ran."""
        first, last = self.inverted().to_b([0, end_b]).tolist()
        return max(first, 0.0), min(last, end_a)
