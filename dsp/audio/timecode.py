"""SMPTE timecode: the hours, minutes, seconds and frames by which video is addressed."""

import math
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from dsp.audio.source import Audio
from dsp.audio.spans import clock

# A semicolon before the frames marks drop-frame counting. Hundredths of a frame may follow.
TIMECODE = re.compile(r"(\d{1,2})[:;]([0-5]\d)[:;]([0-5]\d)([:;])(\d{2,3}(?:[.,]\d+)?)")
_DAY_MINUTES = 24 * 60
# The steps that a ruler may have between its labels.
_RULER_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600)


@dataclass(frozen=True)
class Timecode:
    """How a recording's time in seconds is written as timecode."""

    frame_rate: Fraction
    drop_frame: bool = False
    start_s: float = 0.0  # The real time from 00:00:00:00 to the start of the recording.

    @classmethod
    def starting_at(cls, text: str, frame_rate: float | Fraction) -> "Timecode":
        """The timecode that reads `text` at the start. Raises ValueError."""
        rate = standard_frame_rate(frame_rate)
        drop_frame = ";" in text and round(rate) % 30 == 0
        return cls(rate, drop_frame, cls(rate, drop_frame).seconds(text))

    def seconds(self, text: str) -> float:
        """The time in the recording at which it reads `text`. Raises ValueError."""
        match = TIMECODE.fullmatch(text.strip())
        if not match or (frame := float(match[5].replace(",", "."))) >= round(self.frame_rate):
            raise ValueError(f"expected a timecode such as 01:00:02:12, but found “{text[:40]}”")
        minutes = 60 * int(match[1]) + int(match[2])
        frames = self._frames_before(minutes) + int(match[3]) * round(self.frame_rate) + frame
        time_s = frames / self.frame_rate - self.start_s
        day_s = float(self._frames_before(_DAY_MINUTES) / self.frame_rate)
        # A recording may run past midnight, where the timecode starts again.
        return round(time_s + day_s if time_s < -day_s / 2 else time_s, 9)

    def text(self, time_s: float) -> str:
        """The timecode of the frame that is shown at `time_s`."""
        seconds, frame = divmod(self._number_at(time_s), round(self.frame_rate))
        minutes, mark = seconds // 60 % _DAY_MINUTES, ";" if self.drop_frame else ":"
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds % 60:02}{mark}{frame:02}"

    def ticks(self, start_s: float, end_s: float, least_s: float) -> list[tuple[float, str]]:
        """A ruler's times. The round ones, at least `least_s` apart, come with their text."""
        whole = round(self.frame_rate)
        steps = [n for n in range(1, whole) if whole % n == 0] + [whole * s for s in _RULER_STEPS_S]
        step = next((n for n in steps if n >= least_s * self.frame_rate), steps[-1])
        small = next(n for n in steps if step % n == 0 and step <= 6 * n)
        first, last = (self._number_at(time_s) // small * small for time_s in (start_s, end_s))
        times_s = {number: self._time_of(number) for number in range(first, last + 1, small)}
        return [
            (time_s, "" if number % step else self.text(time_s))
            for number, time_s in times_s.items()
            if time_s >= start_s - 1e-6
        ]

    def _number_at(self, time_s: float) -> int:
        """The number of the frame at `time_s`, counting the numbers that are dropped too."""
        frames = math.floor((self.start_s + time_s) * self.frame_rate + 1e-4)
        minutes = frames // (per_minute := 60 * round(self.frame_rate))
        while self._frames_before(minutes + 1) + self._dropped_in(minutes + 1) <= frames:
            minutes += 1
        return minutes * per_minute + frames - self._frames_before(minutes)

    def _time_of(self, number: int) -> float:
        minutes, rest = divmod(number, 60 * round(self.frame_rate))
        frames = self._frames_before(minutes) + max(rest, self._dropped_in(minutes))
        return float(frames / self.frame_rate) - self.start_s

    def _frames_before(self, minutes: int) -> int:
        """The count of the frame that would be number 0 of this minute, if none were dropped."""
        dropped = self._dropped_in(1) * (minutes - minutes // 10)
        return minutes * 60 * round(self.frame_rate) - dropped

    def _dropped_in(self, minute: int) -> int:
        """Drop-frame timecode skips the first numbers of every minute but each tenth."""
        return round(self.frame_rate) // 15 if self.drop_frame and minute % 10 else 0


def standard_frame_rate(rate: float | Fraction) -> Fraction:
    """The whole rate, or its NTSC form such as 30000/1001, that is nearest. Raises ValueError."""
    if not 1 <= rate <= 1000:
        raise ValueError(f"{float(rate):g} frames a second is no frame rate")
    whole = round(rate)
    rates = [Fraction(whole), *[Fraction(1000 * whole, 1001)] * (whole % 6 == 0)]
    return min(rates, key=lambda standard: abs(float(standard) - float(rate)))


def video_of(audio: Audio) -> tuple[Any, float] | None:
    """The `Recording` of the video that goes with `audio`, and its time at `audio`'s start."""
    if not (origin := audio.origin) or not origin.recording.has_video:
        return None
    start_s = origin.time_map.source_start_s if origin.time_map else 0.0
    return None if start_s is None else (origin.recording, start_s)


def timecode_of(audio: Audio) -> Timecode | None:
    recording, start_s = video_of(audio) or (None, 0.0)
    timecode: Timecode | None = recording and recording.facts.timecode
    return timecode and replace(timecode, start_s=timecode.start_s + start_s)


def time_text(audio: Audio, time_s: float, decimals: int = 1) -> str:
    """A moment of `audio` as its video's timecode, or else in minutes and seconds."""
    return timecode.text(time_s) if (timecode := timecode_of(audio)) else clock(time_s, decimals)
