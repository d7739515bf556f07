"""The part of a recording that is on screen, and where its seconds and hertz fall."""

from dataclasses import dataclass, replace

from dsp.transforms.picture import FrequencyScale

FEWEST_SAMPLES = 24  # The number of samples across the closest view.
LOWEST_LOG_HZ = 25.0  # The bottom of the logarithmic frequency axis.
GREATEST_FREQUENCY_ZOOM = 40  # The largest factor by which the frequency axis can be enlarged.


def full_scale(rate: int, log: bool) -> FrequencyScale:
    """Every frequency that a recording at `rate` can hold."""
    return FrequencyScale(min(LOWEST_LOG_HZ, rate / 8) if log else 0.0, rate / 2, log)


@dataclass(frozen=True)
class Viewport:
    """A window on a recording. Every change returns a new one that stays inside the recording."""

    duration_s: float
    rate: int
    start_s: float
    end_s: float
    scale: FrequencyScale

    @classmethod
    def whole(cls, duration_s: float, rate: int, log: bool) -> "Viewport":
        duration_s = max(duration_s, 1 / rate)
        return cls(duration_s, rate, 0.0, duration_s, full_scale(rate, log))

    @property
    def span_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def shortest_s(self) -> float:
        return FEWEST_SAMPLES / self.rate

    def holds(self, time_s: float) -> bool:
        return self.start_s <= time_s <= self.end_s

    def across(self, time_s: float) -> float:
        """0 at the left edge, 1 at the right."""
        return (time_s - self.start_s) / self.span_s

    def time_s(self, across: float) -> float:
        return self.start_s + across * self.span_s

    def with_times(self, start_s: float, end_s: float) -> "Viewport":
        start_s, end_s = _fit(start_s, end_s, self.shortest_s, self.duration_s)
        return replace(self, start_s=start_s, end_s=end_s)

    def scrolled(self, fraction: float) -> "Viewport":
        return self.with_times(self.time_s(fraction), self.time_s(1 + fraction))

    def zoomed(self, factor: float, across: float) -> "Viewport":
        """Closer by `factor`, with the moment at `across` staying where it is."""
        span_s = max(self.span_s / factor, self.shortest_s)
        start_s = self.time_s(across) - across * span_s
        return self.with_times(start_s, start_s + span_s)

    def with_frequencies(self, low_hz: float, high_hz: float) -> "Viewport":
        full = full_scale(self.rate, self.scale.log)
        low, high = _fit(full.height(low_hz), full.height(high_hz), 1 / GREATEST_FREQUENCY_ZOOM, 1)
        # Rounded, so that an unchanged range keeps its tiles.
        low_hz, high_hz = round(full.hz(low), 4), round(full.hz(high), 4)
        return replace(self, scale=FrequencyScale(low_hz, high_hz, full.log))

    def raised(self, fraction: float) -> "Viewport":
        return self.with_frequencies(self.scale.hz(fraction), self.scale.hz(1 + fraction))

    def frequency_zoomed(self, factor: float, height: float) -> "Viewport":
        """Closer by `factor`, with the frequency at `height` staying where it is."""
        full = full_scale(self.rate, self.scale.log)
        shown = full.height(self.scale.high_hz) - full.height(self.scale.low_hz)
        factor = min(max(factor, shown), shown * GREATEST_FREQUENCY_ZOOM)
        low = height - height / factor
        return self.with_frequencies(self.scale.hz(low), self.scale.hz(low + 1 / factor))

    def with_all_frequencies(self, log: bool) -> "Viewport":
        return replace(self, scale=full_scale(self.rate, log))


def _fit(start: float, end: float, shortest: float, limit: float) -> tuple[float, float]:
    """The nearest range inside 0 to `limit` that is at least `shortest` long."""
    if start >= 0 and end <= limit and end - start >= shortest:
        return start, end
    span = min(max(end - start, shortest), limit)
    start = min(max((start + end - span) / 2, 0.0), limit - span)
    return start, start + span
