"""Which recording a sound comes from, so that its export can carry the depth and the metadata."""

from dataclasses import dataclass, replace
from typing import Any

from dsp.audio.markers import Marker
from dsp.audio.time_map import TimeMap


@dataclass(frozen=True)
class Origin:
    # The `Recording` whose metadata the sound carries. That class is itself a sound with an
    # origin, so it cannot be named here.
    recording: Any
    # Whether all the samples are new, so that the recording's bit depth and picture do not apply.
    remade: bool = False
    # The map from the recording's time to the sound's, or None if the two are the same.
    time_map: TimeMap | None = None
    # The markers to write, on the sound's own time, or None for those in the recording's file.
    markers: tuple[Marker, ...] | None = None
    # Any further recordings that the sound is made of, in the order of its clips.
    others: tuple[Any, ...] = ()
    # Whether to write a time stamp even if the recording has none, and so starts at zero.
    stamped: bool = False

    @property
    def recordings(self) -> tuple[Any, ...]:
        return self.recording, *self.others

    def marked(self, markers: tuple[Marker, ...]) -> "Origin":
        return replace(self, markers=markers)

    def through(self, time_map: TimeMap) -> "Origin":
        """The origin of a sound that `time_map` makes from the one that has this origin."""
        return replace(
            self,
            time_map=self.time_map.then(time_map) if self.time_map else time_map,
            markers=self.markers and time_map.carry(self.markers),
        )
