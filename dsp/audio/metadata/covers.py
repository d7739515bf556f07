"""Cover art as FFmpeg shows it: a video stream of one picture."""

from itertools import islice
from typing import Any

from dsp.audio.metadata.model import Picture


def read_covers(container: Any) -> dict[int, Picture]:
    """By each stream's index. Call it before reading anything else, as covers come first."""
    covers = [s for s in container.streams.video if s.disposition & s.disposition.attached_pic]
    packets = islice(container.demux(covers), len(covers))
    return {packet.stream.index: Picture.of(bytes(packet)) for packet in packets if packet.size}
