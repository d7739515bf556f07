"""The command that finds sounds like the selected region."""

from PySide6.QtCore import QObject

from dsp.compare.similarity.search import DISTANCE, FEATURE
from gui.models.repair.listed import MATCHES
from gui.models.repair.matches import Matches
from gui.views.repair.picture.surface import Surface
from gui.views.repair.review.reviewing import ReviewActions
from gui.views.shell.actions import Action


class MatchActions(QObject):
    def __init__(self, surface: Surface, reviewing: ReviewActions) -> None:
        super().__init__(surface.view)
        self._surface, self._session, self.reviewing = surface, surface.shell.session, reviewing
        self.matches = Matches(self._session, self)
        self.everywhere, self.feature, self.distance = False, FEATURE.default, DISTANCE.default
        tip = "Find sounds like the selected region"
        self.search = Action(self, "Find &similar", self._search, ["Ctrl+Shift+F"], tip=tip)
        self.matches.search_ended.connect(self._show_matches)
        self.refresh()

    def refresh(self) -> None:
        self.search.allow(self.matches.wanted is not None, "Select a region first")

    def _search(self) -> None:
        if wanted := self.matches.wanted:
            self._surface.view.canvas.setFocus()  # The letter keys then work.
            self.matches.search(*wanted, self.everywhere, self.feature, self.distance)

    def _show_matches(self) -> None:
        review = self.reviewing.review
        if any(row.is_match for row in review.every):
            review.start_over(MATCHES)
            self.reviewing.begin()
