"""The bar under every workspace: play, loop, what to listen to, and the output level."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QDoubleSpinBox, QFrame, QLabel, QSizePolicy, QWidget

from dsp.audio.source import Audio
from dsp.audio.spans import TimeSpan
from gui import theme
from gui.playback import Player
from gui.views.shell.actions import Action, plain_label, plain_tip, tool_button
from gui.views.shell.time_field import TimeField, clock
from gui.widgets.entry import give_back_keys
from gui.widgets.layouts import row
from gui.widgets.meter import Meter
from gui.widgets.segmented import SegmentedSwitch

# The names of the sources that mean the same in every workspace.
ORIGINAL, REMOVED = "Original", "Removed"
_LABELLED_PX = 1100  # In a narrower bar the controls go without their labels.
_POST_ROLL_S = 0.5  # How far a loop plays on past the end of what is in focus.
_AREA_MARGIN_S = 0.05  # How much is played before and after the painted area.
_NEEDS_SOUND = "Open a recording first."
_PRE_ROLL_HELP = "How much music is played before a region, or whatever else you go to"
_NEEDS_REGION = "Select a passage or a region first."


class TransportBar(QFrame):
    """Draws a `Player` and commands it. Its keys work throughout the window."""

    changed = Signal()  # The loop, or what is in focus, has changed.

    def __init__(self, player: Player, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.player = player
        self.region: TimeSpan | None = None
        self._area: Audio | None = None
        self.selection: TimeSpan | None = None
        self.setProperty("role", "panel")
        self.setAccessibleName("Transport")

        self.start_action = self._action("Go to start", "to-start", "Home", self._go_to_start)
        self.play_action = self._action("Play", "play", "Space", self._play_or_pause)
        self.loop_action = self._action("Loop", "loop", "L", self._apply_loop)
        self.loop_action.setCheckable(True)
        self.area_action = self._action("Play the selection", "solo-area", "P", self._play_area)
        self.switch_action = self._action("Switch what you hear", "", "B", self._next_source)
        self.removed_action = self._action("Hear what was removed", "", "Shift+B", self._removed)
        self._build()

        player.position_changed.connect(self._show_time)
        player.levels_changed.connect(self.meter.set_levels)
        player.selected_changed.connect(self._refresh)
        player.playing_changed.connect(self._refresh)
        player.problem_changed.connect(self._refresh)
        player.sources_changed.connect(self._refresh)
        self.switch.chosen.connect(player.select)
        self.pre_roll.valueChanged.connect(self._apply_loop)
        self.pre_roll.editingFinished.connect(self._leave_pre_roll)
        self._refresh()

    def menu_actions(self) -> list[QAction]:
        """The actions for a Play menu."""
        return [
            self.play_action,
            self.loop_action,
            self.area_action,
            self.switch_action,
            self.removed_action,
            self.start_action,
        ]

    def set_focus(self, span: TimeSpan | None, area: Audio | None = None) -> None:
        """Name the region that Loop repeats with a pre-roll, and its sound alone."""
        self.region, self._area = span, area
        self._refresh()

    def set_selection(self, span: TimeSpan | None) -> None:
        """Name a passage that Loop repeats exactly, rather than the region."""
        self.selection = span
        self._refresh()

    def _action(self, text: str, icon: str, key: str, run: Callable[[], None]) -> Action:
        action = Action(self, text, run, [key], icon_name=icon)
        action.setAutoRepeat(False)
        self.addAction(action)
        return action

    def _build(self) -> None:
        self.time = TimeField()
        self.length = plain_label("", "muted")
        self.length.setAccessibleName("Length")

        self.pre_roll = QDoubleSpinBox(decimals=1, maximum=10.0, singleStep=0.5, suffix=" s")
        self.pre_roll.setValue(1.0)
        self.pre_roll.setFixedWidth(58)
        self.pre_roll.setKeyboardTracking(False)
        self.pre_roll.setToolTip(_PRE_ROLL_HELP)
        self.pre_roll.setAccessibleName("Pre-roll")

        self._pre_roll_label = plain_label("Pre-roll", "muted")
        self.switch = SegmentedSwitch("Listen to")
        self.switch.setToolTip("Switch what you hear, without losing your place (B)")
        self._switch_label = plain_label("Listen to", "muted")
        self.notice = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.notice.setAccessibleName("Playback notice")
        self.notice.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.notice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.notice.setProperty("role", "warning")
        self.notice.setMaximumHeight(2 * self.fontMetrics().lineSpacing())
        self.meter = Meter()

        actions = self.start_action, self.play_action, self.area_action, self.loop_action
        start, self._play_button, area, loop = map(tool_button, actions)
        self.parts = row(
            start, self._play_button, area, 12, self.time, self.length, 12,
            loop, self._pre_roll_label, self.pre_roll, 12,
            self._switch_label, self.switch, 12, self.notice, self.meter, wide=self.notice, on=self,
        )  # fmt: skip
        # Hiding the meter must not move the picture.
        self.parts.addStrut(self.meter.sizeHint().height())
        self.parts.setContentsMargins(10, 5, 12, 5)

    def _refresh(self) -> None:
        player = self.player
        no_sound = "" if player.sources else _NEEDS_SOUND
        no_area = "" if self.region or self.selection else _NEEDS_REGION
        verb = "Pause" if player.playing else "Play"
        self.play_action.setText(verb)
        self.play_action.setIcon(theme.icon(verb.lower()))
        self._play_button.setAccessibleName(verb)
        looped = "the selected region" if self.region else "the whole recording"
        looped = "the selection" if self.selection else looped
        _offer(self.play_action, verb, no_sound)
        _offer(self.start_action, "Go to the start", no_sound)
        _offer(self.loop_action, f"Loop {looped}", no_sound)
        _offer(
            self.area_action,
            "Play only the painted area" if self.region else "Play the selection",
            no_sound or no_area,
        )
        _offer(self.switch_action, "Switch what you hear", no_sound)
        self.switch.set_options(list(player.sources))
        self.switch.set_current(player.selected)
        self.removed_action.setVisible(REMOVED in player.sources)
        if REMOVED in player.sources:
            self.switch.buttons[REMOVED].setToolTip("Only what was taken out (Shift+B)")
        self._show_labels()
        self.notice.setText(player.problem)
        self.notice.setToolTip(plain_tip(player.problem) if player.problem else "")
        self.meter.setVisible(not player.problem)
        self.length.setText(f"/ {clock(player.duration_s, player.duration_s)}")
        self._show_time(player.position_s)
        self._apply_loop()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_labels()

    def _show_labels(self) -> None:
        is_wide = self.width() >= _LABELLED_PX
        self._pre_roll_label.setVisible(is_wide)
        self._switch_label.setVisible(is_wide and bool(self.player.sources))

    def _show_time(self, position_s: float) -> None:
        self.time.show_time(position_s, self.player.duration_s)

    def _leave_pre_roll(self) -> None:
        if self.pre_roll.hasFocus():
            give_back_keys(self.pre_roll)

    def _go_to_start(self) -> None:
        self.player.seek(self.player.loop[0] if self.player.loop else 0.0)

    def _play_or_pause(self) -> None:
        if self.player.playing:
            self.player.pause()
        else:
            self.player.play()

    def _apply_loop(self) -> None:
        if not self.loop_action.isChecked():
            self.player.set_loop(None)
        elif self.selection:
            self.player.set_loop(self.selection)
        elif self.region:
            start_s, end_s = self.region
            self.player.set_loop((start_s - self.pre_roll.value(), end_s + _POST_ROLL_S))
        else:
            self.player.set_loop((0.0, self.player.duration_s))
        self.changed.emit()

    def _play_area(self) -> None:
        if self.region:
            start_s, end_s = self.region
            self.player.play_range(
                start_s - _AREA_MARGIN_S, end_s + _AREA_MARGIN_S, audio=self._area
            )
        elif self.selection:
            self.player.play_range(*self.selection)

    def _next_source(self) -> None:
        names = [name for name in self.player.sources if name != REMOVED]
        heard = self.player.selected
        self.player.select(names[(names.index(heard) + 1) % len(names) if heard in names else 0])

    def _removed(self) -> None:
        result = [name for name in self.player.sources if name != REMOVED][-1]
        self.player.select(result if self.player.selected == REMOVED else REMOVED)


def _offer(action: QAction, purpose: str, why_not: str) -> None:
    action.setEnabled(not why_not)
    key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    action.setToolTip(f"{purpose} ({key})\n{why_not}".strip())
