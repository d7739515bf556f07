"""The list of pieces, in the order in which they play."""

import math

from dsp.album.sound import CEILING_DB
from gui import theme
from gui.models.album.mastering import Mastering
from gui.models.album.pieces import Pieces
from gui.models.rows import Cell, Rows
from gui.views.shell.actions import plain_tip
from gui.views.shell.lists import RowList
from gui.widgets.axes import clock
from gui.widgets.entry import give_back_keys

_WIDTHS_PX = {"No.": 36, "From": 76, "Length": 68, "Gap": 64, "Loudness": 92, "True peak": 92}


class PieceTable(RowList):
    def __init__(self, pieces: Pieces, mastering: Mastering) -> None:
        self._pieces, self._mastering = pieces, mastering
        rows = Rows(
            lambda: range(len(pieces.all)),
            self._cells,
            ("Name", *_WIDTHS_PX),
            tip=lambda n: plain_tip(f"{pieces.all[n].title(n + 1)}\nDouble-click to rename it"),
            rename=pieces.rename,
        )
        super().__init__("Pieces in order", rows)
        self.setHeaderHidden(False)
        self.header().setSectionsMovable(False)
        self.header().moveSection(1, 0)  # Only a model's first column can be edited.
        self.setSelectionMode(RowList.SelectionMode.ExtendedSelection)
        for column, width in enumerate(_WIDTHS_PX.values(), 1):
            self.setColumnWidth(column, width)
        self.doubleClicked.connect(self.rename)
        self.itemDelegate().closeEditor.connect(lambda: give_back_keys(self))
        pieces.changed.connect(self._show)
        mastering.levels_changed.connect(self._show)

    def rename(self) -> None:
        self.edit(self.currentIndex().siblingAtColumn(0))

    def _show(self) -> None:
        self.refresh(self._pieces.selection)

    def _cells(self, index: int) -> list[Cell]:
        pieces, levels = self._pieces.all, self._mastering.levels
        piece, gap = pieces[index], ""
        if pieces[index + 1 :]:
            gap = "runs on" if piece.runs_into(pieces[index + 1]) else f"{piece.gap_s:g} s"
        measured = [Cell("…", theme.MUTED)] * 2
        if levels and len(levels.pieces) == len(pieces):
            own = levels.pieces[index]
            colour = theme.WARNING if own.true_peak_db > CEILING_DB else ""
            measured = [
                Cell(level(own.lufs, "LUFS")),
                Cell(level(own.true_peak_db, "dBTP"), colour),
            ]
        return [
            Cell(piece.title(index + 1)),
            Cell(str(index + 1), theme.MUTED),
            Cell(clock(piece.start_s), theme.MUTED),
            Cell(clock(piece.length_s, 0)),
            Cell(gap, theme.MUTED),
            *measured,
        ]


def level(value: float, unit: str) -> str:
    return f"{value:.1f} {unit}".replace("-", "−") if math.isfinite(value) else "–"
