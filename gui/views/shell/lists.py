"""Lists and drop-downs. They speak of items, never of rows, and signal the user's choices only."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QPoint, QRect, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QComboBox, QHeaderView, QSizePolicy, QTreeView

from gui.models.rows import Cell, Rows
from gui.models.track.track import Track

Select = QItemSelectionModel.SelectionFlag


class RowList(QTreeView):
    picked = Signal(object)  # It carries a list of the selected items, with the current one last.

    def __init__(self, name: str, rows: Rows, stretched: int = 0) -> None:
        super().__init__()
        self.rows, self._following = rows, False
        # While the list has the focus, these keys win over the window's.
        self.own_keys: dict[str, QAction] = {}
        rows.setParent(self)
        self.setModel(rows)
        self.setAccessibleName(name)
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setEditTriggers(QTreeView.EditTrigger.NoEditTriggers)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(stretched, QHeaderView.ResizeMode.Stretch)
        self.selectionModel().selectionChanged.connect(self._report)
        # A click on a row that was selected already is reported too.
        self.clicked.connect(self._report)

    @property
    def chosen(self) -> list[Any]:
        rows, current = {index.row() for index in self.selectedIndexes()}, self.currentIndex().row()
        return [self.rows.items[row] for row in sorted(rows, key=lambda row: (row == current, row))]

    def refresh(self, chosen: Sequence[Any] | None = None) -> None:
        """Follow the model, and select `chosen`; for None, what remains of the selection."""
        self._following = True
        wanted = self.chosen if chosen is None else chosen
        self.rows.refresh()
        places = self.rows.places
        wanted = [item for item in wanted if item in places]
        if set(wanted) != set(self.chosen):
            selection = QItemSelection()
            for item in wanted:
                index = self.rows.index(places[item], 0)
                selection.select(index, index)
            if wanted:
                self.selectionModel().setCurrentIndex(index, Select.NoUpdate)
            self.selectionModel().select(selection, Select.ClearAndSelect | Select.Rows)
        self._following = False

    def fit_rows(self, most: int, least: int | None = None) -> None:
        """Be as high as the rows, up to `most`. Short of room, it may shrink to `least`."""
        self.ensurePolished()
        row_px, count = max(0, self.sizeHintForRow(0)), len(self.rows.items)
        self.setMinimumHeight(row_px * min(count, least or most) + 4)
        self.setMaximumHeight(row_px * min(count, most) + 4)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """What appears under the list must not push the selected row out of sight."""
        room = QRect(QPoint(), event.oldSize())
        was_seen = self.selectedIndexes() and self.visualRect(self.currentIndex()).intersects(room)
        super().resizeEvent(event)
        if was_seen:
            self.scrollTo(self.currentIndex())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() != QEvent.Type.KeyRelease:
            action = self.own_keys.get(QKeySequence(event.keyCombination()).toString())
            if action and self.hasFocus():
                if event.type() == QEvent.Type.KeyPress:
                    action.trigger()
                event.accept()
                return True
        return super().event(event)

    def _report(self) -> None:
        if not self._following:
            self.picked.emit(self.chosen)


class RowBox(QComboBox):
    picked = Signal(object)

    def __init__(self, name: str, rows: Rows) -> None:
        super().__init__()
        self.rows = rows
        rows.setParent(self)
        self.setModel(rows)
        _prepare(self, name)
        self.activated.connect(lambda row: self.picked.emit(rows.items[row]))

    def refresh(self, chosen: object) -> None:
        self.rows.refresh()
        self.setCurrentIndex(self.rows.items.index(chosen) if chosen in self.rows.items else -1)


class TrackBox(RowBox):
    def __init__(self, name: str, tracks: Callable[[], Sequence[Track | None]]) -> None:
        super().__init__(name, Rows(tracks, lambda track: [Cell(track.name if track else "None")]))


def option_box(name: str, options: Mapping[str, tuple[str, str]]) -> QComboBox:
    """A fixed choice. `options` gives each value its label and its tooltip."""
    box = QComboBox()
    _prepare(box, name)
    for row, (value, (label, tip)) in enumerate(options.items()):
        box.addItem(label, value)
        box.setItemData(row, tip, Qt.ItemDataRole.ToolTipRole)
    return box


def _prepare(box: QComboBox, name: str) -> None:
    box.setAccessibleName(name)
    box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # A click leaves the keys with the picture.
