"""Regions moved from one take to the same music in another."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from dsp.compare.alignment.carry import carry_labels
from dsp.compare.alignment.path import Alignment
from dsp.repair.paint.shapes import ALL_HZ, ShapeTransform
from dsp.repair.region import Region

# Two regions are the same if their edges differ by less than these seconds and this share of their
# frequency. That allows for a path that was worked out again between two carries.
SAME_TIME_S, SAME_HZ_SHARE = 0.05, 0.02


def carry_regions(regions: Iterable[Region], alignment: Alignment, channels: int) -> list[Region]:
    """Regions of A on the time and pitch of B, which has `channels` channels.

    Each keeps its shapes, settings and channels. A region is left out if B does not play its
    music, or has none of its channels. A mono recording stands for every channel.
    """
    carried = []
    for region in regions:
        own = tuple(channel for channel in region.channels if channel <= channels)
        if region.channels and not own and channels > 1:
            continue
        for label in carry_labels([region.to_label()], alignment)[0]:
            transform = _transform(region, alignment, label.start_s, label.end_s)
            shapes = tuple(shape.stretched(transform) for shape in region.shapes)
            carried.append(replace(region, shapes=shapes, channels=own if channels > 1 else ()))
    return carried


def missing_from(present: Collection[Region], regions: Iterable[Region]) -> list[Region]:
    """Those of `regions` that have no twin in `present`."""
    known = np.array([region.bounds for region in present]).reshape(-1, 4)
    channels = [region.channels for region in present]

    def has_twin(region: Region) -> bool:
        slack = [SAME_TIME_S] * 2 + [SAME_HZ_SHARE * hz for hz in region.bounds[2:]]
        near = np.flatnonzero((np.abs(known - region.bounds) <= slack).all(axis=1))
        return any(not region.channels or channels[n] in ((), region.channels) for n in near)

    return [region for region in regions if not has_twin(region)]


def _transform(
    region: Region, alignment: Alignment, start_s: float, end_s: float
) -> ShapeTransform:
    """The map that follows the path between `start_s` and `end_s`, which are seconds in B."""
    pitch = alignment.pitch_ratio(region.bounds.start_s)
    return ShapeTransform(
        lambda time_s: float(np.clip(alignment.to_b(time_s), start_s, end_s)),
        lambda hz: hz if hz >= ALL_HZ else min(hz * pitch, ALL_HZ),
    )
