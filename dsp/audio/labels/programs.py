"""Knowing a program's file by its look, and reading RX's, Sonic Visualiser's and subtitles."""

import html
import re
from collections.abc import Callable
from itertools import dropwhile, islice, takewhile

from dsp.audio.labels import pro_tools
from dsp.audio.labels.lines import COMMENT, Labels, Lines, find_separator, is_blank, split_cells
from dsp.audio.labels.markers import ADVICE, has_heading, marker_time
from dsp.audio.labels.values import NANOSECONDS, NUMBER, between, is_time, seconds

Reader = Callable[[Lines, Labels], None]

_CUE = re.compile(r"\s*(\d[\d:.,]*)\s*-->\s*(\S*)")
_RX_SETTING = re.compile(r"\W*(marker file version|time format|frame rate): *([^\t;\"]*)", re.I)
_RX_ROW = re.compile(r"[^\t:]*\t\d\d:\d\d:\d\d[.,]\d{8}(\t|$)")
_TIMECODE = re.compile(r"(\d+:\d\d:\d\d):(\d\d(?:[.,]\d+)?)")
_SONIC_ROW = re.compile(r'\s*"?(-?\d+\.\d{9}|-?\d+,\d{9}(?!,))"?(?: *([\t,;|])|( )|$)')
_OPENING_LINES = 40  # The number of lines by which a program's file is recognised.


def find_reader(lines: list[str]) -> Reader | None:
    opening = list(islice((line for line in lines if not is_blank(line)), _OPENING_LINES))
    if any(map(_CUE.match, opening)) or "".join(opening[:1]).startswith("WEBVTT"):
        return _read_subtitles
    if any(map(_RX_SETTING.match, opening[:5])) or (opening and all(map(_is_rx_row, opening))):
        return _read_rx
    if any(map(pro_tools.OPENING.match, opening)):
        return pro_tools.read_pro_tools
    return _read_sonic_visualiser if _is_sonic_visualiser(opening) else None


def _read_subtitles(lines: Lines, labels: Labels) -> None:
    """SubRip and WebVTT. Numbers, notes and styles lie between the cues."""
    web = next(line for line in lines.all if not is_blank(line)).startswith("WEBVTT")
    for line in lines:
        if "-->" not in line:
            continue
        if not (cue := _CUE.match(line)):
            raise ValueError("expected two times, such as 00:00:02,500 --> 00:00:03,000")
        following = (lines.all[at] for at in range(lines.number, len(lines.all)))
        words = list(takewhile(lambda more: more.strip() and not _CUE.match(more), following))
        after = lines.all[(stop := lines.number + len(words)) : stop + 1]
        if words and words[-1].strip().isdecimal() and after and _CUE.match(after[0]):
            words.pop()  # Where the blank line is missing, this is the next cue's number.
        text = re.sub(r"</?([biuc]|v|font)([ .][^>]*)?>", "", " ".join(map(str.strip, words)))
        labels.add(between(seconds(cue[1]), seconds(cue[2]), html.unescape(text) if web else text))
        lines.number += len(words)


def _is_rx_row(line: str) -> bool:
    return bool(_RX_ROW.match(line))


def _read_rx(lines: Lines, labels: Labels) -> None:
    """Name, start, and for a region its end. A name may well be a number."""
    settings = {"time format": "time"}
    titled = any(map(_RX_SETTING.match, lines.all[: 5 * _OPENING_LINES]))
    for line in lines:
        if setting := _RX_SETTING.match(line):
            settings[setting[1].lower()], titled = setting[2].strip(" ,").lower(), False
        elif not titled and not (COMMENT.match(line) and not re.search(r"\d:\d\d", line)):
            name, start, end = [*split_cells(line, find_separator(line)), "", ""][:3]
            labels.add(between(_rx_time(start, settings), _rx_time(end or start, settings), name))


def _rx_time(field: str, settings: dict[str, str]) -> float:
    unit, frame_rate = settings["time format"], settings.get("frame rate", "")
    if unit.startswith("source"):
        raise ValueError(
            f"its times count from the recording's time stamp, not its start; {ADVICE}"
        )
    if unit == "samples":
        raise ValueError(f"its times are in samples, and it does not state their rate; {ADVICE}")
    whole_rate = re.fullmatch(r"([1-9]\d{1,2})([.,]0*)?", frame_rate)
    if unit == "timecode" and whole_rate and (code := _TIMECODE.fullmatch(field)):
        return round(seconds(code[1]) + seconds(code[2]) / int(whole_rate[1]), 9)
    return marker_time(field, {"time": "", "timecode": "frames"}.get(unit, unit))


def _is_sonic_visualiser(lines: list[str]) -> bool:
    """Whether the rows start with one time in its manner, and not with two."""
    rows = [_sonic_cells(line) for line in dropwhile(_is_title, lines) if not COMMENT.match(line)]
    fitting = [row for row in rows if row and not NANOSECONDS.fullmatch("".join(row[1:2]))]
    if 2 * len(fitting) <= len(rows) or has_heading(lines):
        return False
    rows = fitting
    # A spreadsheet may give one number nine decimals by chance, but no zero at its end.
    return len(rows) > 2 or any(row[0].endswith("0") or _has_duration(row) for row in rows)


def _read_sonic_visualiser(lines: Lines, labels: Labels) -> None:
    """A time, then any of a value, a duration and a level, and then a name."""
    for line in lines:
        if COMMENT.match(line) or (not labels and _is_title(line)):
            continue
        if not (row := _sonic_cells(line)):
            raise ValueError("expected a time with nine decimals, as in the other lines")
        start_s, rest = seconds(row[0]), row[1:]
        end_s = round(start_s + seconds(row[2]), 9) if _has_duration(row) else start_s
        rest = rest[2:] if _has_duration(row) else rest
        if rest[1:] and NUMBER.fullmatch(rest[0]):
            rest = rest[1:]
        labels.add(between(start_s, end_s, ", ".join(rest)))


def _is_title(line: str) -> bool:
    """A row with a bad time is none, as it must not be dropped in silence."""
    cells = re.split(r'["\t;,|]+', line.strip(' "'))
    return not cells[0][:1].isdigit() and not any(is_time(cell.strip()) for cell in cells)


def _sonic_cells(line: str) -> list[str]:
    if not (row := _SONIC_ROW.match(line)):
        return []
    cells = split_cells(line.strip(), row[2] or row[3] or ",")
    while not cells[-1]:
        cells.pop()
    return cells


def _has_duration(row: list[str]) -> bool:
    return bool(row[2:] and NANOSECONDS.fullmatch(row[2]))
