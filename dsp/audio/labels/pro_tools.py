"""The marker listing in Pro Tools' Session Info as Text, with times from the session's start.

A marker that is anchored to samples states its exact sample. One that is anchored to bars has
only its location, in whichever time format was chosen for the listing.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field

from dsp.audio.labels.lines import Labels, Lines, NoLabels, find_separator, split_cells
from dsp.audio.labels.markers import ADVICE, marker_time
from dsp.audio.labels.values import Label
from dsp.audio.timecode import TIMECODE, Timecode

OPENING = re.compile(r"\W*(SESSION NAME:|M A R K E R S|#\W+LOCATION\W+TIME REFERENCE)", re.I)
_SETTING = re.compile(r'\W*(SAMPLE RATE|SESSION START TIMECODE|TIMECODE FORMAT):\W*([^\t"]*)', re.I)
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_FEET = re.compile(r"(\d+)\+(\d\d(?:[.,]\d+)?)")
_WHOLE_SECONDS = re.compile(r"(\d+:)?\d+:\d\d")
_FRAMES_IN_A_FOOT = 16  # Film is measured in feet of this many frames.
_FILM_RATES = (24, 24000 / 1001, 25)  # The frames a second that Pro Tools offers for feet.


@dataclass
class _Session:
    settings: dict[str, str] = field(default_factory=dict)
    # The markers, by the number of their line.
    markers: dict[int, dict[str, str]] = field(default_factory=dict)

    def number(self, name: str) -> float:
        found = _NUMBER.match(self.settings.get(name, ""))
        return float(found[0].replace(",", ".")) if found else 0.0

    def exact_s(self, marker: dict[str, str]) -> float | None:
        samples, rate = marker.get("time reference", ""), round(self.number("sample rate"))
        in_samples = rate and marker.get("units", "").lower() == "samples"
        return marker_time(samples, f"{rate} hz") if in_samples else None

    def timecode(self) -> Timecode | None:
        start = self.settings.get("session start timecode", "").strip(" ,;").replace(";", ":")
        if re.search(r"(?<!non-)(?<!non )drop", self.settings.get("timecode format", ""), re.I):
            start = ";".join(start.rsplit(":", 1))
        with suppress(ValueError):
            return Timecode.starting_at(start, self.number("timecode format"))
        return None

    def film_rate(self) -> float | None:
        """The listing does not state it, but the last marker with an exact sample can show it."""
        for marker in reversed(self.markers.values()):
            if (exact_s := self.exact_s(marker)) and (frames := _film_frames(marker["location"])):
                rate = min(_FILM_RATES, key=lambda rate: abs(exact_s * rate - frames - 0.5))
                return rate if abs(exact_s * rate - frames) <= 1 else None
        return None


def read_pro_tools(lines: Lines, labels: Labels) -> None:
    session = _read_session(lines)
    timecode, film_rate = session.timecode(), session.film_rate()
    for lines.number, marker in session.markers.items():
        location, length_s = marker["location"], 0
        if (exact_s := session.exact_s(marker)) is not None:
            time_s = exact_s
        elif timecode and TIMECODE.fullmatch(location):
            time_s = timecode.seconds(location)
        elif film_rate and (frames := _film_frames(location)) is not None:
            time_s = frames / film_rate
        elif location.isdecimal():
            if not (rate := round(session.number("sample rate"))):
                cause = "its times are in samples, and it does not state their rate"
                raise ValueError(f"{cause}; {ADVICE}")
            time_s = marker_time(location, f"{rate} hz")
        else:
            unit = "bars" if "|" in location else "frames" if "+" in location else ""
            time_s = marker_time(location, unit)
            # Whole seconds are rounded down, so the marker lies somewhere in that second.
            length_s = 1 if _WHOLE_SECONDS.fullmatch(location) else 0
        labels.add(Label(time_s, time_s + length_s, marker.get("name", "")))


def _read_session(lines: Lines) -> _Session:
    session, columns, separator = _Session(), [], "\t"
    for line in lines:
        if setting := _SETTING.match(line):
            session.settings[setting[1].lower()] = setting[2]
        elif re.match(r"\W*#\W+LOCATION\b", line, re.IGNORECASE):
            separator = find_separator(line)
            columns = [name.lower() for name in split_cells(line, separator)]
        elif re.match(r'"?([A-Z] ){4}', line):  # This is the title of another listing.
            columns = []
        elif columns:
            cells = dict(zip(columns, split_cells(line, separator), strict=False))
            # Any other line continues a marker's comment.
            if cells.get("#", "").isdecimal() and "location" in cells:
                session.exact_s(cells)  # Any error is raised now, so that it names this line.
                session.markers[lines.number] = cells
    if not session.markers and not columns:
        raise NoLabels("this Pro Tools session was exported without its markers")
    return session


def _film_frames(location: str) -> float | None:
    feet = _FEET.fullmatch(location)
    return int(feet[1]) * _FRAMES_IN_A_FOOT + float(feet[2].replace(",", ".")) if feet else None
