"""Commands that find sounds like the selected region and go through the matches."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction

from dsp.compare.similar import DISTANCE, FEATURE
from gui.models.repair.matches import Matches
from gui.views.repair.finding import play_as_recorded
from gui.views.repair.surface import Surface
from gui.views.shell.actions import Action

NO_MATCHES = "There are no matches: select a region and press Find similar"
LEAD_IN_S = 0.5  # matches are heard one after another, so the pre-roll would be too long


class MatchActions(QObject):
    changed = Signal()

    def __init__(self, surface: Surface) -> None:
        super().__init__(surface.view)
        self._surface, self._shell = surface, surface.shell
        self.session = surface.shell.session
        self.matches = found = Matches(self.session, self)
        self.everywhere, self.feature, self.distance = False, FEATURE.default, DISTANCE.default
        tip = "Find sounds like the selected region"
        self.search = Action(self, "Find &similar", self._search, ["Ctrl+Shift+F"], tip=tip)
        self.previous = Action(
            self, "Previous match", lambda: self._step(-1), ["Shift+N"], icon_name="previous"
        )
        self.next = Action(self, "Next match", lambda: self._step(1), ["N"], icon_name="next")
        self.listen = Action(self, "Listen to match", self._listen, ["S"], icon_name="play")
        self.accept = Action(self, "Accept match", self._accept, ["A"], icon_name="accept")
        self.tick = Action(self, "Tick down to this match", found.tick_down_to_current)
        self.accept_ticked = Action(
            self,
            "Accept ticked",
            lambda: found.accept(found.ticked),
            ["Shift+A"],
            tip="Repair every ticked match with the same shape and settings",
        )
        self.clear = Action(self, "Clear matches", found.clear, icon_name="delete")
        self.stepping = [self.previous, self.next, self.listen, self.accept]
        self.menu: list[QAction | None] = [
            *(self.search, *self.stepping, self.tick, self.accept_ticked, self.clear)
        ]
        found.changed.connect(self._follow_matches)
        self.refresh()

    def refresh(self) -> None:
        track, found = self.session.current, self.matches
        self.search.allow(bool(track and track.selected_region), "Select a region first")
        for action in (*self.stepping, self.tick, self.clear):
            action.allow(found.current is not None, NO_MATCHES)
        if found.current and found.current.painted:
            self.accept.allow(False, "This match is painted already")
        self.accept_ticked.allow(bool(found.ticked), "Tick the matches to repair first")

    def reveal(self) -> None:
        if sibling := self.matches.current:
            self.session.set_current(sibling.track)
            self._shell.navigator.go_to(*sibling.span)

    def _follow_matches(self) -> None:
        self.refresh()
        self.changed.emit()

    def _search(self) -> None:
        track = self._surface.track
        if track.selected is not None:
            self._surface.view.canvas.setFocus()  # so that the letter keys work
            self.matches.search(track, track.selected, self.everywhere, self.feature, self.distance)

    def _step(self, by: int) -> None:
        self.matches.step(by)
        self.reveal()

    def _listen(self) -> None:
        if sibling := self.matches.current:
            self.reveal()
            play_as_recorded(self._surface.shell, sibling.track, *sibling.span, LEAD_IN_S)

    def _accept(self) -> None:
        if sibling := self.matches.current:
            self.reveal()
            self.matches.accept([sibling])
