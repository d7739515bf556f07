"""Commands that go through the suggestions: each is shown and played already repaired."""

from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction

from dsp.project.review import State, Suggestion
from gui.models.repair.listed import Listed
from gui.models.repair.previews import Previews
from gui.models.repair.review import ReviewList
from gui.views.repair.picture.audition import Audition
from gui.views.repair.picture.surface import Surface
from gui.views.shell.actions import Action
from gui.views.shell.transport import ORIGINAL
from gui.widgets.axes import clock
from gui.widgets.knob import new_gesture

NO_SUGGESTIONS = "There are no suggestions: press Find"
NONE_CURRENT = "Go to a suggestion first (N)"
NO_FINDINGS = "The list shows no finding to review. Of matches, select the good ones and press A"
KEYS = "A accepts, X rejects, S replays, B compares"
AHEAD = 3  # The number of suggestions that are repaired before the user comes to them.
AFTER_S = 0.5  # How much of the music after a noise is played.
AROUND_S, WIDEST_VIEWS = 2.0, 3
NUDGE_S = 0.05


class ReviewActions(QObject):
    changed = Signal()  # The list, the place in it, or a preview has changed.

    def __init__(self, surface: Surface, audition: Audition) -> None:
        super().__init__(surface.view)
        self._surface, self._shell, self._audition = surface, surface.shell, audition
        self.review: ReviewList = surface.review
        self.previews = Previews(self)
        self._awaited: Listed | None = None  # This row is played once it is repaired.
        self._nudged: tuple[Suggestion | None, int] = None, 0  # One run of keys is one undo step.
        self.previous = Action(
            self, "&Previous suggestion", partial(self._step, -1), ["Shift+N"], icon_name="previous"
        )
        self.next = Action(
            self, "&Next suggestion", partial(self._step, 1), ["N"], icon_name="next"
        )
        self.listen = Action(self, "&Listen to suggestion", self._listen, ["S"], icon_name="play")
        self.accept = Action(self, "&Accept suggestion", self._accept, ["A"], icon_name="accept")
        self.reject = Action(self, "&Reject suggestion", self._reject, ["X"], icon_name="close")
        tip = "Repair every finding that the list shows to review"
        self.accept_all = Action(self, "Accept all", self._accept_all, ["Shift+A"], tip=tip)
        self.nudges = [
            Action(self, f"{edge} {way}", partial(self._nudge, side, by_s), [str(key)])
            for side, edge in enumerate(("Start", "End"))
            for key, way, by_s in (
                (2 * side + 1, "earlier", -NUDGE_S),
                (2 * side + 2, "later", NUDGE_S),
            )
        ]
        self.stepping = [self.previous, self.next, self.listen, self.accept, self.reject]
        self.menu: list[QAction | None] = [*self.stepping, self.accept_all, None, *self.nudges]
        for action in (self.accept, self.reject):
            action.setAutoRepeat(False)
        self.review.changed.connect(self.refresh)
        self.review.returned.connect(lambda: self._arrive(play=False))
        self.previews.changed.connect(self._follow_previews)
        self._shell.player.playing_changed.connect(self._stop_waiting)
        for action in (self._shell.transport.switch_action, self._shell.transport.removed_action):
            action.triggered.connect(self._replay)
        self.refresh()

    @property
    def place(self) -> str:
        """The current suggestion and the keys, for a panel's status."""
        review = self.review
        if (row := review.current) is None or row not in review.numbers:
            return ""
        place = f"{review.numbers[row] + 1} of {len(review.shown)}"
        return f"{place}: {row.title} at {clock(row.span[0])}\n{KEYS}"

    @property
    def outcome(self) -> tuple[str, str] | None:
        """What accepting the suggestion on trial would do, and any advice."""
        if (row := self.review.on_trial) is None:
            return None
        if (preview := self.previews.ready(row)) is None:
            return "Repairing…", ""
        if preview.repair is None:
            return "Not repaired", preview.problem
        report = preview.repair.report
        return f"Preview: {report.summary[0].lower()}{report.summary[1:]}", report.advice

    def go_to(self, *rows: Listed | None, play: bool = True) -> None:
        self.review.choose([row for row in rows if row])
        self._arrive(play)

    def begin(self) -> None:
        """Show the first result of a search, unless the user has begun already."""
        track = self._shell.session.current
        if self.review.current is None and self._audition.active:
            waiting = self.review.coming(len(self.review.shown))
            self.go_to(
                next((r for r in waiting if r.is_match or r.track is track), None), play=False
            )

    def refresh(self) -> None:
        review = self.review
        for action in (self.previous, self.next, self.listen):
            action.allow(bool(review.shown), NO_SUGGESTIONS)
        why_not = NONE_CURRENT if review.shown else NO_SUGGESTIONS
        self.accept.allow(bool(review.chosen), why_not)
        painted = bool(review.chosen) and all(r.state == State.PAINTED for r in review.chosen)
        self.reject.allow(
            bool(review.chosen) and not painted,
            "A region of yours covers it. Delete that instead" if painted else why_not,
        )
        self.accept_all.allow(any(review.acceptable), NO_FINDINGS)
        for action in self.nudges:
            action.allow(review.on_trial is not None, NONE_CURRENT)
        rows = [review.on_trial, *review.coming(AHEAD)] if review.current else []
        self.previews.want({row: row.proposed(self._surface.settings) for row in rows if row})
        self._follow_previews()

    def _follow_previews(self) -> None:
        row = self.review.on_trial
        preview = self.previews.made.get(row) if row else None
        self._audition.set_preview(preview.repair.patch if preview and preview.repair else None)
        self.changed.emit()
        self._play_if_ready()

    def _arrive(self, play: bool) -> None:
        if (row := self.review.current) is None:
            return
        shell, (start_s, end_s) = self._shell, row.span
        shell.player.pause()
        if shell.player.selected == ORIGINAL:
            self._audition.bypass(False)
        timeline = row.track.timeline
        least_s = end_s - start_s + 2 * max(AROUND_S, shell.transport.pre_roll.value() + AFTER_S)
        width_s = timeline.view.span_s
        width_s = width_s if least_s <= width_s <= WIDEST_VIEWS * least_s else 1.25 * least_s
        timeline.show_times((start_s + end_s - width_s) / 2, (start_s + end_s + width_s) / 2)
        shell.navigator.go_to(start_s, end_s)
        if play:
            self.play()

    def play(self) -> None:
        """Play the current suggestion, as soon as it is repaired."""
        self._shell.player.pause()
        self._awaited = self.review.current
        if self._awaited:
            signal = self._awaited.track.repairs.status_changed
            signal.connect(self._play_if_ready, Qt.ConnectionType.UniqueConnection)
        self._play_if_ready()

    def _play_if_ready(self) -> None:
        row, player, transport = self._awaited, self._shell.player, self._shell.transport
        if row is None or row != self.review.current or not self._audition.active:
            self._awaited = None
        elif player.selected == ORIGINAL or (
            self.previews.ready(row)
            if row.is_unrepaired
            else row.status.region not in row.track.repairs.pending
        ):
            self._awaited, (start_s, end_s) = None, row.span
            start_s = max(0.0, start_s - transport.pre_roll.value())
            if player.loop:
                player.seek(start_s)
                player.play()
            else:
                player.play_range(start_s, min(row.track.duration_s, end_s + AFTER_S))

    def _stop_waiting(self, playing: bool) -> None:
        if playing:
            self._awaited = None

    def _replay(self) -> None:
        """Once a suggestion has been played, one key is enough to hear its other version."""
        row, player = self.review.current, self._shell.player
        if row and self._audition.active and not player.playing:
            waiting_s = max(0.0, row.span[0] - self._shell.transport.pre_roll.value())
            if abs(player.position_s - waiting_s) < 1e-3:
                self.play()

    def _step(self, direction: int) -> None:
        self.go_to(self.review.beside(direction))

    def _listen(self) -> None:
        if row := self.review.current:
            self._shell.navigator.go_to(*row.span)
            self.play()
        else:
            self.go_to(self.review.resumed())

    def _accept(self) -> None:
        self.review.accept(self.review.chosen, self._surface.settings)
        self._go_on()

    def _reject(self) -> None:
        self.review.reject(self.review.chosen)
        self._go_on()

    def _go_on(self) -> None:
        if coming := self.review.coming(1):
            self.go_to(*coming)
        else:
            self._shell.player.pause()
            row = self.review.current
            self.review.choose([row] if row and not row.is_unrepaired else [])

    def _accept_all(self) -> None:
        rows = list(self.review.acceptable)
        self.review.choose([])
        self.review.accept(rows, self._surface.settings)

    def _nudge(self, side: int, by_s: float) -> None:
        if row := self.review.on_trial:
            if self._nudged[0] != row.suggestion:
                self._nudged = row.suggestion, new_gesture()
            self.review.move_edge(side, row.span[side] + by_s, self._nudged[1])
