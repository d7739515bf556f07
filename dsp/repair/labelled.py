"""The regions of a label file, whatever order and overlaps it has."""

from collections.abc import Iterable
from dataclasses import replace

from dsp.audio.channels import Channels
from dsp.audio.labels.files import Label
from dsp.repair.engine.estimator import LONGEST_REGION_S
from dsp.repair.paint.shapes import Bounds, Box
from dsp.repair.region import Region
from dsp.repair.settings import Settings


def regions_from_labels(
    labels: Iterable[Label], settings: Settings | None = None, channels: Channels = ()
) -> list[Region]:
    """In order of time. Labels that overlap in time and have the same band become one region."""
    single = {Region.from_label(label, settings) for label in labels}
    regions: list[Region] = []
    latest: dict[tuple[float, ...], int] = {}  # The index of the last region in each band.
    for region in sorted(single, key=lambda each: (each.bounds, each.name)):
        band = region.bounds[2:]
        if band in latest and (both := _union(regions[latest[band]].bounds, region.bounds)):
            earlier = regions[latest[band]]
            regions[latest[band]] = replace(
                earlier, shapes=(both,), name=earlier.name or region.name
            )
        else:
            latest[band] = len(regions)
            regions.append(replace(region, channels=channels))
    return sorted(regions, key=lambda each: each.bounds)


def _union(first: Bounds, second: Bounds) -> Box | None:
    end_s = max(first.end_s, second.end_s)
    if second.start_s >= first.end_s or end_s - first.start_s > LONGEST_REGION_S:
        return None
    return Box(first.start_s, end_s, first.low_hz, first.high_hz)
