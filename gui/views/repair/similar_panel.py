"""The tab that finds sounds like the selected region, and lists them best first."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QGridLayout

from gui import theme
from gui.models.repair.matches import Matches, Sibling
from gui.models.rows import Cell, Rows
from gui.views.repair.matching import MatchActions
from gui.views.repair.search_panel import SearchPanel
from gui.views.shell.actions import plain_tip
from gui.views.shell.lists import RowList, option_box
from gui.widgets.axes import clock

LIST_HEIGHTS_PX = 66, 112  # the least and the most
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
        self.scope = _choice("Where to search", SCOPES, "track")
        self.feature = _choice("What to compare", FEATURES, actions.feature)
        self.distance = _choice("What must agree", DISTANCES, actions.distance)
        rows = Rows(
            lambda: self._matches.listed,
            self._cells,
            ("Time", "Track", "Alike"),
            tip=_tip,
            tick=self._matches.tick,
        )
        self.tree = tree = RowList("Matches", rows, stretched=1)
        tree.setMinimumHeight(LIST_HEIGHTS_PX[0])
        tree.setMaximumHeight(LIST_HEIGHTS_PX[1])
        tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        tree.setColumnWidth(0, 86)
        tree.setColumnWidth(2, 60)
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
        tree.picked.connect(self._pick)
        tree.doubleClicked.connect(lambda: actions.listen.trigger())
        self.button.clicked.connect(self._find_or_cancel)
        self._matches.progressed.connect(self.show_progress)
        actions.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        found, tree = self._matches, self.tree
        self.show_state(found.searching, *_status(found))
        self.button.setEnabled(found.searching or self.search.isEnabled())
        tree.refresh([found.current])
        tree.setVisible(bool(tree.rows.items))

    def _set_options(self) -> None:
        actions = self._actions
        actions.everywhere = self.scope.currentData() == "all"
        actions.feature, actions.distance = self.feature.currentData(), self.distance.currentData()

    def _find_or_cancel(self) -> None:
        if self._matches.searching:
            self._matches.cancel()
        else:
            self.search.trigger()

    def _pick(self, siblings: list[Sibling]) -> None:
        if siblings:
            self._matches.choose(siblings[0])
            self._actions.reveal()

    def _cells(self, sibling: Sibling) -> list[Cell]:
        painted = sibling.painted
        likeness = ("Painted", theme.ACCENT) if painted else (f"{sibling.likeness:.0%}", "")
        return [
            Cell(clock(sibling.span[0]), ticked=painted or self._matches.is_ticked(sibling)),
            Cell(sibling.track.name, theme.MUTED),
            Cell(*likeness, right=True),
        ]


def _choice(name: str, options: Mapping[str, tuple[str, str]], chosen: str) -> QComboBox:
    box = option_box(name, options)
    box.setCurrentIndex(box.findData(chosen))
    box.setToolTip(options[chosen][1])
    box.currentIndexChanged.connect(lambda: box.setToolTip(options[box.currentData()][1]))
    return box


def _tip(sibling: Sibling) -> str:
    when = " to ".join(clock(time_s, 2) for time_s in sibling.span)
    return plain_tip(f"{sibling.track.name}\n{when}\n{sibling.likeness:.0%} alike")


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
