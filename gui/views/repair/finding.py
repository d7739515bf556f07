"""Commands that search the current track and go through its suggestions."""

from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction

from dsp.detection import Finding
from gui import theme
from gui.models.track.suggestions import Suggestions, region_for
from gui.models.track.track import Track
from gui.views.keywords import KeywordField
from gui.views.repair.surface import Surface
from gui.views.shell.actions import Action
from gui.views.shell.workspace import Shell

NO_SUGGESTIONS = "There are no suggestions: press Find"
AFTER_S = 0.5  # how much of the music after a noise is played


def play_as_recorded(
    shell: Shell, track: Track, start_s: float, end_s: float, lead_in_s: float
) -> None:
    span = max(0.0, start_s - lead_in_s), min(track.duration_s, end_s + AFTER_S)
    shell.player.play_range(*span, audio=track.sound.staged)


class FindActions(QObject):
    changed = Signal()  # the suggestions in view, or which of them is current
    progressed = Signal(float)

    def __init__(self, surface: Surface, field: KeywordField) -> None:
        super().__init__(surface.view)
        self._surface, self._shell = surface, surface.shell
        self.field = field
        self.suggestions: Suggestions | None = None
        tip = "Search the whole recording for noises"
        self.search = Action(self, "&Find noises", self._search, ["Ctrl+F"], tip=tip)
        self.previous = Action(
            self, "&Previous suggestion", lambda: self._step(-1), ["Shift+N"], icon_name="previous"
        )
        self.next = Action(self, "&Next suggestion", lambda: self._step(1), ["N"], icon_name="next")
        self.listen = Action(self, "&Listen to suggestion", self._listen, ["S"], icon_name="play")
        self.accept = Action(self, "&Accept suggestion", self._accept, ["A"], icon_name="accept")
        self.reject = Action(self, "&Reject suggestion", self._reject, ["X"], icon_name="close")
        self.accept_all = Action(
            self, "Accept all", self._accept_all, ["Shift+A"], tip="Repair every suggestion"
        )
        self.clear = Action(self, "&Clear suggestions", self._clear, icon_name="delete")
        self.stepping = [self.previous, self.next, self.listen, self.accept, self.reject]
        self.menu: list[QAction | None] = [
            *(self.search, None, *self.stepping, self.accept_all, self.clear)
        ]
        field.line.returnPressed.connect(self.search.trigger)
        self._refresh()

    def show_track(self) -> None:
        for signal, slot in self._links():
            signal.disconnect(slot)
        track = self._shell.session.current
        self.suggestions = track.suggestions if track else None
        for signal, slot in self._links():
            signal.connect(slot)
        self._refresh()

    def _links(self) -> list[tuple[Any, Any]]:
        if (found := self.suggestions) is None:
            return []
        return [
            (found.changed, self._refresh),
            (found.progressed, self._pass_progress),
            (found.search_ended, self._reveal),
        ]

    def _pass_progress(self, fraction: float) -> None:
        self.progressed.emit(fraction)

    def _refresh(self) -> None:
        found = self.suggestions
        for action in (*self.stepping, self.accept_all, self.clear):
            action.allow(bool(found and found.offered), NO_SUGGESTIONS)
        self.changed.emit()

    def _search(self) -> None:
        self.field.commit()
        if unknown := self.field.unknown_words():
            advice = "Press Learn… beside it, choose a known word, or empty the field."
            self._shell.notices.tell(f"“{unknown[0]}” is not known yet. {advice}", theme.WARNING)
            self.field.setFocus()
            return
        self._shell.notices.dismiss()
        self._surface.view.canvas.setFocus()  # so that the letter keys work
        self._surface.track.suggestions.search(self.field.words())

    def _clear(self) -> None:
        self._surface.track.suggestions.clear()

    def _step(self, by: int) -> None:
        self._surface.track.suggestions.step(by)
        self._reveal()

    def _reveal(self) -> None:
        if self.suggestions and (finding := self.suggestions.current):
            self._shell.navigator.go_to(finding.start_s, finding.end_s)

    def _listen(self) -> None:
        track = self._surface.track
        if finding := track.suggestions.current:
            self._reveal()
            lead_in_s = self._shell.transport.pre_roll.value()
            play_as_recorded(self._shell, track, finding.start_s, finding.end_s, lead_in_s)

    def _accept(self) -> None:
        if finding := self._surface.track.suggestions.current:
            self._add([finding], "Accept suggestion")
            self._reveal()

    def _accept_all(self) -> None:
        offered = self._surface.track.suggestions.offered
        self._add(sorted(offered, key=lambda finding: finding.start_s), "Accept all suggestions")

    def _add(self, findings: list[Finding], text: str) -> None:
        settings = self._surface.settings
        self._surface.track.add([region_for(finding, settings) for finding in findings], text)

    def _reject(self) -> None:
        self._surface.track.suggestions.reject()
        self._reveal()
