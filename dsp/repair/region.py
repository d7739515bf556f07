"""A painted region: where a noise is, and how to repair it."""

from dataclasses import dataclass, field
from typing import Self

from dsp.audio.channels import Channels, tidy_channels
from dsp.audio.labels.files import Label
from dsp.repair.paint.area import Area
from dsp.repair.paint.shapes import ALL_HZ, Box
from dsp.repair.settings import Settings

# A label without a length marks a click. Wider forgives a loose mark, and touches more music.
POINT_LABEL_S = 0.02


@dataclass(frozen=True)
class Region(Area):
    """Shapes applied in order, erasers subtracting, with the settings that repair them."""

    settings: Settings = field(default_factory=Settings)
    name: str = ""
    enabled: bool = True
    channels: Channels = ()  # those that it repairs, numbered from 1; empty for all

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "channels", tidy_channels(self.channels))

    @classmethod
    def from_label(cls, label: Label, settings: Settings | None = None) -> Self:
        """The rectangle that a label describes."""
        margin_s = POINT_LABEL_S / 2 if label.start_s == label.end_s else 0.0
        low_hz, high_hz = label.low_hz or 0.0, label.high_hz or ALL_HZ
        box = Box(label.start_s - margin_s, label.end_s + margin_s, low_hz, high_hz)
        return cls((box,), settings or Settings(), label.text)

    def to_label(self) -> Label:
        """The label around this region."""
        start_s, end_s, low_hz, high_hz = self.bounds
        if low_hz <= 0 and high_hz >= ALL_HZ:
            return Label(max(start_s, 0.0), end_s, self.name)
        return Label(max(start_s, 0.0), end_s, self.name, low_hz, high_hz)


def region_name(region: Region, number: int) -> str:
    return region.name or f"Region {number}"
