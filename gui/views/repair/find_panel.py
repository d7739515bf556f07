"""The panel under the rack that finds noises and goes through them."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
)

from dsp.nmf.keywords import resolve_keyword
from dsp.repair.detection import SENSITIVITY
from gui import theme
from gui.models.suggestions import Suggestions, title_of
from gui.views.actions import clock, plain_label, plain_tip, tool_button
from gui.views.repair.finding import FindActions
from gui.widgets.knob import Knob

INVITATION = "With no name, it finds whatever does not fit the music."
LONGEST_STATUS = 130  # characters; the tooltip has the rest


class FindPanel(QFrame):
    def __init__(self, actions: FindActions) -> None:
        super().__init__()
        self._actions, self.field = actions, actions.field
        self._shown: Suggestions | None = None
        self.setProperty("role", "panel")
        self.setAccessibleName("Find noises")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.field.setAccessibleName("Noises to find")
        self.field.line.textEdited.connect(self._uncover_button)
        self.sensitivity = Knob(SENSITIVITY)
        self.sensitivity.edited.connect(self._set_sensitivity)
        self.button = QPushButton()
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.button.clicked.connect(self._find_or_cancel)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName("Progress of the search")
        self.bar.setFixedSize(64, 6)
        policy = self.bar.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.bar.setSizePolicy(policy)
        self.status = plain_label()
        self.status.setWordWrap(True)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.status.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.status.setMinimumHeight(3 * self.fontMetrics().lineSpacing() + 2)
        self._lay_out()
        actions.changed.connect(self._refresh)
        actions.progressed.connect(lambda fraction: self.bar.setValue(round(100 * fraction)))
        self._refresh()

    def _lay_out(self) -> None:
        grid = QGridLayout()
        grid.setVerticalSpacing(4)
        grid.setHorizontalSpacing(8)
        grid.addWidget(plain_label("Find noises", "heading"), 0, 0)
        grid.addWidget(self.bar, 0, 1)
        grid.addWidget(self.field, 1, 0, 1, 2)
        grid.addWidget(self.button, 2, 0)
        grid.addWidget(self.status, 3, 0)
        grid.addWidget(self.sensitivity, 2, 1, 2, 1, Qt.AlignmentFlag.AlignTop)
        grid.setColumnStretch(0, 1)
        steps = QHBoxLayout()
        steps.setSpacing(0)
        for action in self._actions.stepping:
            steps.addWidget(tool_button(action))
        steps.addStretch()
        steps.addWidget(tool_button(self._actions.accept_all))
        column = QVBoxLayout(self)
        column.setContentsMargins(10, 8, 10, 6)
        column.setSpacing(2)
        column.addLayout(grid)
        column.addLayout(steps)

    def _uncover_button(self, text: str) -> None:
        """Once a word is complete, a list with that word alone would only take Find's click."""
        completer = self.field.completer
        complete = resolve_keyword(text.split(",")[-1].strip())
        if complete and completer.completionCount() == 1 and (popup := completer.popup()):
            popup.hide()

    def _find_or_cancel(self) -> None:
        if self._shown and self._shown.searching:
            self._shown.cancel()
        else:
            self._actions.search.trigger()

    def _set_sensitivity(self, value: float) -> None:
        if self._shown:
            self._shown.set_sensitivity(value)

    def _refresh(self) -> None:
        found = self._actions.suggestions
        if found and found is not self._shown and (found.searched or found.searching):
            self.field.set_words(found.keywords)
            self.sensitivity.set_value(found.sensitivity)
        elif found and found is not self._shown:
            found.set_sensitivity(self.sensitivity.value)
        self._shown = found
        searching = bool(found and found.searching)
        self.button.setText("Cancel" if searching else "Find")
        self.button.setAccessibleName("Cancel the search" if searching else "Find")
        self.button.setToolTip("Stop searching" if searching else self._actions.search.toolTip())
        self.bar.setVisible(searching)
        if not searching:
            self.bar.setValue(0)
        text, colour = _status(found)
        self.status.setText(text if len(text) <= LONGEST_STATUS else text[:LONGEST_STATUS] + "…")
        self.status.setToolTip(plain_tip(text))
        self.status.setStyleSheet(f"QLabel {{ color: {colour}; }}")


def _status(found: Suggestions | None) -> tuple[str, str]:
    if found and found.searching:
        return "Listening to the whole recording…", theme.MUTED
    if found and found.problem:
        return found.problem, theme.DANGER
    if found is None or not found.searched:
        return INVITATION, theme.MUTED
    if finding := found.current:
        place = f"{found.offered.index(finding) + 1} of {len(found.offered)}"
        what = f"{title_of(finding)} at {clock(finding.start_s)}"
        return f"{place}: {what}\nS listens, A accepts,\nX rejects, N is next", theme.TEXT
    tries = ["more Sensitivity"] if found.sensitivity < SENSITIVITY.high else []
    tries.append("an empty field" if found.keywords else "naming the noise")
    advice = f"Try {' or '.join(tries)}."
    if found.findings:
        return f"No more suggestions. {advice}", theme.MUTED
    return f"Nothing found. {advice}", theme.WARNING
