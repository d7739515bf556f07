"""The command that searches the current track for noises."""

from typing import Any

from PySide6.QtCore import QObject, Signal

from gui import theme
from gui.models.track.suggestions import Suggestions
from gui.views.keywords import KeywordField
from gui.views.repair.picture.surface import Surface
from gui.views.repair.review.reviewing import ReviewActions
from gui.views.shell.actions import Action


class FindActions(QObject):
    changed = Signal()  # The suggestions in view, or the current one, have changed.
    progressed = Signal(float)

    def __init__(self, surface: Surface, reviewing: ReviewActions, field: KeywordField) -> None:
        super().__init__(surface.view)
        self._surface, self._shell = surface, surface.shell
        self.field, self.reviewing = field, reviewing
        self.suggestions: Suggestions | None = None
        tip = "Search the whole recording for noises"
        self.search = Action(self, "&Find noises", self._search, ["Ctrl+F"], tip=tip)
        field.line.returnPressed.connect(self.search.trigger)
        reviewing.changed.connect(self.changed)

    def show_track(self) -> None:
        for signal, slot in self._links():
            signal.disconnect(slot)
        track = self._shell.session.current
        self.suggestions = track.suggestions if track else None
        for signal, slot in self._links():
            signal.connect(slot)
        self.changed.emit()

    def _links(self) -> list[tuple[Any, Any]]:
        if (found := self.suggestions) is None:
            return []
        return [
            (found.progressed, self._pass_progress),
            (found.search_ended, self.reviewing.begin),
        ]

    def _pass_progress(self, fraction: float) -> None:
        self.progressed.emit(fraction)

    def _search(self) -> None:
        self.field.commit()
        if unknown := self.field.unknown_words():
            advice = "Press Learn… beside it, choose a known word, or empty the field."
            self._shell.notices.tell(f"“{unknown[0]}” is not known yet. {advice}", theme.WARNING)
            self.field.setFocus()
            return
        self._shell.notices.dismiss()
        self._surface.view.canvas.setFocus()  # The letter keys then work.
        track = self._surface.track
        track.suggestions.search(self.field.words(), track.timeline.view.time_s(0.5))
        self.reviewing.review.start_over()
