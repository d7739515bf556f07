"""What a paint tool leaves behind, in seconds and hertz so that it outlives any FFT size."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from msgspec import Struct
from msgspec.structs import force_setattr, replace

from dsp.errors import StillroomError

ALL_HZ = 1e6  # The top of a shape that covers every frequency. It is above any recording's.
LOWEST_LOG_HZ = 1.0  # Where a logarithmic axis begins, since it cannot show 0 Hz.

Point = tuple[float, float]  # A time in seconds and a frequency in hertz.


class Bounds(NamedTuple):
    start_s: float
    end_s: float
    low_hz: float
    high_hz: float


def height(hz: np.ndarray | float, log: bool) -> np.ndarray:
    """Position on a frequency axis: octaves if `log`, else hertz."""
    return np.log2(np.maximum(hz, LOWEST_LOG_HZ)) if log else np.asarray(hz, float)


def hertz(position: float, log: bool) -> float:
    """The inverse of `height`, kept between 0 and ALL_HZ."""
    return float(min(max(2.0 ** min(position, 30) if log else position, 0.0), ALL_HZ))


@dataclass(frozen=True)
class ShapeTransform:
    """A move or resize: one map for time and one for frequency."""

    time: Callable[[float], float]
    frequency: Callable[[float], float]

    def points(self, points: tuple[Point, ...]) -> tuple[Point, ...]:
        return tuple((self.time(s), self.frequency(hz)) for s, hz in points)


class _Shape(Struct, frozen=True, dict=True, tag_field="kind"):
    """The base of the shapes. In a project file, "kind" tells them apart."""


class Box(_Shape, tag="box", frozen=True):
    """A rectangle. With the default frequencies, a time span."""

    start_s: float
    end_s: float
    low_hz: float = 0.0
    high_hz: float = ALL_HZ
    erase: bool = False

    def __post_init__(self) -> None:
        _check_finite(*self.bounds)
        if self.end_s < self.start_s or self.high_hz < self.low_hz:
            raise StillroomError("A rectangle cannot end before it starts.")

    @property
    def bounds(self) -> Bounds:
        return Bounds(self.start_s, self.end_s, self.low_hz, self.high_hz)

    def covers(self, times_s: np.ndarray, freqs_hz: np.ndarray) -> np.ndarray:
        during = (times_s >= self.start_s) & (times_s <= self.end_s)
        return ((freqs_hz >= self.low_hz) & (freqs_hz <= self.high_hz))[:, None] & during

    def stretched(self, by: ShapeTransform) -> Self:
        low = by.frequency(self.low_hz)
        high = by.frequency(self.high_hz)
        start, end = by.time(self.start_s), by.time(self.end_s)
        return replace(self, start_s=start, end_s=end, low_hz=low, high_hz=high)


class Lasso(_Shape, tag="lasso", frozen=True):
    """A closed outline whose edges are straight on the axis it was drawn on."""

    points: tuple[Point, ...]
    log: bool = False
    erase: bool = False

    def __post_init__(self) -> None:
        force_setattr(self, "points", _checked_points(self.points))

    @cached_property
    def bounds(self) -> Bounds:
        times, freqs = zip(*self.points, strict=True)
        return Bounds(min(times), max(times), min(freqs), max(freqs))

    def covers(self, times_s: np.ndarray, freqs_hz: np.ndarray) -> np.ndarray:
        xs, ys = _columns(self.points, self.log)
        rows = height(freqs_hz, self.log)[:, None]
        inside = np.zeros((len(freqs_hz), len(times_s)), bool)
        # Even-odd rule: each edge flips the cells beneath it.
        for x0, y0, x1, y1 in zip(xs, ys, np.roll(xs, -1), np.roll(ys, -1), strict=True):
            under = np.flatnonzero((times_s >= x0) != (times_s >= x1))
            if len(under):
                inside[:, under] ^= rows < y0 + (y1 - y0) * (times_s[under] - x0) / (x1 - x0)
        return inside

    def stretched(self, by: ShapeTransform) -> Self:
        return replace(self, points=by.points(self.points))


class Stroke(_Shape, tag="stroke", frozen=True):
    """The trail of a round brush. `radius_f` is in octaves if `log`, else in hertz."""

    points: tuple[Point, ...]
    radius_s: float
    radius_f: float
    log: bool
    erase: bool = False

    def __post_init__(self) -> None:
        force_setattr(self, "points", _checked_points(self.points))
        _check_finite(self.radius_s, self.radius_f)
        if self.radius_s <= 0 or self.radius_f <= 0:
            raise StillroomError("A brush needs a size above zero.")

    @cached_property
    def bounds(self) -> Bounds:
        xs, ys = _columns(self.points, self.log)
        return Bounds(
            float(xs.min() - self.radius_s),
            float(xs.max() + self.radius_s),
            hertz(ys.min() - self.radius_f, self.log),
            hertz(ys.max() + self.radius_f, self.log),
        )

    def covers(self, times_s: np.ndarray, freqs_hz: np.ndarray) -> np.ndarray:
        # In units of the radius the brush is a unit circle.
        xs, ys = _columns(self.points, self.log)
        xs, ys = xs / self.radius_s, ys / self.radius_f
        columns, rows = times_s / self.radius_s, height(freqs_hz, self.log) / self.radius_f
        inside = np.zeros((len(rows), len(columns)), bool)
        for first in range(max(1, len(xs) - 1)):
            last = min(first + 1, len(xs) - 1)
            near_x, near_y = _near(columns, xs[first], xs[last]), _near(rows, ys[first], ys[last])
            x = (columns[near_x] - xs[first]).astype(np.float32)
            y = (rows[near_y, None] - ys[first]).astype(np.float32)
            dx, dy = float(xs[last] - xs[first]), float(ys[last] - ys[first])
            along = np.clip((x * dx + y * dy) / max(dx * dx + dy * dy, 1e-12), 0, 1)
            inside[near_y, near_x] |= (x - along * dx) ** 2 + (y - along * dy) ** 2 <= 1
        return inside

    def stretched(self, by: ShapeTransform) -> Self:
        start_s, end_s, low_hz, high_hz = self.bounds
        before = np.diff(height(np.array([low_hz, high_hz]), self.log))[0]
        edges = np.array([by.frequency(low_hz), by.frequency(high_hz)])
        after = np.diff(height(edges, self.log))[0]
        return replace(
            self,
            points=by.points(self.points),
            radius_s=max(
                self.radius_s * (by.time(end_s) - by.time(start_s)) / (end_s - start_s), 1e-6
            ),
            radius_f=max(float(self.radius_f * after / max(before, 1e-9)), 1e-6),
        )


Shape = Box | Lasso | Stroke


def _check_finite(*numbers: float) -> None:
    if not all(math.isfinite(number) for number in numbers):
        raise StillroomError("A region's times and frequencies must be finite numbers.")


def _checked_points(points: tuple[Point, ...]) -> tuple[Point, ...]:
    checked = tuple((float(s), float(hz)) for s, hz in points)
    if not checked:
        raise StillroomError("A stroke or outline needs at least one point.")
    _check_finite(*(number for point in checked for number in point))
    return checked


def _columns(points: tuple[Point, ...], log: bool) -> tuple[np.ndarray, np.ndarray]:
    times, freqs = np.array(points).T
    return times, height(freqs, log)


def _near(axis: np.ndarray, one: float, other: float) -> slice:
    """The stretch of a rising or falling axis within one unit of a segment."""
    found = np.flatnonzero((axis >= min(one, other) - 1) & (axis <= max(one, other) + 1))
    return slice(found[0], found[-1] + 1) if len(found) else slice(0, 0)
