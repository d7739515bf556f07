"""The tab that finds sounds like the selected region."""

from collections.abc import Mapping

from PySide6.QtWidgets import QComboBox, QGridLayout

from gui import theme
from gui.models.repair.matches import Matches
from gui.views.repair.review.matching import MatchActions
from gui.views.repair.review.reviewing import ReviewActions
from gui.views.repair.review.search_panel import SearchPanel
from gui.views.shell.lists import option_box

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
        super().__init__("Similar", actions.search)
        self._actions, self._matches = actions, actions.matches
        self.scope = _choice("Where to search", SCOPES, "track")
        self.feature = _choice("What to compare", FEATURES, actions.feature)
        self.distance = _choice("What must agree", DISTANCES, actions.distance)
        self.status.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 2)
        grid = QGridLayout()
        grid.setSpacing(4)
        for place, widget in enumerate((self.feature, self.distance, self.scope, self.button)):
            grid.addWidget(widget, *divmod(place, 2))
            grid.setColumnStretch(place % 2, 1)
        self.column.addLayout(grid)
        self.column.addSpacing(2)
        self.column.addWidget(self.status)

        for box in (self.scope, self.feature, self.distance):
            box.activated.connect(self._set_options)
        self.button.clicked.connect(self._find_or_cancel)
        self._matches.progressed.connect(self.show_progress)
        self._matches.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        found = self._matches
        self.show_state(found.searching, *_status(found, self._actions.reviewing))
        self.button.setEnabled(found.searching or self.search.isEnabled())

    def _set_options(self) -> None:
        actions = self._actions
        actions.everywhere = self.scope.currentData() == "all"
        actions.feature, actions.distance = self.feature.currentData(), self.distance.currentData()

    def _find_or_cancel(self) -> None:
        if self._matches.searching:
            self._matches.cancel()
        else:
            self.search.trigger()


def _choice(name: str, options: Mapping[str, tuple[str, str]], chosen: str) -> QComboBox:
    box = option_box(name, options)
    box.setCurrentIndex(box.findData(chosen))
    box.setToolTip(options[chosen][1])
    box.currentIndexChanged.connect(lambda: box.setToolTip(options[box.currentData()][1]))
    return box


def _status(found: Matches, reviewing: ReviewActions) -> tuple[str, str]:
    if found.searching:
        return "Listening for the same sound…", theme.MUTED
    if found.problem:
        return found.problem, theme.DANGER
    if found.like and not any(row.is_match for row in reviewing.review.every):
        return f"Nothing is like {found.like}. Try All tracks.", theme.WARNING
    if reviewing.place:
        return reviewing.place, theme.TEXT
    return "Paint or select a region, and find the sounds that are like it.", theme.MUTED
