"""What a report is made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from dsp.audio.channels import describe_channels
from dsp.audio.source import duration_s
from dsp.repair.engine.report import Report
from dsp.repair.methods import METHODS
from dsp.repair.region import Region, region_name
from dsp.stages.chain import Chain
from dsp.stages.outcome import stage_outcomes
from dsp.stages.settings import Stages


@dataclass(frozen=True)
class Entry:
    """One repair, in a client's terms."""

    name: str
    start_s: float
    end_s: float
    method: str
    channels: str  # This is empty for all channels.
    report: Report


@dataclass(frozen=True)
class RepairedTrack:
    name: str
    sound: Chain
    regions: Mapping[int, Region]  # The regions, by their numbers.
    reports: Sequence[tuple[Region, Report]]  # One for each enabled region, in their order.
    stages: Stages = ()

    @property
    def treatments(self) -> list[str]:
        """What each stage found in the whole recording, and did to it."""
        return [str(outcome) for outcome in stage_outcomes(self.sound.staged)]

    def entries(self) -> list[Entry]:
        """In order of time."""
        entries: list[Entry] = []
        length_s = duration_s(self.sound.original)
        numbers = [number for number, region in self.regions.items() if region.enabled]
        for number, (region, report) in zip(numbers, self.reports, strict=True):
            entry = Entry(
                region_name(region, number),
                max(region.bounds.start_s, 0.0),
                min(region.bounds.end_s, length_s),
                METHODS[region.settings.method].label,
                describe_channels(region.channels) if region.channels else "",
                report,
            )
            entries.append(entry)
        return sorted(entries, key=lambda entry: entry.start_s)
