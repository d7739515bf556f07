"""One steady clock for a broadcast or camcorder file whose own clock starts again on the way.

Between two restarts, all streams are moved by the same amount, so they stay in sync.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

MAY_RESTART = ("mpeg", "mpegts")  # FFmpeg's names for the containers that allow it.
# The furthest that time stamps may jump back and forward. Any further jump is a restart.
_LONGEST_STEP_BACK_S, _LONGEST_GAP_S = 0.5, 10.0

# For each stream's index, this maps the number of a packet to the shift in seconds from there on.
Shifts = dict[int, dict[int, float]]


@dataclass
class _Stretch:
    """A part of the file without a restart. Times are the file's, for each stream's index."""

    first_packets: dict[int, int] = field(default_factory=dict)
    starts_s: dict[int, float] = field(default_factory=dict)
    ends_s: dict[int, float] = field(default_factory=dict)

    def is_near(self, time_s: float) -> bool:
        return any(abs(time_s - end_s) < _LONGEST_GAP_S for end_s in self.ends_s.values())


def is_restart(jump_s: float) -> bool:
    return not -_LONGEST_STEP_BACK_S < jump_s < _LONGEST_GAP_S


def find_shifts(container: Any) -> Shifts:
    """Reads all of `container`. Each stretch follows the last as closely as its streams allow."""
    shifts: Shifts = {}
    ends_s: dict[int, float] = {}
    for stretch in _stretches(container):
        needed = [ends_s[i] - start_s for i, start_s in stretch.starts_s.items() if i in ends_s]
        shift_s = max(needed, default=0.0)
        for index, first in stretch.first_packets.items():
            shifts.setdefault(index, {})[first] = shift_s
            ends_s[index] = stretch.ends_s[index] + shift_s
    return shifts


def steady(packets: Iterable[Any], shifts: Shifts) -> Iterator[Any]:
    """`packets`, from the start of the file, with their times moved by `shifts`."""
    counts: dict[int, int] = {}
    now_s: dict[int, float] = {}
    latest_s = 0.0  # Subtitles use this, because they are too sparse to show a restart themselves.
    for packet in packets:
        if shifts and packet.size:
            index = packet.stream.index
            count = counts[index] = counts.get(index, -1) + 1
            if count in shifts.get(index, ()):
                now_s[index] = latest_s = shifts[index][count]
            move(packet, now_s.get(index, latest_s))
        yield packet


def move(packet: Any, by_s: float) -> None:
    ticks = round(by_s / packet.time_base)
    if packet.pts is not None:
        packet.pts += ticks
    if packet.dts is not None:
        packet.dts += ticks


def _stretches(container: Any) -> list[_Stretch]:
    stretches = [_Stretch()]
    counts: dict[int, int] = {}
    current: dict[int, _Stretch] = {}
    for packet in container.demux([*container.streams.video, *container.streams.audio]):
        if not packet.size:
            continue
        index = packet.stream.index
        count = counts[index] = counts.get(index, -1) + 1
        if packet.dts is None:
            continue
        time_s, stretch = float(packet.dts * packet.time_base), current.get(index, stretches[-1])
        jump_s = time_s - stretch.ends_s.get(index, time_s)
        # A stream that only paused, while the others went on, has not restarted.
        if is_restart(jump_s) and not (jump_s > 0 and stretch.is_near(time_s)):
            if stretch is stretches[-1] or not stretches[-1].is_near(time_s):
                stretches.append(_Stretch())
            stretch = stretches[-1]
        current[index] = stretch
        stretch.first_packets.setdefault(index, count)
        stretch.starts_s.setdefault(index, time_s)
        stretch.ends_s[index] = time_s + float((packet.duration or 1) * packet.time_base)
    return stretches
