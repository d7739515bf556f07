"""The tab that finds sounds like the selected region, and lists them best first."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QComboBox,
    QGridLayout,
    QHeaderView,
    QSizePolicy,
    QTreeWidget,
    QTreeWidgetItem,
)

from gui import theme
from gui.models.repair.matches import Matches, Sibling
from gui.views.repair.matching import MatchActions
from gui.views.repair.search_panel import SearchPanel
from gui.views.shell.actions import plain_tip
from gui.widgets.axes import clock

TIME, TRACK, LIKENESS = range(3)
LIST_HEIGHTS_PX = 66, 112  # the least and the most
Check = Qt.CheckState
SCOPES = {
    "track": ("This track", "Search the track in view"),
    "all": ("All tracks", "Search every open track"),
}
FEATURES = {
    "magnitude": ("By sound", "Magnitude: the spectrum as it is. The loudest parts count most"),
    "degree": (
        "By harmonics",
        "Degree in the visibility graph: the same partials, even under noise",
    ),
    "distribution": (
        "By texture",
        "Degree distribution: as tonal or as noisy, whatever the pitch",
    ),
}
DISTANCES = {
    "cosine": ("Proportions", "Cosine distance: the same balance, however strong"),
    "euclidean": ("Amounts", "Euclidean distance: the same balance, and as strong"),
}


class SimilarPanel(SearchPanel):
    def __init__(self, actions: MatchActions) -> None:
        super().__init__("Similar", actions.search, actions.stepping, actions.accept_ticked)
        self._actions, self._matches = actions, actions.matches
        self._rows: list[Sibling] = []
        self.scope = _choice("Where to search", SCOPES, "track")
        self.feature = _choice("What to compare", FEATURES, actions.feature)
        self.distance = _choice("What must agree", DISTANCES, actions.distance)
        self.tree = tree = QTreeWidget()
        tree.setAccessibleName("Matches")
        tree.setColumnCount(3)
        tree.setHeaderHidden(True)
        tree.setRootIsDecorated(False)
        tree.setMinimumHeight(LIST_HEIGHTS_PX[0])
        tree.setMaximumHeight(LIST_HEIGHTS_PX[1])
        tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        tree.header().setStretchLastSection(False)
        tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        tree.header().setSectionResizeMode(TRACK, QHeaderView.ResizeMode.Stretch)
        tree.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        tree.addActions([actions.tick, actions.clear])
        self.status.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 2)
        grid = QGridLayout()
        grid.setSpacing(4)
        for place, widget in enumerate((self.feature, self.distance, self.scope, self.button)):
            grid.addWidget(widget, *divmod(place, 2))
            grid.setColumnStretch(place % 2, 1)
        self.column.addLayout(grid)
        self.column.addSpacing(2)
        self.column.addWidget(self.status)
        self.column.addWidget(tree)
        self.column.addLayout(self.steps)

        for box in (self.scope, self.feature, self.distance):
            box.activated.connect(self._set_options)
        tree.itemSelectionChanged.connect(self._picked)
        tree.itemClicked.connect(self._picked)
        tree.itemDoubleClicked.connect(lambda: actions.listen.trigger())
        tree.itemChanged.connect(self._ticked)
        self.button.clicked.connect(self._find_or_cancel)
        self._matches.progressed.connect(self.show_progress)
        actions.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        found, tree = self._matches, self.tree
        self.show_state(found.searching, *_status(found))
        self.button.setEnabled(found.searching or self.search.isEnabled())
        tree.blockSignals(True)
        if found.listed != self._rows:
            self._rows = found.listed
            tree.clear()
            tree.addTopLevelItems([QTreeWidgetItem() for _ in self._rows])
        ticked = found.ticked
        for row, sibling in enumerate(self._rows):
            if item := tree.topLevelItem(row):
                _describe(item, sibling, sibling in ticked)
                if sibling is found.current and not item.isSelected():
                    tree.setCurrentItem(item)
        tree.blockSignals(False)
        tree.setVisible(bool(self._rows))

    def _set_options(self) -> None:
        actions = self._actions
        actions.everywhere = self.scope.currentData() == "all"
        actions.feature, actions.distance = self.feature.currentData(), self.distance.currentData()

    def _find_or_cancel(self) -> None:
        if self._matches.searching:
            self._matches.cancel()
        else:
            self.search.trigger()

    def _picked(self) -> None:
        for item in self.tree.selectedItems():
            self._matches.choose(self._rows[self.tree.indexOfTopLevelItem(item)])
            self._actions.reveal()

    def _ticked(self, item: QTreeWidgetItem) -> None:
        sibling = self._rows[self.tree.indexOfTopLevelItem(item)]
        self._matches.tick(sibling, item.checkState(TIME) == Check.Checked)


def _choice(name: str, options: Mapping[str, tuple[str, str]], chosen: str) -> QComboBox:
    box = QComboBox()
    box.setAccessibleName(name)
    box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    box.currentIndexChanged.connect(lambda: box.setToolTip(options[box.currentData()][1]))
    for row, (value, (label, tip)) in enumerate(options.items()):
        box.addItem(label, value)
        box.setItemData(row, tip, Qt.ItemDataRole.ToolTipRole)
    box.setCurrentIndex(box.findData(chosen))
    return box


def _describe(item: QTreeWidgetItem, sibling: Sibling, ticked: bool) -> None:
    painted, (start_s, end_s) = sibling.painted, sibling.span
    tickable = Qt.ItemFlag.ItemIsUserCheckable
    item.setFlags(item.flags() & ~tickable if painted else item.flags() | tickable)
    item.setCheckState(TIME, Check.Checked if ticked or painted else Check.Unchecked)
    item.setText(TIME, clock(start_s))
    item.setText(TRACK, sibling.track.name)
    item.setText(LIKENESS, "Painted" if painted else f"{sibling.likeness:.0%}")
    item.setTextAlignment(LIKENESS, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    item.setForeground(TRACK, QColor(theme.MUTED))
    item.setForeground(LIKENESS, QColor(theme.ACCENT if painted else theme.TEXT))
    when = f"{clock(start_s, 2)} to {clock(end_s, 2)}"
    tip = plain_tip(f"{sibling.track.name}\n{when}\n{sibling.likeness:.0%} alike")
    for column in (TIME, TRACK, LIKENESS):
        item.setToolTip(column, tip)


def _status(found: Matches) -> tuple[str, str]:
    if found.searching:
        return "Listening for the same sound…", theme.MUTED
    if found.problem:
        return found.problem, theme.DANGER
    if not found.like:
        return "Paint or select a region, and find the sounds that are like it.", theme.MUTED
    if not found.listed:
        return f"Nothing is like {found.like}. Try All tracks.", theme.WARNING
    return f"Most like {found.like} first.\nS listens, A accepts, N is next", theme.TEXT
