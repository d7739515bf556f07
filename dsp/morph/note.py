"""A note taken apart: its partials, and the noise that is left without them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

# An attack ends at the first crest that reaches this share of the greatest amplitude.
_ATTACK_SHARE = 0.6
# A crest counts once nothing has risen above it for this long, which passes over ripple.
_CREST_S = 0.03


def peak_of_attack(times_s: NDArray[np.float64], amplitudes: NDArray[np.float64]) -> int:
    """Index of the first lasting crest of an envelope that comes close to its maximum."""
    ends = np.searchsorted(times_s, times_s + _CREST_S, side="right")
    for index in np.flatnonzero(amplitudes >= _ATTACK_SHARE * amplitudes.max()):
        if amplitudes[index] >= amplitudes[index : max(ends[index], index + 2)].max():
            return int(index)
    return int(amplitudes.argmax())


@dataclass(frozen=True, eq=False)
class Partial:
    """One sinusoid, `amplitude * cos(phase)`, sampled at rising times. Phases are radians."""

    times_s: NDArray[np.float64]
    freqs_hz: NDArray[np.float64]
    amplitudes: NDArray[np.float64]
    phases: NDArray[np.float64]
    attack_s: float | None = None
    """The peak of attack, where the analysis has placed it with the whole note in view."""

    @cached_property
    def peak_s(self) -> float:
        """Time of the peak of attack."""
        if self.attack_s is not None:
            return self.attack_s
        return float(self.times_s[peak_of_attack(self.times_s, self.amplitudes)])

    @cached_property
    def peak_amplitude(self) -> float:
        """Amplitude at the peak of attack."""
        return float(np.interp(self.peak_s, self.times_s, self.amplitudes))

    @cached_property
    def mean_hz(self) -> float:
        """Mean frequency, weighted by power."""
        power = self.amplitudes**2
        return float(np.average(self.freqs_hz, weights=power if power.any() else None))

    @cached_property
    def energy(self) -> float:
        """Integral of the squared signal over time."""
        power = self.amplitudes**2 / 2
        return float(np.sum((power[1:] + power[:-1]) / 2 * np.diff(self.times_s)))


@dataclass(frozen=True, eq=False)
class Note:
    """Partials in rising order of frequency. With `residual` they add up to the mono note."""

    rate: int
    duration_s: float
    pitch_hz: float
    partials: tuple[Partial, ...]
    residual: NDArray[np.float32]
