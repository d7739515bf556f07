"""The button that chooses which channels the picture shows and new regions repair."""

from dataclasses import replace
from functools import partial

from PySide6.QtGui import QAction, QMouseEvent
from PySide6.QtWidgets import QMenu

from dsp.audio.channels import describe_channels
from gui.models.session import Session
from gui.views.shell.actions import Action
from gui.widgets.menu_button import MenuButton

TIP = "The channels that the picture shows and that new regions repair"
LONGEST_TEXT = 16


class ChannelChoice(MenuButton):
    """Hidden for a mono track."""

    def __init__(self, session: Session) -> None:
        super().__init__("Channels", _StayingMenu())
        self._session = session
        self.all = Action(self, "&All channels", lambda: self._choose(set()))
        self.all.setCheckable(True)
        self.apply = Action(self, "&Use for the selected region", self._apply)
        self.for_stages = Action(self, "Use for the &whole-track stages", self._limit_stages)
        self.each: list[QAction] = []
        self.choices.aboutToShow.connect(self.refresh)

    def refresh(self) -> None:
        track = self._session.current
        count, chosen = (track.audio.channels, track.channels) if track else (0, ())
        if count != len(self.each):
            self._fill(count)
        self.setHidden(count < 2)
        text = describe_channels(chosen)
        self.setText(f"{text if len(text) <= LONGEST_TEXT else f'{len(chosen)} channels'} ▾")
        self.setToolTip(f"{TIP}: {text.lower()}")
        self.all.setChecked(not chosen)
        for number, action in enumerate(self.each, 1):
            action.setChecked(number in chosen)
        regions = [track.regions[key] for key in track.selection] if track else []
        self.apply.allow(
            any(region.channels != chosen for region in regions),
            "The selected region has these channels" if regions else "Select a region first",
        )
        self.for_stages.allow(
            bool(track and track.stored.stage_channels != chosen), "The stages treat these channels"
        )

    def _fill(self, count: int) -> None:
        self.choices.clear()
        for action in self.each:
            action.deleteLater()
        sides = [" (left)", " (right)"] if count == 2 else [""] * count
        self.each = [
            Action(self, f"Channel {number}{side}", partial(self._toggle, number))
            for number, side in enumerate(sides, 1)
        ]
        for action in self.each:
            action.setCheckable(True)
        for group in ([self.all], self.each, [self.apply, self.for_stages]):
            self.choices.addSeparator()
            self.choices.addActions(group)

    def _toggle(self, number: int) -> None:
        if track := self._session.current:
            self._choose(set(track.channels) ^ {number})

    def _choose(self, numbers: set[int]) -> None:
        if track := self._session.current:
            track.choose_channels(numbers)
        self.refresh()

    def _limit_stages(self) -> None:
        if track := self._session.current:
            track.change_stored("Change the stages' channels", stage_channels=track.channels)

    def _apply(self) -> None:
        track = self._session.current
        if track:
            changes = {
                k: replace(track.regions[k], channels=track.channels) for k in track.selection
            }
            track.change(changes, "Change channels")


class _StayingMenu(QMenu):
    """Stays open while channels are ticked."""

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        action = self.actionAt(event.position().toPoint())
        if action and action.isCheckable():
            action.trigger()
        else:
            super().mouseReleaseEvent(event)
