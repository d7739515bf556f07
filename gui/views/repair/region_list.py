"""The regions of the current track, in order of time."""

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTreeView, QWidget

from dsp.repair.methods import METHODS
from gui import theme
from gui.models.rows import Cell, Rows
from gui.models.session import Session
from gui.models.track.track import Track
from gui.views.shell.actions import paragraph, plain_label, plain_tip, tool_button
from gui.views.shell.lists import RowList
from gui.widgets.axes import clock
from gui.widgets.layouts import column, row

Item = tuple[Track, int]


class RegionList(QWidget):
    jump_requested = Signal()
    menu_requested = Signal(QPoint)

    def __init__(self, session: Session, buttons: list[QAction]) -> None:
        super().__init__()
        self._session = session
        rows = Rows(
            self._items, _cells, ("Name", "Time"), tip=_tip,
            tick=lambda item, on: item[0].switch([item[1]], on),
            rename=lambda item, name: item[0].rename(item[1], name),
        )  # fmt: skip
        self.tree = tree = RowList("Regions", rows)
        tree.setSelectionMode(QTreeView.SelectionMode.ExtendedSelection)
        tree.setColumnWidth(1, tree.fontMetrics().horizontalAdvance("0:00:00.0") + 16)
        tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        tree.customContextMenuRequested.connect(
            lambda at: self.menu_requested.emit(tree.viewport().mapToGlobal(at))
        )
        tree.picked.connect(self._pick)
        tree.doubleClicked.connect(self.rename)
        self._empty = paragraph("Paint over a noise in the picture, or press Find.")
        self._count = plain_label("", "heading")
        heading = row(self._count, None, *map(tool_button, buttons), spacing=0)
        column(heading, self._empty, tree, tall=tree, spacing=2, on=self)

    def rename(self) -> None:
        self.tree.scrollTo(self.tree.currentIndex())
        self.tree.edit(self.tree.currentIndex().siblingAtColumn(0))

    def refresh(self) -> None:
        track = self._session.current
        self.tree.refresh([(track, key) for key in track.selection] if track else [])
        count = len(self.tree.rows.items)
        self._count.setText("1 region" if count == 1 else f"{count or 'No'} regions")
        self._empty.setVisible(not self.tree.rows.items)

    def _items(self) -> list[Item]:
        track = self._session.current
        return [(track, key) for key in track.keys_by_time()] if track else []

    def _pick(self, items: list[Item]) -> None:
        if track := self._session.current:
            track.select(*(key for _, key in items))
            if len(items) == 1:
                self.jump_requested.emit()


def _cells(item: Item) -> list[Cell]:
    (track, key), region = item, item[0].regions[item[1]]
    name = Cell(track.name_of(key), "" if region.enabled else theme.MUTED, region.enabled)
    when, colour = clock(region.bounds.start_s), theme.MUTED
    if key in track.repairs.errors:
        when, colour = "Failed", theme.DANGER
    elif key in track.repairs.pending:
        colour = theme.ACCENT
    elif region.locked:
        when = "Locked"
    elif track.repairs.advice_on(key):
        when, colour = f"? {when}", theme.WARNING
    return [name, Cell(when, colour, right=True)]


def _tip(item: Item) -> str:
    (track, key), region = item, item[0].regions[item[1]]
    lines = [
        track.name_of(key),
        " to ".join(clock(time_s, 2) for time_s in region.bounds[:2]),
        METHODS[region.settings.method].label,
        track.describe_channels(region.channels) if region.channels else "",
        track.repairs.summary_of(key),
        track.repairs.advice_on(key),
    ]
    return plain_tip("\n".join(filter(None, lines)))
