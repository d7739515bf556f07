"""The marker lists of REAPER and Audition: tables whose heading names the columns."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

from dsp.audio.labels.values import seconds

_ADVICE = "set the editor's time display to minutes and seconds, and export again"
_BEATS = re.compile(r"\d+[.:]\d+\.\d+")
_FRAMES = re.compile(r"\d+:\d+:\d+[:;]\d+")
_SAMPLE_RATE = re.compile(r"([1-9]\d{3,5}) ?hz")


@dataclass(frozen=True)
class MarkerTable:
    separator: str
    columns: tuple[str, ...]

    @classmethod
    def from_heading(cls, line: str) -> "MarkerTable | None":
        for separator in "\t,;|":
            names = tuple(cell.strip(" \t\"'").lower() for cell in line.split(separator))
            # Audacity's own order, with the start first, is not a marker list.
            if {"name", "start"} <= set(names) and next(filter(None, names)) != "start":
                return cls(separator, names)
        return None

    def cells(self, line: str, following: Iterator[str]) -> dict[str, str]:
        """A row by column. A quoted cell may go on in the `following` lines."""
        opened = rf'(^|[{self.separator}])"[^"]*$'
        while line.count('"') % 2 and re.search(opened, line.replace('""', "")):
            if (more := next(following, None)) is None or len(line) > csv.field_size_limit():
                raise ValueError("a quotation mark is never closed")
            line += " " + more
        row = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        row = [cell.strip() for cell in row]
        if self.separator == "," and any(row[len(self.columns) :]):
            raise ValueError(
                "it has more cells than the heading; put quotation marks round a name or a "
                "time that holds a comma"
            )
        cells = dict(zip(self.columns, row, strict=False))
        if not re.fullmatch(r"([MR] ?)?\d*", number := cells.get("#", ""), re.IGNORECASE):
            raise ValueError(f"expected a number such as R1 or M1, but found “{number[:40]}”")
        return cells

    def span(self, cells: dict[str, str]) -> tuple[float, float]:
        """Start and end in seconds. A marker without a length is a point."""
        unit = cells.get("time format", "").lower()
        start_s = _time(cells.get("start", ""), unit)
        if cells.get("end"):
            return start_s, _time(cells["end"], unit)
        length = cells.get("duration") or cells.get("length")
        return start_s, round(start_s + _time(length, unit), 9) if length else start_s

    def may_count_samples(self, cells: dict[str, str]) -> bool:
        """REAPER states no unit. It writes seconds with decimals, samples and frames without."""
        times = cells.get("start", "") + cells.get("end", "")
        return "#" in self.columns and times.isdigit()


WHOLE_NUMBERS = f"its times are whole numbers, which could be samples, frames or seconds; {_ADVICE}"


def _time(field: str, unit: str) -> float:
    if rate := _SAMPLE_RATE.fullmatch(unit):
        if not field.isdecimal() or len(field) > 15:
            raise ValueError(f"expected a number of samples, but found “{field[:40]}”")
        return int(field) / int(rate[1])
    shown = f"“{field[:40]}”"
    if re.search("bar|beat|bpm", unit) or (_BEATS.fullmatch(field) and ":" not in field):
        raise ValueError(f"{shown} is in bars and beats, which depend on the tempo; {_ADVICE}")
    if re.search("fps|smpte|frame|drop", unit) or _FRAMES.fullmatch(field):
        raise ValueError(f"{shown} counts frames, which depend on the frame rate; {_ADVICE}")
    if unit not in ("", "decimal"):
        raise ValueError(f"the time format “{unit[:40]}” is unknown; {_ADVICE}")
    return seconds(field)
