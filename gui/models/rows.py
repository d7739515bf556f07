"""The one item model: it shows any list of ours to Qt's views."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor

Index = QModelIndex | QPersistentModelIndex
Role, Flag = Qt.ItemDataRole, Qt.ItemFlag
ROOT = QModelIndex()


class Cell(NamedTuple):
    text: str
    colour: str = ""
    ticked: bool | None = None  # None has no box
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
        self._list, self._describe, self._headings = items, cells, headings
        self._tip, self._tick, self._rename = tip, tick, rename
        self._cells: dict[Hashable, Sequence[Cell]] = {}
        self._gone: set[Hashable] = set()

    def refresh(self) -> None:
        """Announce just what has changed, so that scrolling and half-typed text stay."""
        wanted = list(self._list())
        self._gone = set(self.items).difference(wanted)
        for row in reversed(range(len(self.items)) if self._gone else ()):
            if self.items[row] in self._gone:
                self._remove(row)
        present = set(self.items)
        for row, item in enumerate(wanted):
            if self.items[row : row + 1] != [item]:
                if item in present:
                    self._remove(self.items.index(item))
                self.beginInsertRows(ROOT, row, row)
                self.items.insert(row, item)
                self.endInsertRows()
            elif old := self._cells.get(item):
                self._cells[item] = new = self._describe(item)
                for index in (self.index(row, c) for c in range(len(old)) if old[c] != new[c]):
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

    def _remove(self, row: int) -> None:
        self.beginRemoveRows(ROOT, row, row)
        self._cells.pop(self.items.pop(row), None)
        self.endRemoveRows()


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
