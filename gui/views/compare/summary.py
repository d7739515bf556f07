"""The small table under the tempo and loudness charts, which is also their legend."""

import math
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView

from dsp.audio.spans import clock
from dsp.compare.differences.performances import Performance
from gui.models.rows import Cell, Rows
from gui.views.compare.colours import take_colour
from gui.views.shell.lists import RowList

HEADINGS = ("Take", "Length", "Mean tempo", "Range", "Loudness", "Tuning")
MOST_ROWS, COLUMN_PX, ROW_PX = 4, 112, 17


class Summary(RowList):
    def __init__(self) -> None:
        self.performances: Sequence[Performance] = ()
        super().__init__("Takes in figures", Rows(lambda: self.performances, _cells, HEADINGS))
        self.setHeaderHidden(False)
        self.setSelectionMode(RowList.SelectionMode.NoSelection)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setStyleSheet(
            f"QTreeView::item {{ padding: 0 2px; height: {ROW_PX}px; }}"
            "QHeaderView::section { padding: 0 5px; }"
        )
        self.setToolTip(
            "Length is that of the music shared with the reference. "
            "Nine beats in ten lie within the range."
        )
        self.header().setFixedHeight(ROW_PX + 1)
        for column in range(1, len(HEADINGS)):
            self.header().setSectionResizeMode(column, QHeaderView.ResizeMode.Fixed)
            self.setColumnWidth(column, COLUMN_PX + 70 * (HEADINGS[column] == "Tuning"))

    def show_performances(self, performances: Sequence[Performance]) -> None:
        self.performances = performances
        self.refresh()
        self.setFixedHeight((min(len(performances), MOST_ROWS) + 1) * ROW_PX + 3)


def _cells(each: Performance) -> list[Cell]:
    def figure(value: float, text: str) -> str:
        return text.replace("-", "−") if math.isfinite(value) else "–"

    aligned_take, (slowest, fastest), steps = each.aligned_take, each.range_bpm, each.transposition
    moved = f", {steps:+} semitone{'s' * (abs(steps) > 1)}" if steps else ""
    texts = (
        clock(each.length_s, 1),
        figure(each.mean_bpm, f"{each.mean_bpm:.1f} BPM"),
        figure(slowest, f"{slowest:.0f} to {fastest:.0f}"),
        figure(each.level_db, f"{each.level_db:.1f} dB"),
        figure(each.tuning_hz, f"A = {each.tuning_hz:.1f} Hz{moved}"),
    )
    return [
        Cell(f"{aligned_take.number}  {aligned_take.name}", take_colour(aligned_take.number)),
        *map(Cell, texts),
    ]
