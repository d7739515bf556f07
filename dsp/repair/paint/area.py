"""A painted part of the spectrogram."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from dsp.errors import StillroomError
from dsp.repair.paint.shapes import Bounds, Shape, ShapeTransform, height, hertz


@dataclass(frozen=True)
class Area:
    """Shapes applied in order, erasers subtracting."""

    shapes: tuple[Shape, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "shapes", tuple(self.shapes))
        if all(shape.erase for shape in self.shapes):
            raise StillroomError("A region needs at least one painted shape.")

    @cached_property
    def bounds(self) -> Bounds:
        """The rectangle around everything painted. Erasing does not shrink it."""
        painted = [shape.bounds for shape in self.shapes if not shape.erase]
        starts, ends, lows, highs = zip(*painted, strict=True)
        return Bounds(min(starts), max(ends), min(lows), max(highs))

    def covers(self, times_s: np.ndarray, freqs_hz: np.ndarray) -> np.ndarray:
        """Which cells of a grid are painted: booleans, frequencies × times."""
        times_s, freqs_hz = np.asarray(times_s, float), np.asarray(freqs_hz, float)
        painted = np.zeros((len(freqs_hz), len(times_s)), bool)
        for shape in self.shapes:
            if shape.erase:
                painted &= ~shape.covers(times_s, freqs_hz)
            else:
                painted |= shape.covers(times_s, freqs_hz)
        return painted

    @cached_property
    def is_empty(self) -> bool:
        """Whether the eraser has left nothing."""
        start_s, end_s, low_hz, high_hz = self.bounds
        if end_s <= start_s or high_hz <= low_hz:
            return True
        if not any(shape.erase for shape in self.shapes):
            return False
        # A time span reaches past the picture, where no eraser can follow it.
        low_hz = min(max(low_hz, 30.0), high_hz)
        high_hz = max(min(high_hz, 20_000.0), low_hz)
        freqs = np.geomspace(low_hz, high_hz, 130)[1:-1]
        return not self.covers(np.linspace(start_s, end_s, 130)[1:-1], freqs).any()

    def fitted(self, bounds: Bounds, log: bool) -> Self:
        """This area moved and resized to `bounds`, as seen on a log or linear axis."""
        old = self.bounds
        time_scale = (bounds.end_s - bounds.start_s) / max(old.end_s - old.start_s, 1e-9)
        old_low, old_high, low, high = height(np.array([*old[2:], *bounds[2:]]), log)
        height_scale = (high - low) / max(old_high - old_low, 1e-9)

        def frequency(hz: float) -> float:
            edges = {old.low_hz: bounds.low_hz, old.high_hz: bounds.high_hz}
            if old[2:] == bounds[2:] or hz in edges:
                return edges.get(hz, hz)
            return hertz(low + (height(hz, log) - old_low) * height_scale, log)

        by = ShapeTransform(lambda s: bounds.start_s + (s - old.start_s) * time_scale, frequency)
        return replace(self, shapes=tuple(shape.stretched(by) for shape in self.shapes))
