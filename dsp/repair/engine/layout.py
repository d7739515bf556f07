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
        """The regions that are on, share a channel, come within reach and win over this one.

        A locked region wins over one that is not, and otherwise the later one wins.
        """
        (start, stop), margin = self._all.spans[index], round(margin_s * self._rate)
        own, near = self.regions[index], self._all.places(start - margin, stop + margin)
        rank = bool(own.locked), index
        over = (self.regions[n] for n in near if (bool(self.regions[n].locked), n) > rank)
        return tuple(r for r in over if r.enabled and share_a_channel(r.channels, own.channels))
