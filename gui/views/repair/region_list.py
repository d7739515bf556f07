"""The regions of the current track, in order of time."""

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QAction, QColor
from PySide6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from dsp.audio.channels import describe_channels
from dsp.repair.methods import METHODS
from gui import theme
from gui.models.session import Session
from gui.views.shell.actions import plain_label, plain_tip, tool_button
from gui.widgets.axes import clock

NAME, STATE = 0, 1
Check = Qt.CheckState


class RegionList(QWidget):
    jump_requested = Signal()
    menu_requested = Signal(QPoint)

    def __init__(self, session: Session, buttons: list[QAction]) -> None:
        super().__init__()
        self._session = session
        self._keys: list[int] = []
        self._shown: dict[int, object] = {}
        self.tree = tree = QTreeWidget()
        tree.setAccessibleName("Regions")
        tree.setColumnCount(2)
        tree.setHeaderHidden(True)
        tree.setRootIsDecorated(False)
        tree.setUniformRowHeights(True)
        tree.setEditTriggers(QTreeWidget.EditTrigger.NoEditTriggers)
        tree.header().setStretchLastSection(False)
        tree.header().setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
        tree.setColumnWidth(STATE, tree.fontMetrics().horizontalAdvance("0:00:00.0") + 16)
        tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        tree.customContextMenuRequested.connect(
            lambda at: self.menu_requested.emit(tree.viewport().mapToGlobal(at))
        )
        tree.itemSelectionChanged.connect(self._picked)
        tree.itemClicked.connect(self._picked)
        tree.itemDoubleClicked.connect(self.rename)
        tree.itemChanged.connect(self._edited)
        tree.itemDelegate().closeEditor.connect(self.refresh)
        self._empty = plain_label("Paint over a noise in the picture, or press Find.", "muted")
        self._empty.setWordWrap(True)

        heading = QHBoxLayout()
        heading.setSpacing(0)
        heading.addWidget(plain_label("Regions", "heading"), 1)
        for action in buttons:
            heading.addWidget(tool_button(action))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addLayout(heading)
        column.addWidget(self._empty)
        column.addWidget(tree, 1)

    def rename(self) -> None:
        for item in self.tree.selectedItems():
            self.tree.editItem(item, NAME)

    def refresh(self) -> None:
        """Only rows that changed are touched, since there may be hundreds."""
        track, tree = self._session.current, self.tree
        keys = track.keys_by_time() if track else []
        self._empty.setVisible(not keys)
        tree.blockSignals(True)
        for key in set(self._keys) - set(keys):
            tree.takeTopLevelItem(self._keys.index(key))
            self._keys.remove(key)
            self._shown.pop(key, None)
        for row, key in enumerate(keys):
            self._place(key, row)
            self._describe(row, key)
        if track is None or track.selected is None:
            tree.clearSelection()
        elif (item := tree.topLevelItem(keys.index(track.selected))) and not item.isSelected():
            tree.setCurrentItem(item)
        tree.blockSignals(False)

    def _place(self, key: int, row: int) -> None:
        if self._keys[row : row + 1] == [key]:
            return
        item = None
        if key in self._keys:
            item = self.tree.takeTopLevelItem(self._keys.index(key))
            self._keys.remove(key)
        if item is None:
            item = QTreeWidgetItem()
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        self.tree.insertTopLevelItem(row, item)
        self._keys.insert(row, key)

    def _describe(self, row: int, key: int) -> None:
        track = self._session.current
        assert track is not None
        region, error = track.regions[key], track.repairs.errors.get(key)
        start_s, end_s = region.bounds.start_s, region.bounds.end_s
        pending = key in track.repairs.pending
        if self._shown.get(key) == (region, error, pending):
            return
        item = self.tree.topLevelItem(row)
        if item is None or self.tree.state() == QTreeWidget.State.EditingState:
            return  # a change to the row would wipe what is being typed
        self._shown[key] = (region, error, pending)
        item.setTextAlignment(STATE, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        item.setText(NAME, track.name_of(key))
        item.setCheckState(NAME, Check.Checked if region.enabled else Check.Unchecked)
        item.setForeground(NAME, QColor(theme.TEXT if region.enabled else theme.MUTED))
        item.setText(STATE, "Failed" if error else clock(start_s))
        colour = theme.DANGER if error else theme.ACCENT if pending else theme.MUTED
        item.setForeground(STATE, QColor(colour))
        state = error or ("Repairing…" if pending else METHODS[region.settings.method].label)
        if region.channels:
            state += f"\n{describe_channels(region.channels)}"
        tip = plain_tip(f"{track.name_of(key)}\n{clock(start_s, 2)} to {clock(end_s, 2)}\n{state}")
        for column in (NAME, STATE):
            item.setToolTip(column, tip)

    def _picked(self) -> None:
        track, items = self._session.current, self.tree.selectedItems()
        if track and items:
            track.select(self._keys[self.tree.indexOfTopLevelItem(items[0])])
            self.jump_requested.emit()

    def _edited(self, item: QTreeWidgetItem) -> None:
        if track := self._session.current:
            key = self._keys[self.tree.indexOfTopLevelItem(item)]
            enabled, name = item.checkState(NAME) == Check.Checked, item.text(NAME).strip()
            track.switch(key, enabled)
            track.rename(key, name)
            self._shown.pop(key, None)
            self.refresh()
