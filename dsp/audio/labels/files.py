"""Label files and marker lists, also as editors and spreadsheets save them again."""

import codecs
import csv
import locale
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from dsp.audio.labels.markers import WHOLE_NUMBERS, MarkerTable
from dsp.audio.labels.values import CLOCK, NUMBER, hertz, seconds
from dsp.errors import StillroomError
from dsp.file_kinds import LABELS
from dsp.files import read_bytes, write_text
from dsp.limits import LONGEST_S, MOST_REGIONS

_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STARTS_AS_DATA = re.compile(r"""[\s"',;|]*(\\|[+\-−]?[.,]?\d|(nan|inf)\b)""", re.IGNORECASE)
_OTHER_COLUMNS = re.compile(r"\b(duration|length|ms|milliseconds|samples)\b", re.IGNORECASE)
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?]|#+[\t;,])")  # but no spreadsheet error
_LONGEST_LINE = 10_000
_UNSET = -1.0  # Audacity's value for an open frequency bound


@dataclass(frozen=True)
class Label:
    """A span of time with a text and, optionally, a band. A point has `start_s == end_s`."""

    start_s: float
    end_s: float
    text: str = ""
    low_hz: float | None = None
    high_hz: float | None = None


def read_labels(path: Path) -> list[Label]:
    """The labels of a file, in its order. Raises StillroomError with the line and the cause."""
    path = Path(path)
    lines = enumerate(re.split(r"\r\n|\r|\n", _decode(read_bytes(path), path)), 1)
    labels: list[Label] = []
    headings, table, unitless = 0, None, []
    for number, line in lines:
        if not line.strip().strip('\t ,;|"'):
            continue
        try:
            if len(line) > _LONGEST_LINE:
                raise ValueError(f"it is over {_LONGEST_LINE} characters long")
            if (table or not labels) and (named := MarkerTable.from_heading(line)):
                table = named
            elif _COMMENT.match(line) and not (table and table.columns[0] == "name"):
                continue
            elif table:
                cells = table.cells(line, (more for _, more in lines))
                unitless += [number] * table.may_count_samples(cells)
                start_s, end_s = sorted(table.span(cells))
                labels.append(Label(start_s, end_s, cells.get("name", "")))
            elif not labels and _is_heading(line):
                headings += 1
            else:
                _add(labels, _fields(line))
            if not unitless or len(unitless) < len(labels):
                _check_times(labels[-1:])
            if len(labels) > MOST_REGIONS:
                raise ValueError(f"a file can hold at most {MOST_REGIONS} labels")
        except (ValueError, csv.Error) as error:
            raise StillroomError(f"{path}, line {number}: {error}.") from error
    if labels and len(unitless) == len(labels):
        raise StillroomError(f"{path}, line {unitless[0]}: {WHOLE_NUMBERS}.")
    if headings and not labels and not table:
        raise StillroomError(
            f"{path} holds no labels: no line begins with a start and an end in seconds."
        )
    return labels


def write_labels(path: Path, labels: Iterable[Label]) -> None:
    """Write a file that Audacity imports. Tabs and line breaks in a text become spaces."""
    lines = []
    for label in labels:
        text = re.sub(r"[\t\r\n\0]+", " ", label.text)
        lines.append(f"{label.start_s:.6f}\t{label.end_s:.6f}\t{text}\n")
        if label.low_hz is not None or label.high_hz is not None:
            low, high = (
                _UNSET if hz is None or math.isinf(hz) else hz
                for hz in (label.low_hz, label.high_hz)
            )
            lines.append(f"\\\t{low:.6f}\t{high:.6f}\n")
    write_text(Path(path), "".join(lines), LABELS)


def _check_times(labels: list[Label]) -> None:
    if any(max(-label.start_s, label.end_s) > LONGEST_S for label in labels):
        raise ValueError(
            f"a time is beyond the limit of {LONGEST_S // 3600} hours; times must be in seconds"
        )


def _decode(content: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content.count(0) > len(content) // 4:  # UTF-16 without its mark
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode(_code_page(content), "replace")
    if "\0" in text.rstrip("\0"):
        raise StillroomError(f"{path} is not a label file: it does not hold text.")
    return unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", text).rstrip("\0\x1a"))


def _code_page(content: bytes) -> str:
    """A guess. Code pages agree on the numbers, so a wrong one can only misspell a name."""
    as_utf8 = content.decode("utf-8", "replace")
    bad = as_utf8.count("\ufffd")
    if sum(not character.isascii() for character in as_utf8) > 3 * bad:
        return "utf-8"  # with a stray byte
    own = locale.getencoding()
    return own if own.startswith("cp") and own != "cp65001" else "cp1252"


def _is_heading(line: str) -> bool:
    """Whether a line above the first label is a title or names the columns."""
    if _STARTS_AS_DATA.match(line):
        return False
    cells = [cell.strip(' "') for cell in re.split(r"[\t;,|]", line)]
    if len(cells) > 1 and (NUMBER.fullmatch(cells[1]) or CLOCK.fullmatch(cells[1])):
        return False  # a label with a bad start, which must not be dropped in silence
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


def _add(labels: list[Label], fields: list[str]) -> None:
    first, second, text = [*fields, "", ""][:3]
    if first == "\\":
        if not labels or (labels[-1].low_hz, labels[-1].high_hz) != (None, None):
            raise ValueError("a frequency range must follow the label that it belongs to")
        low, high = hertz(second), hertz(text)
        if low is not None and high is not None and low > high:
            low, high = high, low
        labels[-1] = replace(labels[-1], low_hz=low, high_hz=high)
        return
    start_s = seconds(first)
    # Audacity also takes one time and a text as a point.
    if not text and not _STARTS_AS_DATA.match(second):
        labels.append(Label(start_s, start_s, second))
        return
    end_s = seconds(second)
    labels.append(Label(min(start_s, end_s), max(start_s, end_s), text))
