"""Audacity's label lines (start, end, text), also as editors and spreadsheets save them again."""

import csv
import re
from dataclasses import replace
from itertools import pairwise

from dsp.audio.labels.lines import COMMENT, Labels, Lines, NoLabels, is_blank, split_cells
from dsp.audio.labels.values import NANOSECONDS, NUMBER, Label, between, is_time, seconds, with_band

_STARTS_AS_DATA = re.compile(r"""[\s"',;|]*(\\|[+\-−]?[.,]?\d|(nan|inf)\b)""", re.IGNORECASE)
_OTHER_COLUMNS = re.compile(r"\b(duration|length|ms|milliseconds|samples|frames?)\b", re.IGNORECASE)
_NAMES_THE_END = re.compile(r"[^\t;,|]*[\t;,|]\W*(end|stop|to\b|out\b)", re.IGNORECASE)
_AS_AUDACITY = re.compile(r"-?\d+[.,]\d{6}")
# A box's top is at least this. It rules out a percentage, which another program might put in that
# column.
_LOWEST_BOX_TOP_HZ = 101
_ADVICE = "name the columns in a first line, such as “Start, End, Label” or “Time, Duration, Label”"


def read_plain(lines: Lines, labels: Labels) -> None:
    named = False
    # These lines end before they start, so their second time may be something other than an end.
    backwards: list[tuple[int, Label]] = []
    for line in lines:
        if COMMENT.match(line):
            continue
        if not labels and _is_heading(line):
            named |= bool(_NAMES_THE_END.match(line))
            continue
        first, second, text = [*_fields(line), "", ""][:3]
        if first == "\\":
            labels[-1] = _with_band(labels[-1] if labels else None, second, text)
            continue
        label = _label(first, second, text)
        if box := _box(line, label):
            labels.add(box)
            continue
        labels.add(label)
        if label.start_s < label.end_s and not named and not _AS_AUDACITY.fullmatch(second):
            _check_third_cell(line, first, second)
            if seconds(second) < seconds(first):
                backwards.append((lines.number, label))
    if not labels and any(not is_blank(line) and not COMMENT.match(line) for line in lines.all):
        raise NoLabels("no line begins with a start and an end in seconds")
    if backwards and not _merely_swapped([label for _, label in backwards], labels):
        lines.number = backwards[0][0]
        raise ValueError(f"its second number could be an end, a duration or a name; {_ADVICE}")


def _merely_swapped(backwards: list[Label], labels: Labels) -> bool:
    """An end lies near its start. A duration or a numbered name has no reason to."""
    if any(label.start_s < label.end_s / 2 for label in backwards):
        return False
    if any(label.text or (label.low_hz, label.high_hz) != (None, None) for label in labels):
        return True
    spans = sorted((label.start_s, label.end_s) for label in labels)
    return all(one[1] <= other[0] for one, other in pairwise(spans))


def _check_third_cell(line: str, first: str, second: str) -> None:
    """A third number is usually a name. It may also show that the first two are no span."""
    cells = re.split("\t" if "\t" in line else f"[{_separator(line)}]+", line.strip())
    third = cells[2].strip(' "') if cells[2:] else ""
    if not is_time(third):
        return
    start_s, end_s, third_s = seconds(first), seconds(second), seconds(third)
    if abs(end_s - start_s - third_s) < 0.002:  # The third time is the length.
        return
    is_value = end_s < start_s or (second.isdecimal() and not third.isdecimal())
    is_number = first.isdecimal() and not second.isdecimal() and third_s >= end_s
    if is_value or is_number:
        other = "a time, a value and a duration" if is_value else "a number, a start and an end"
        raise ValueError(f"it could be a start, an end and a name, or {other}; {_ADVICE}")


def _is_heading(line: str) -> bool:
    """Whether a line above the first label is a title or names the columns."""
    if _STARTS_AS_DATA.match(line):
        return False
    cells = [cell.strip(' "') for cell in re.split(r"[\t;,|]", line)]
    if len(cells) > 1 and is_time(cells[1]):
        return False  # This is a label with a bad start, which must not be dropped in silence.
    names = " ".join(cells[:2]).replace("_", " ")
    if len(cells) > 1 and (other := _OTHER_COLUMNS.search(names)):
        raise ValueError(f"the heading says “{other[0]}”, but start and end must be in seconds")
    return True


def _fields(line: str) -> list[str]:
    """Start, end and text; or a backslash, low and high."""
    line = line.strip(" ")
    # Audacity's own form, where a quotation mark in the text is no CSV quoting.
    if "\t" in line and not re.match(r'"|[^\t]*[;|]|\S+ +\d[^\t ]*[.,:][^\t]*\t\s*[^\d\s]', line):
        cells = [cell.strip() for cell in line.split("\t")]
        if any(cells[1:]):
            cells = [cells[0], *filter(None, cells[1:])] if _aligned(cells) else cells
            return [*cells[:2], _unquoted(" ".join(filter(None, cells[2:])))]
    separator = _separator(line)
    if separator == " ":
        return re.split(r"[ \t]+", line.strip(), maxsplit=2)
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    if separator == "," and re.match(r"\d+,\d+,\d+(,\d+)?(,|$)", line):
        raise ValueError(
            "its commas could be decimal commas or separators; put tabs between the columns"
        )
    return [*(cell.strip() for cell in cells[:2]), separator.join(cells[2:]).strip(separator + " ")]


def _aligned(cells: list[str]) -> bool:
    """Whether empty cells are only extra tabs that line the second number up."""
    return bool(_STARTS_AS_DATA.match(next(filter(None, cells[1:]))))


def _unquoted(text: str) -> str:
    """`text` without the quoting that a spreadsheet puts round a comma or a quotation mark."""
    if re.fullmatch(r'"([^"]|"")*"', text) and re.search(r'[,;"]', text[1:-1]):
        return text[1:-1].replace('""', '"')
    return text


def _separator(line: str) -> str:
    """What follows the first value. A comma counts only if it is no decimal comma."""
    if re.match(r"[+-]?[\d:]+,\d+ +[+-]?\d", line):
        return " "
    if found := re.match(r'("[^"]*"|[^\t ;|,]*(,\d+)?) *([\t;|])', line):
        return found[3]
    return "," if re.match(r'("[^"]*"|[^\s,]*) *,', line) else " "


def _label(first: str, second: str, text: str) -> Label:
    start_s = seconds(first)
    # Audacity also takes one time and a text as a point.
    if not text and not _STARTS_AS_DATA.match(second):
        return Label(start_s, start_s, second)
    return between(start_s, seconds(second), text)


def _with_band(label: Label | None, one: str, other: str) -> Label:
    if label is None or (label.low_hz, label.high_hz) != (None, None):
        raise ValueError("a frequency range must follow the label that it belongs to")
    if not (one and other):
        raise ValueError("expected a frequency in hertz, but found nothing")
    return with_band(label, one, other)


def _box(line: str, label: Label) -> Label | None:
    """A row of Sonic Visualiser's Boxes layer: start, end, low and high frequency, and a name."""
    separator = "\t" if "\t" in line else _separator(line)
    cells = split_cells(line.strip(" "), separator)
    # A space marks thousands, and so does a point beside decimal commas.
    marks = r"\s." if "," in "".join(cells[:2]) else r"\s"
    cells[2:4] = (re.sub(rf"(?<=\d)[{marks}](?=\d{{3}}\b)", "", cell) for cell in cells[2:4])
    if len(cells) < 4 or not all(map(NUMBER.fullmatch, cells[:4])):
        return None
    low, high = (float(cell.replace(",", ".")) for cell in cells[2:4])
    # A spreadsheet drops the nine decimals, and then the numbers must look like a band.
    is_length = abs(label.end_s - label.start_s - low) < 0.002
    like_a_band = separator != " " and 0 <= low < high >= _LOWEST_BOX_TOP_HZ and not is_length
    if not (all(map(NANOSECONDS.fullmatch, cells[:2])) or like_a_band):
        return None
    text = (" " if separator == " " else ", ").join(filter(None, cells[4:]))
    return with_band(replace(label, text=text), *cells[2:4])
