"""Tables whose heading names the columns, as REAPER, Audition and Sonic Visualiser write them."""

import csv
import re
from contextlib import suppress
from dataclasses import dataclass

from dsp.audio.labels.lines import COMMENT, Labels, Lines
from dsp.audio.labels.values import between, is_time, seconds, with_band

ADVICE = "set the editor's time display to minutes and seconds, and export again"
_BEATS = re.compile(r"\d+[.:]\d+\.\d+")
_FRAMES = re.compile(r"\d+:\d+:\d+[:;]\d+")
_SAMPLE_RATE = re.compile(r"([1-9]\d{3,5}) ?hz")
_COLUMNS = {
    **dict.fromkeys(("start", "time", "start time", "onset", "position", "begin time"), "start"),
    **dict.fromkeys(("end", "end time"), "end"),
    **dict.fromkeys(("name", "label", "annotation"), "name"),
    **dict.fromkeys(
        ("extent start", "low freq", "low frequency", "min freq", "min frequency"), "low"
    ),
    **dict.fromkeys(
        ("extent end", "high freq", "high frequency", "max freq", "max frequency"), "high"
    ),
}
_BESIDE_A_START = {"name", "end", "duration", "length", "value", "pitch"}
_UNIT = re.compile(r"[ _]*[(\[_](s|sec|secs|seconds|hz)[)\]]?$| hz$")
_MOST_TITLE_LINES = 200  # The heading must come within this many lines.


def has_heading(lines: list[str]) -> bool:
    for line in lines[:_MOST_TITLE_LINES]:
        if MarkerTable.from_heading(line):
            return True
        if not COMMENT.match(line) and any(map(is_time, re.split(r'["\t;,|]+', line)[:2])):
            return False
    return False


def read_table(lines: Lines, labels: Labels) -> None:
    table = None
    unitless: list[int] = []
    for line in lines:
        if named := MarkerTable.from_heading(line):
            table = named
        elif table and not (COMMENT.match(line) and table.columns[0] != "name"):
            cells = table.cells(line, lines)
            label = between(*table.span(cells), cells.get("name", ""))
            label = with_band(label, cells.get("low", ""), cells.get("high", ""))
            if table.may_count_samples(cells) and len(unitless) == len(labels):
                unitless.append(lines.number)
                # A time that is too late is one more sign that the unit is samples.
                with suppress(ValueError):
                    labels.add(label)
                    continue
                break
            labels.add(label)
    if unitless and len(unitless) >= len(labels):
        lines.number = unitless[0]
        units = "samples, frames or seconds"
        raise ValueError(f"its times are whole numbers, which could be {units}; {ADVICE}")


@dataclass(frozen=True)
class MarkerTable:
    separator: str
    columns: tuple[str, ...]

    @classmethod
    def from_heading(cls, line: str) -> "MarkerTable | None":
        for separator in "\t,;|":
            cells = [cell.strip(" \t\"'").lower() for cell in line.split(separator)]
            cells = [_UNIT.sub("", cell).replace("_", " ") for cell in cells]
            # If two columns could serve, the one with the usual name is used.
            names = tuple(c if _COLUMNS.get(c) in cells else _COLUMNS.get(c, c) for c in cells)
            in_audacitys_order = [*filter(None, names)][:2] == ["start", "end"]
            in_audacitys_order &= not {"low", "high"} & set(names)
            if "start" in names and _BESIDE_A_START & set(names) and not in_audacitys_order:
                return cls(separator, names)
        return None

    def cells(self, line: str, lines: Lines) -> dict[str, str]:
        """A row by column. A quoted cell may go on in the `lines` that follow."""
        first, following = lines.number, lines.with_blanks()
        opened = rf'(^|[{self.separator}])"[^"]*$'
        while line.count('"') % 2 and re.search(opened, line.replace('""', "")):
            if (more := next(following, None)) is None or len(line) > csv.field_size_limit():
                lines.number = first
                raise ValueError("a quotation mark is never closed")
            line += " " + more
        row = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        row = [cell.strip() for cell in row]
        if (self.separator == "," or self.columns[0] == "start") and any(row[len(self.columns) :]):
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
        start_s = marker_time(cells.get("start", ""), unit)
        if cells.get("end"):
            return start_s, marker_time(cells["end"], unit)
        length = cells.get("duration") or cells.get("length")
        return start_s, round(start_s + marker_time(length, unit), 9) if length else start_s

    def may_count_samples(self, cells: dict[str, str]) -> bool:
        """REAPER states no unit. It writes seconds with decimals, samples and frames without."""
        times = cells.get("start", "") + cells.get("end", "")
        return "#" in self.columns and times.isdigit()


def marker_time(field: str, unit: str) -> float:
    if rate := _SAMPLE_RATE.fullmatch(unit):
        if not field.isdecimal() or len(field) > 15:
            raise ValueError(f"expected a number of samples, but found “{field[:40]}”")
        return int(field) / int(rate[1])
    shown = f"“{field[:40]}”"
    if re.search("bar|beat|bpm", unit) or (_BEATS.fullmatch(field) and ":" not in field):
        raise ValueError(f"{shown} is in bars and beats, which depend on the tempo; {ADVICE}")
    if re.search("fps|smpte|frame|drop", unit) or _FRAMES.fullmatch(field):
        raise ValueError(f"{shown} counts frames, which depend on the frame rate; {ADVICE}")
    if unit not in ("", "decimal"):
        raise ValueError(f"the time format “{unit[:40]}” is unknown; {ADVICE}")
    return seconds(field)
