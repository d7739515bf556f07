"""SMPTE timecode: the hours, minutes, seconds and frames by which video is addressed."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction

# A semicolon before the frames marks drop-frame counting. Hundredths of a frame may follow.
TIMECODE = re.compile(r"(\d{1,2})[:;]([0-5]\d)[:;]([0-5]\d)([:;])(\d{2,3}(?:[.,]\d+)?)")
_DAY_MINUTES = 24 * 60


@dataclass(frozen=True)
class Timecode:
    """How a recording's time in seconds is written as timecode."""

    frame_rate: Fraction
    drop_frame: bool = False
    start_s: float = 0.0  # the real time from 00:00:00:00 to the start of the recording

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
        frames = math.floor((self.start_s + time_s) * self.frame_rate + 1e-4)
        frames %= self._frames_before(_DAY_MINUTES)
        minutes = frames // (60 * round(self.frame_rate))
        while self._frames_before(minutes + 1) + self._dropped_in(minutes + 1) <= frames:
            minutes += 1
        seconds, frame = divmod(frames - self._frames_before(minutes), round(self.frame_rate))
        mark = ";" if self.drop_frame else ":"
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}{mark}{frame:02}"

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
    return min(rates, key=lambda standard: abs(standard - rate))
