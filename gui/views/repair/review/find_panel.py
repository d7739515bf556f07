"""The tab under the rack that finds noises and goes through them."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout

from dsp.detection import SENSITIVITY
from dsp.keywords.store import resolve_keyword
from dsp.project.review import State
from gui import theme
from gui.models.track.suggestions import Suggestions
from gui.views.repair.review.finding import FindActions
from gui.views.repair.review.search_panel import SearchPanel
from gui.widgets.knob import Knob

INVITATION = "With no name, it finds whatever does not fit the music."


class FindPanel(SearchPanel):
    def __init__(self, actions: FindActions) -> None:
        super().__init__("Noises", actions.search)
        self._actions, self.field = actions, actions.field
        self._shown: Suggestions | None = None
        self._sought: tuple[str, ...] = ()
        self._was_searched = False  # A project gives a track its findings after it is shown.
        self.field.setAccessibleName("Noises to find")
        self.field.line.textEdited.connect(self._uncover_button)
        self.sensitivity = Knob(SENSITIVITY)
        self.sensitivity.edited.connect(self._set_sensitivity)
        self.button.clicked.connect(self._find_or_cancel)
        self.status.setMinimumHeight(3 * self.fontMetrics().lineSpacing() + 2)
        self._lay_out()
        actions.changed.connect(self._refresh)
        actions.progressed.connect(self.show_progress)
        self._refresh()

    def reset(self) -> None:
        self.field.clear()
        self.sensitivity.set_value(SENSITIVITY.default)

    def _lay_out(self) -> None:
        grid = QGridLayout()
        grid.setVerticalSpacing(4)
        grid.setHorizontalSpacing(8)
        grid.addWidget(self.field, 0, 0, 1, 2)
        grid.addWidget(self.button, 1, 0)
        grid.addWidget(self.status, 2, 0)
        grid.addWidget(self.sensitivity, 1, 1, 2, 1, Qt.AlignmentFlag.AlignTop)
        grid.setColumnStretch(0, 1)
        self.column.addLayout(grid)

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
        searched = bool(found and (found.searched or found.searching))
        if found and not searched:
            found.set_sensitivity(self.sensitivity.value)
        elif found and (found is not self._shown or not (self._was_searched or found.searching)):
            self.field.set_words(found.review.keywords)
            self.sensitivity.set_value(found.review.sensitivity)
        if found and found.searching and found.sought != self._sought:
            self.field.set_words(found.sought)  # Teaching a keyword starts a search too.
        self._sought = found.sought if found else ()
        self._shown, self._was_searched = found, searched
        self.show_state(
            bool(found and found.searching), *_status(found, self._actions.reviewing.place)
        )


def _status(found: Suggestions | None, place: str) -> tuple[str, str]:
    if found and found.problem:
        return found.problem, theme.DANGER
    if place:
        return place, theme.TEXT
    if found is None or not (found.searched or found.searching):
        return INVITATION, theme.MUTED
    waiting = sum(now.state == State.OPEN and not each.like for each, now in found.listed.items())
    if found.searching:
        so_far = f" {waiting} so far: N plays the first." if waiting else ""
        return f"Listening to the whole recording…{so_far}", theme.MUTED
    if found.stopped_early:
        return f"Stopped before the end, with {waiting} to review.", theme.WARNING
    if waiting:
        return f"{waiting} to review. N plays the next.", theme.TEXT
    tries = ["more Sensitivity"] if found.review.sensitivity < SENSITIVITY.high else []
    tries.append("an empty field" if found.review.keywords else "naming the noise")
    advice = f"Try {' or '.join(tries)}."
    if found.review.findings:
        return f"No more suggestions. {advice}", theme.MUTED
    return f"Nothing found. {advice}", theme.WARNING
