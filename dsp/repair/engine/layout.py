"""Where a track's regions lie, so that a repair need not look through all of them."""

from collections.abc import Sequence

from dsp.audio.channels import Channels, share_a_channel
from dsp.audio.spans import SpanIndex
from dsp.repair.paint.confinement import painted_span
from dsp.repair.region import Region


class RegionLayout:
    """An index of one list of regions, on the samples of a recording."""

    def __init__(self, regions: Sequence[Region], rate: int) -> None:
        self.regions, self._rate = tuple(regions), rate
        self._all = SpanIndex(painted_span(region, rate) for region in regions)
        self._by_channels: dict[Channels, SpanIndex] = {(): self._all}

    def painted(self, channels: Channels) -> SpanIndex:
        """The spans of all regions, on or off, that share one of `channels`."""
        if channels not in self._by_channels:
            pairs = zip(self._all.spans, self.regions, strict=True)
            shared = (span for span, each in pairs if share_a_channel(channels, each.channels))
            self._by_channels[channels] = SpanIndex(shared)
        return self._by_channels[channels]

    def covering(self, index: int, margin_s: float) -> tuple[Region, ...]:
        """The later regions that are on, share a channel with this one, and come within reach."""
        (start, stop), margin = self._all.spans[index], round(margin_s * self._rate)
        near = self._all.places(start - margin, stop + margin)
        later = (self.regions[place] for place in near if place > index)
        own = self.regions[index].channels
        return tuple(each for each in later if each.enabled and share_a_channel(each.channels, own))
