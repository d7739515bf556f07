"""The one list of every track's findings and matches, and where the user is in it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice
from weakref import WeakSet

from PySide6.QtCore import QObject, Signal

from dsp.audio.spans import TimeSpan
from dsp.project.review import State, Suggestion
from dsp.repair.settings import Settings
from gui.models.repair.listed import BEST_FIRST, EVERYTHING, FILTERS, ORDERS, Listed
from gui.models.session import Session
from gui.models.track.track import Track

CLOSE_SHARE = 0.5  # A match is close if it has this share of the best match's likeness.
SHORTEST_S = 0.01


class ReviewList(QObject):
    """While a row is current, its track is in view and no region but its own is selected."""

    changed = Signal()
    returned = Signal()  # Undo or redo has made current the row that it changed.

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self.every: list[Listed] = []
        self.shown: list[Listed] = []
        self.chosen: list[Listed] = []  # The current row comes last.
        self.filter, self.order, self.text = EVERYTHING, BEST_FIRST, ""
        # While this is set, what happens to the tracks is the list's own doing.
        self.acting = False
        self._place: Listed | None = None  # The last row that was current.
        self.counts: Counter[State] = Counter()
        # The rest is worked out once for each arrangement, so that a step needs no search.
        self.numbers: dict[Listed, int] = {}  # The index of each row in `shown`.
        self._ranks: dict[Listed, int] = {}  # The index of each row in `every`.
        self._close: dict[Track | None, dict[Listed, TimeSpan]] = {}
        self._undone: list[Listed] = []
        self._followed: WeakSet[Track] = WeakSet()
        session.tracks_changed.connect(self._follow_tracks)
        session.current_changed.connect(self._follow_selection)
        session.undo.indexChanged.connect(self._follow_undo)

    @property
    def current(self) -> Listed | None:
        return self.chosen[-1] if self.chosen else None

    @property
    def on_trial(self) -> Listed | None:
        """The current row, if it is heard repaired only for as long as it is current."""
        return self.current if self.current and self.current.is_unrepaired else None

    @property
    def acceptable(self) -> Iterator[Listed]:
        """What Accept all takes. No match: the nearest sounds are listed even if all are music."""
        return (row for row in self.shown if row.state == State.OPEN and not row.is_match)

    def marked_in(self, track: Track | None) -> dict[Listed, TimeSpan]:
        """What to draw. Distant matches would bury the close ones, so they wait to be chosen."""
        chosen = {row: row.span for row in self.chosen if row.track is track and row.is_unrepaired}
        return self._close.get(track, {}) | chosen

    def coming(self, count: int) -> list[Listed]:
        """The next rows that are still to review."""
        waiting = (row for row in self._onward(1) if row.state == State.OPEN)
        return list(islice((row for row in waiting if row != self.current), count))

    def resumed(self) -> Listed | None:
        """Where to go on: where the user left off, or at the next row to review."""
        if self._place in self.numbers and (self.current or self._place.state == State.OPEN):
            return self._place
        return next(iter(self.coming(1) or self.shown), None)

    def beside(self, direction: int) -> Listed | None:
        return next(self._onward(direction), None) if self.current else self.resumed()

    def set_filter(self, name: str, text: str) -> None:
        self.filter, self.text = name, text
        self._arrange()

    def set_order(self, name: str) -> None:
        self.order, self.every, self._ranks = name, [], {}
        self._arrange()

    def start_over(self, name: str = EVERYTHING) -> None:
        """For the results of a new search."""
        self.chosen, self._place = [], None
        self.set_filter(name, "")

    def choose(self, rows: Sequence[Listed]) -> None:
        self.chosen = list(rows)
        if rows:
            self._place = row = rows[-1]
            with self._acting():
                self._session.set_current(row.track)
                own = (each.status.region for each in rows if each.track is row.track)
                row.track.select(*(own if row.region else ()))
            if row not in self.numbers:
                self.set_filter(EVERYTHING, "")
        self.changed.emit()

    def accept(self, rows: Iterable[Listed], for_findings: Settings) -> None:
        with self._deciding("Accept", [row for row in rows if row.is_unrepaired]) as groups:
            for track, here in groups:
                found = track.suggestions
                keys = track.add([row.proposed(for_findings) for row in here], "")
                made = {
                    row.suggestion: found.decision_on(row.suggestion)._replace(
                        rejected=False, region=key
                    )
                    for row, key in zip(here, keys, strict=True)
                }
                found.decide(made, "")

    def reject(self, rows: Iterable[Listed]) -> None:
        """One that was accepted loses its region."""
        wanted = [row for row in rows if row.state in (State.OPEN, State.ACCEPTED)]
        with self._deciding("Reject", wanted) as groups:
            for track, here in groups:
                found = track.suggestions
                track.change({key: None for row in here if (key := row.status.region)}, "")
                made = {
                    row.suggestion: found.decision_on(row.suggestion)._replace(
                        rejected=True, region=None
                    )
                    for row in here
                }
                found.decide(made, "")

    def move_edge(self, side: int, time_s: float, gesture: int = 0) -> None:
        """Of the row on trial: 0 is its start, and 1 its end."""
        if row := self.on_trial:
            found, span = row.track.suggestions, self.moved(row, side, time_s)
            decision = found.decision_on(row.suggestion)._replace(span=span)
            with self._acting():
                found.decide({row.suggestion: decision}, "Move edge", gesture)
            self._arrange()

    def moved(self, row: Listed, side: int, time_s: float) -> TimeSpan:
        start_s, end_s = row.span
        if side:
            return start_s, max(min(time_s, row.track.duration_s), start_s + SHORTEST_S)
        return max(min(time_s, end_s - SHORTEST_S), 0.0), end_s

    @contextmanager
    def _deciding(
        self, verb: str, rows: list[Listed]
    ) -> Iterator[list[tuple[Track, list[Listed]]]]:
        """One undo step, over the rows of each track in order of time."""
        if not rows:
            yield []
            return
        session = self._session
        # An edit brings its track into view, so the one in view comes last.
        tracks = sorted(
            dict.fromkeys(row.track for row in rows), key=lambda t: t is session.current
        )
        rows = sorted(rows, key=lambda row: row.span)
        what = f"{len(rows)} suggestions" if rows[1:] else "suggestion"
        with self._acting():
            session.undo.beginMacro(f"{verb} {what}")
            try:
                yield [(track, [row for row in rows if row.track is track]) for track in tracks]
            finally:
                session.undo.endMacro()
        self.changed.emit()  # Each decision has already had the rows arranged.

    @contextmanager
    def _acting(self) -> Iterator[None]:
        before, self.acting = self.acting, True
        try:
            yield
        finally:
            self.acting = before

    def _onward(self, direction: int) -> Iterator[Listed]:
        """The shown rows from the one after the place, once round."""
        every, step = self.every, 1 if direction > 0 else -1
        place = self._ranks.get(self._place) if self._place else None
        first = min(step, 0) if place is None else place + step
        rows = (every[(first + step * n) % len(every)] for n in range(len(every)))
        return (row for row in rows if row in self.numbers)

    def _arrange(self) -> None:
        tracks, key = self._session.tracks, ORDERS[self.order]
        statuses = {
            Listed(track, each): status
            for track in tracks
            for each, status in track.suggestions.listed.items()
        }

        def surviving(row: Listed | None) -> Listed | None:
            if row is None or row in statuses:
                return row
            here = (other for other in statuses if other.track is row.track)
            return next((o for o in here if o.suggestion.is_same_noise(row.suggestion)), None)

        before, rank = self.every, self._ranks.get(self._place) if self._place else None
        places = {track: place for place, track in enumerate(tracks)}
        every = sorted(statuses, key=lambda row: key(row, places[row.track]))
        self._place = surviving(self._place)
        if self.order == BEST_FIRST and self._place and rank is not None:
            # Decisions and new findings reorder only what lies ahead, so that none is passed by.
            passed = (row for row in before[:rank] if row in statuses)
            every = list(dict.fromkeys(chain(passed, [self._place], every)))
        self.every, self._ranks = every, _numbered(every)
        self.chosen = list(dict.fromkeys(filter(None, map(surviving, self.chosen))))
        self.shown = list(filter(FILTERS[self.filter], every))
        for word in self.text.casefold().split():
            self.shown = [row for row in self.shown if word in self._searchable(row)]
        self.numbers = self._ranks if len(self.shown) == len(every) else _numbered(self.shown)
        self.counts = Counter(status.state for status in statuses.values())
        self._close = {track: {} for track in tracks}
        best = max((now.certainty for row, now in statuses.items() if row.is_match), default=0.0)
        for row in every:
            state, (start_s, end_s), certainty, _ = statuses[row]
            if state == State.OPEN and (certainty >= CLOSE_SHARE * best or not row.is_match):
                self._close[row.track][row] = max(start_s, 0.0), end_s
        if not self.acting:
            self.changed.emit()

    def _searchable(self, row: Listed) -> str:
        return f"{row.title} {row.track.name if self._session.tracks[1:] else ''}".casefold()

    def _follow_tracks(self) -> None:
        for track in set(self._session.tracks).difference(self._followed):
            self._followed.add(track)
            track.suggestions.changed.connect(self._arrange)
            track.suggestions.decided.connect(partial(self._note_decided, track))
            track.selection_changed.connect(self._follow_selection)
        if self._session.tracks:
            self._arrange()
        else:
            self.start_over()

    def _follow_selection(self) -> None:
        if (row := self.current) and not self.acting:
            own = {each.status.region for each in self.chosen}
            if row.track is not self._session.current or not set(row.track.selection) <= own:
                self.choose([])

    def _note_decided(self, track: Track, suggestions: set[Suggestion]) -> None:
        if not self.acting:
            self._undone += (Listed(track, each) for each in suggestions)

    def _follow_undo(self) -> None:
        """An undo must never happen out of sight."""
        undone, self._undone = self._undone, []
        if len(undone) == 1 and undone[0] in self._ranks:
            self.choose(undone)
            self._arrange()
            self.returned.emit()


def _numbered(rows: Sequence[Listed]) -> dict[Listed, int]:
    return {row: index for index, row in enumerate(rows)}
