"""A painted region: where a noise is, and how to repair it."""

from dataclasses import dataclass, field, replace
from typing import Self

from dsp.audio.channels import Channels, columns, tidy_channels
from dsp.audio.labels.files import Label
from dsp.audio.source import Audio
from dsp.errors import StillroomError
from dsp.limits import LONGEST_S
from dsp.repair.lock import LockedSamples
from dsp.repair.methods.method import KEYWORDS
from dsp.repair.paint.area import Area
from dsp.repair.paint.confinement import Paint
from dsp.repair.paint.shapes import ALL_HZ, Box
from dsp.repair.settings import Settings

# A label without a length marks a click. Wider forgives a loose mark, and touches more music.
POINT_LABEL_S = 0.02


@dataclass(frozen=True)
class Region(Area):
    """Where a noise is, and how to repair it. Scripts make one with `Region.from_label`.

    It cannot be changed: `dataclasses.replace` makes a changed copy.

    Parameters
    ----------
    shapes : tuple
        What was painted, in seconds and Hz. Shapes apply in order, and erasers subtract.
    settings : Settings
        The method that repairs it. The default is "auto".
    name : str
        What the user calls it.
    enabled : bool
        A region that is off is not repaired, but is still never used as clean sound.
    channels : tuple of int
        Those that it repairs, numbered from 1. Empty means all.
    source_s : (float, float), optional
        The start and end of the passage that "rebuild" or "room-tone" draws on, in seconds.
        By default it is chosen automatically.
    locked : optional
        The samples that `locked_to` has kept. They replace the sound, whatever the settings.
    spare_keywords : tuple of str
        The keywords that `with_settings` keeps while the method has no use for them.

    Attributes
    ----------
    shapes, settings, name, enabled, channels, source_s, locked, spare_keywords
        As given, with the channels in order.
    bounds : (start_s, end_s, low_hz, high_hz)
        The rectangle around the paint, in seconds and Hz. An open top is 1 MHz.

    Raises
    ------
    StillroomError
        If nothing is painted, or a channel is not a whole number from 1 to 64.

    Examples
    --------
    >>> import dataclasses, dsp
    >>> phone = dsp.Region.from_label(dsp.Label(11.5, 12.5, "phone", 1000.0, 9000.0))
    >>> phone.bounds
    Bounds(start_s=11.5, end_s=12.5, low_hz=1000.0, high_hz=9000.0)
    >>> dataclasses.replace(phone, channels=(2,)).channels
    (2,)
    """

    settings: Settings = field(default_factory=Settings)
    name: str = ""
    enabled: bool = True
    # The channels that it repairs, numbered from 1. If empty, it repairs all.
    channels: Channels = ()
    source_s: tuple[float, float] | None = None
    locked: LockedSamples | None = None
    spare_keywords: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "channels", tidy_channels(self.channels))
        if self.source_s is not None:
            object.__setattr__(self, "source_s", tuple(map(float, self.source_s)))
            if len(self.source_s) != 2 or not 0 <= self.source_s[0] < self.source_s[1] <= LONGEST_S:
                raise StillroomError("The passage to draw on must start before it ends.")

    @classmethod
    def from_label(cls, label: Label, settings: Settings | None = None) -> Self:
        """Make the rectangle that a label describes.

        Parameters
        ----------
        label : Label
            Its text becomes the name. A point becomes the 20 ms around it.
        settings : Settings, optional
            The default is "auto".

        Returns
        -------
        Region

        Raises
        ------
        StillroomError
            If the label or its band ends before it starts, or a number in it is not finite.
        """
        margin_s = POINT_LABEL_S / 2 if label.start_s == label.end_s else 0.0
        low_hz, high_hz = label.low_hz or 0.0, label.high_hz or ALL_HZ
        box = Box(label.start_s - margin_s, label.end_s + margin_s, low_hz, high_hz)
        return cls((box,), settings or Settings(), label.text)

    @property
    def recipe(self) -> tuple[object, ...]:
        """All of the region that decides its samples."""
        return self.shapes, self.settings, self.channels, self.source_s, self.locked

    def with_settings(self, settings: Settings) -> Self:
        """A copy with other settings. Keywords come back after a method that has none."""
        old, new = (each.to_dict().get(KEYWORDS.name) for each in (self.settings, settings))
        if new is None:
            return replace(
                self, settings=settings, spare_keywords=self.spare_keywords if old is None else old
            )
        if old is None and not new:
            settings = settings.replace(keywords=self.spare_keywords)
        return replace(self, settings=settings, spare_keywords=())

    def moved(self, by_s: float) -> Self:
        """An unlocked copy that lies `by_s` seconds later."""
        start_s, end_s = self.bounds[:2]
        later = self.bounds._replace(start_s=start_s + by_s, end_s=end_s + by_s)
        return replace(self.fitted(later, log=True), locked=None)

    def locked_to(self, repaired: Audio) -> Self:
        """A copy that always gives the samples that the sound `repaired` has there now."""
        paint, chosen = Paint(self, repaired.rate), columns(self.channels, repaired)
        return replace(self, locked=LockedSamples.take(repaired, paint.span, paint.fade, chosen))

    def to_label(self) -> Label:
        """The label around this region."""
        start_s, end_s, low_hz, high_hz = self.bounds
        if low_hz <= 0 and high_hz >= ALL_HZ:
            return Label(max(start_s, 0.0), end_s, self.name)
        return Label(max(start_s, 0.0), end_s, self.name, low_hz, high_hz)


def region_name(region: Region, number: int) -> str:
    return region.name or f"Region {number}"
