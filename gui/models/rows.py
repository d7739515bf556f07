"""The one item model: it shows any list of ours to Qt's views."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

Index = QModelIndex | QPersistentModelIndex
Role, Flag = Qt.ItemDataRole, Qt.ItemFlag
ROOT = QModelIndex()


class Cell(NamedTuple):
    text: str
    colour: str = ""
    ticked: bool | None = None  # None shows no check box.
    right: bool = False


class Rows(QAbstractTableModel):
    """A row for each of `items()`. Only rows that a view asks for are described.

    `tick` and `rename` get the user's edits of the first column, and make them undo steps.
    """

    def __init__(
        self,
        items: Callable[[], Sequence[Hashable]],
        cells: Callable[[Any], Sequence[Cell]],
        headings: Sequence[str] = ("",),
        *,
        tip: Callable[[Any], str] | None = None,
        tick: Callable[[Any, bool], object] | None = None,
        rename: Callable[[Any, str], object] | None = None,
    ) -> None:
        super().__init__()
        self.items: list[Any] = []
        self.places: dict[Hashable, int] = {}  # The row of each item, as of the last refresh.
        self._list, self._describe, self._headings = items, cells, headings
        self._tip, self._tick, self._rename = tip, tick, rename
        self._cells: dict[Hashable, Sequence[Cell]] = {}
        self._gone: set[Hashable] = set()

    def refresh(self) -> None:
        """Announce just what has changed, so that scrolling and half-typed text stay."""
        wanted = list(self._list())
        if wanted != self.items:
            self._gone = set(self.items).difference(wanted)
            self._remove_gone()
            present = set(self.items)
            self._reorder([item for item in wanted if item in present])
            for first, last in _runs(item not in present for item in wanted):
                self.beginInsertRows(ROOT, first, last)
                self.items[first:first] = wanted[first : last + 1]
                self.endInsertRows()
            self.places = {item: row for row, item in enumerate(wanted)}
            self._gone = set()
        for item, old in list(self._cells.items()):
            self._cells[item] = new = self._describe(item)
            for column in (column for column in range(len(old)) if old[column] != new[column]):
                index = self.index(self.places[item], column)
                self.dataChanged.emit(index, index)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.items)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self._headings)

    def headerData(self, section: int, _: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        return self._headings[section] if role == Role.DisplayRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not index.isValid():
            return Flag.NoItemFlags
        return _EDITABLE if self._rename and index.column() == 0 else _PLAIN

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if (
            role not in _ROLES
            or not index.isValid()
            or (item := self.items[index.row()]) in self._gone
        ):
            return None
        if role == Role.ToolTipRole:
            return self._tip(item) if self._tip else None
        if item not in self._cells:
            self._cells[item] = self._describe(item)
        return _ROLES[role](self._cells[item][index.column()])

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.CheckStateRole and self._tick:
            self._tick(self.items[index.row()], Qt.CheckState(value) == Qt.CheckState.Checked)
        elif role == Role.EditRole and self._rename:
            self._rename(self.items[index.row()], value.strip())
        return True

    def _remove_gone(self) -> None:
        for first, last in reversed(_runs(item in self._gone for item in self.items)):
            self.beginRemoveRows(ROOT, first, last)
            for item in self.items[first : last + 1]:
                self._cells.pop(item, None)
            del self.items[first : last + 1]
            self.endRemoveRows()

    def _reorder(self, ordered: list[Any]) -> None:
        """Move all rows in one step. The selection and any open editor move with their items."""
        if ordered != self.items:
            self.layoutAboutToBeChanged.emit()
            rows, held = {item: row for row, item in enumerate(ordered)}, self.persistentIndexList()
            moved = [self.index(rows[self.items[each.row()]], each.column()) for each in held]
            self.items[:] = ordered
            self.changePersistentIndexList(held, moved)
            self.layoutChanged.emit()


def _runs(flags: Iterable[bool]) -> list[tuple[int, int]]:
    """The first and the last place of each run of true flags."""
    edges = np.flatnonzero(np.diff([False, *flags, False])).tolist()
    return [(first, after - 1) for first, after in zip(edges[::2], edges[1::2], strict=True)]


_PLAIN = Flag.ItemIsEnabled | Flag.ItemIsSelectable | Flag.ItemIsUserCheckable
_EDITABLE = _PLAIN | Flag.ItemIsEditable
_BOXES = {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked, None: None}
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_ROLES: dict[int, Callable[[Cell], Any]] = {
    Role.DisplayRole: lambda cell: cell.text,
    Role.EditRole: lambda cell: cell.text,
    Role.ToolTipRole: lambda cell: None,
    Role.ForegroundRole: lambda cell: QColor(cell.colour) if cell.colour else None,
    Role.CheckStateRole: lambda cell: _BOXES[cell.ticked],
    Role.TextAlignmentRole: lambda cell: _RIGHT if cell.right else None,
}
