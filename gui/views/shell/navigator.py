"""Ties the timeline in view to the player, and holds the one set of actions for getting about."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal, SignalInstance
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from dsp.audio.spans import TimeSpan
from dsp.errors import StillroomError
from gui import theme
from gui.models.preferences import Preferences
from gui.playback import TimeMap
from gui.timeline import Timeline
from gui.views.shell.actions import Action
from gui.views.shell.notices import Notices
from gui.views.shell.time_field import read_place
from gui.views.shell.transport import TransportBar

ZOOM_STEP = 1.6  # The factor by which one key press zooms.
# The shares of the view by which the keys scroll, turn a page and nudge the playhead.
SCROLL_STEP, PAGE_STEP, NUDGE_STEP = 0.2, 0.9, 0.01
# The length of a jump of the playhead, and of the longest nudge.
SEEK_STEP_S, LONGEST_NUDGE_S = 5.0, 1.0


class Navigator(QObject):
    moved = Signal()  # The playhead, the cursor or the selection has moved.
    attached = Signal()  # The navigator now follows another timeline.

    def __init__(self, transport: TransportBar, preferences: Preferences, notices: Notices) -> None:
        super().__init__(transport)
        self._notices, self._complaint = notices, ""
        self._transport, self._player, self._preferences = transport, transport.player, preferences
        self.timeline = self._nowhere = Timeline(self)
        self._to_player: TimeMap = float
        self._from_player: TimeMap = float

        def zoom(factor: float) -> Callable[[], None]:
            return lambda: self.timeline.zoom(factor)

        def scroll(fraction: float) -> Callable[[], None]:
            return lambda: self.timeline.scroll(fraction)

        self.zooms = [
            Action(self, "Zoom &out", zoom(1 / ZOOM_STEP), ["-", "Ctrl+-"], icon_name="zoom-out"),
            Action(
                self,
                "Zoom &in",
                zoom(ZOOM_STEP),
                ["+", "=", "Ctrl++", "Ctrl+="],
                icon_name="zoom-in",
            ),
            Action(
                self,
                "Show the &whole recording",
                lambda: self.timeline.show_all(),
                ["0", "Ctrl+0"],
                icon_name="zoom-fit",
            ),
        ]
        self.close_up = Action(self, "&Zoom to the selection", self._close_up, ["Z"])
        self._arrows = [
            Action(self, "Scroll left", scroll(-SCROLL_STEP), ["Left"]),
            Action(self, "Scroll right", scroll(SCROLL_STEP), ["Right"]),
        ]
        for action in self._arrows:
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.follow = Action(self, "&Follow the playhead", self._set_following)
        self.follow.setCheckable(True)
        self.follow.setChecked(preferences.follow_playhead)
        self.menu: list[QAction | None] = [
            *(*self.zooms, self.close_up, None, *self._arrows),
            Action(self, "Page left", scroll(-PAGE_STEP), ["PgUp"]),
            Action(self, "Page right", scroll(PAGE_STEP), ["PgDown"]),
            self.follow,
        ]
        self.seeking: list[QAction | None] = [
            Action(self, "Go to &end", lambda: self._step(self._player.duration_s), ["End"]),
            Action(self, "&Go to a time…", transport.time.setFocus, ["Ctrl+G"]),
            Action(self, "Back 5 seconds", partial(self._step, -SEEK_STEP_S), ["J", "Ctrl+Left"]),
            Action(self, "On 5 seconds", partial(self._step, SEEK_STEP_S), ["K", "Ctrl+Right"]),
            Action(self, "Nudge back", partial(self._nudge, -1), ["Shift+J", "Shift+Left"]),
            Action(self, "Nudge on", partial(self._nudge, 1), ["Shift+K", "Shift+Right"]),
        ]
        self.select = Action(
            self,
            "Begin or end a sele&ction",
            lambda: self.timeline.select_by_playhead(),
            ["C"],
        )
        self.select.setAutoRepeat(False)
        transport.time.entered.connect(self._go_to_typed)
        transport.start_action.triggered.connect(self._reveal)
        self._player.position_changed.connect(self._show_playhead)
        self._player.selected_changed.connect(self.remap)
        transport.changed.connect(self._show_loop)

    def scroll_with_arrows(self, picture: QWidget) -> None:
        """Only while `picture` has the focus: elsewhere the arrows belong to knobs and lists."""
        picture.addActions(self._arrows)

    def attach(
        self, timeline: Timeline | None, to_player: TimeMap = float, from_player: TimeMap = float
    ) -> None:
        """Give the player to `timeline`, once its sources are set. Detach before they change.

        A player at rest goes to where that timeline's playhead was left.
        """
        if (timeline := timeline or self._nowhere) is self.timeline:
            return
        if self.timeline is not self._nowhere and isValid(self.timeline):
            for signal, slot in self._links():
                signal.disconnect(slot)
        self.timeline, self._to_player, self._from_player = timeline, to_player, from_player
        field = self._transport.time
        field.timecode = timeline.timecode if to_player is float else None
        field.show_time(self._player.position_s, self._player.duration_s)
        if timeline is not self._nowhere:
            for signal, slot in self._links():
                signal.connect(slot)
            self._offer_selection()
            if not self._player.playing:
                view = timeline.view
                self.seek(timeline.playhead_s)
                timeline.show(view)
        self.attached.emit()

    def seek(self, time_s: float) -> None:
        self._player.seek(self._to_player(time_s))

    def go_to(self, start_s: float, end_s: float) -> None:
        """Show a span, with the playhead waiting at the pre-roll before it."""
        view, selection = self.timeline.view_of(start_s, end_s), self.timeline.selection
        if selection and not (selection[0] < end_s and start_s < selection[1]):
            self.timeline.select(None)  # Otherwise Loop would take the playhead back there.
        self.seek(max(0.0, start_s - self._transport.pre_roll.value()))
        self.timeline.show(view)

    def remap(self) -> None:
        """The player's seconds now fall elsewhere on the timeline."""
        self._offer_selection()
        self._show_playhead(self._player.position_s)

    def _step(self, by_s: float) -> None:
        self._player.seek(self._player.position_s + by_s)
        self._reveal()

    def _nudge(self, direction: int) -> None:
        self._step(direction * min(NUDGE_STEP * self.timeline.view.span_s, LONGEST_NUDGE_S))

    def _reveal(self) -> None:
        self.timeline.reveal(self.timeline.playhead_s)

    def _go_to_typed(self, text: str) -> None:
        """What is typed is in the time that the transport shows, which is the player's."""
        player, timeline = self._player, self.timeline
        try:
            place = read_place(
                text, player.position_s, player.duration_s, self._transport.time.timecode
            )
        except StillroomError as error:
            self._complaint = str(error)
            self._notices.tell(self._complaint, theme.WARNING)
            return
        if self._notices.text == self._complaint:
            self._notices.dismiss()
        start_s, end_s = map(self._from_player, place)
        if start_s < end_s:
            timeline.select((start_s, end_s))
            timeline.show(timeline.view_of(start_s, end_s))
        player.seek(place[0])
        self._reveal()

    def _links(self) -> list[tuple[SignalInstance, Callable[..., None]]]:
        return [
            (self.timeline.seek_requested, self.seek),
            (self.timeline.selection_changed, self._offer_selection),
            (self.timeline.lines_moved, self._announce),
        ]

    def _announce(self) -> None:
        self.moved.emit()

    def _offer_selection(self) -> None:
        self._transport.set_selection(_mapped(self.timeline.selection, self._to_player))
        self._announce()

    def _close_up(self) -> None:
        if span := self._transport.region or self.timeline.selection:
            length_s = span[1] - span[0]
            self.timeline.show_times(span[0] - length_s, span[1] + length_s)

    def _set_following(self) -> None:
        self._preferences.follow_playhead = self.follow.isChecked()

    def _show_playhead(self, position_s: float) -> None:
        self.timeline.move_playhead(self._from_player(position_s), self.follow.isChecked())

    def _show_loop(self) -> None:
        focused = bool(self._transport.region or self.timeline.selection)
        self.timeline.set_loop(_mapped(self._player.loop, self._from_player) if focused else None)
        self.close_up.allow(focused, "Select a passage or a region first")


def _mapped(span: TimeSpan | None, carry: TimeMap) -> TimeSpan | None:
    return (carry(span[0]), carry(span[1])) if span else None
