"""What every reader of labels works with: the lines of the file, and the labels so far."""

import csv
import re
from collections.abc import Iterator

from dsp.audio.labels.values import Label
from dsp.limits import LONGEST_S, MOST_REGIONS

_LONGEST_LINE = 10_000  # The most characters in a line.
_CELL = re.compile(r'"([^"]|"")*"|[^"]*')
# A comment line begins with #, but so does a spreadsheet's error value, which is no comment.
COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?]|#+[\t;,])")


class Lines:
    """Gives those that are not blank. A ValueError is about the line at `number`, from 1."""

    def __init__(self, text: str) -> None:
        self.all, self.number = re.split(r"\r\n|\r|\n", text), 0

    def __iter__(self) -> Iterator[str]:
        return (line for line in self.with_blanks() if not is_blank(line))

    def with_blanks(self) -> Iterator[str]:
        """From where any other reader has got to."""
        while self.number < len(self.all):
            self.number += 1
            if len(line := self.all[self.number - 1]) > _LONGEST_LINE and not is_blank(line):
                raise ValueError(f"it is over {_LONGEST_LINE} characters long")
            yield line


class Labels(list[Label]):
    def add(self, label: Label) -> None:
        if max(-label.start_s, label.end_s) > LONGEST_S:
            limit = f"the limit of {LONGEST_S // 3600} hours"
            raise ValueError(f"a time is beyond {limit}; times must be in seconds")
        if len(self) == MOST_REGIONS:
            raise ValueError(f"a file can hold at most {MOST_REGIONS} labels")
        self.append(label)


class NoLabels(Exception):
    """The file holds text, but no labels. The message says what was looked for."""


def is_blank(line: str) -> bool:
    return not line.strip().strip('\t ,;|"')


def split_cells(line: str, separator: str) -> list[str]:
    """Between tabs, a quotation mark is text unless a spreadsheet has quoted the whole cell."""
    if separator == "\t" and not all(map(_CELL.fullmatch, line.split(separator))):
        return [cell.strip() for cell in line.split(separator)]
    row = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in row]


def find_separator(line: str) -> str:
    return next((mark for mark in "\t;|" if mark in line), ",")
