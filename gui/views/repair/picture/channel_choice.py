"""The button that chooses which channels the picture shows and new regions repair."""

from dataclasses import replace
from functools import partial

from PySide6.QtGui import QAction, QMouseEvent
from PySide6.QtWidgets import QMenu

from dsp.audio.channels import Channels
from dsp.audio.source import ChannelGroup
from dsp.wording import counted
from gui.models.session import Session
from gui.models.track.track import Track
from gui.views.shell.actions import Action, plain_tip
from gui.widgets.menu_button import MenuButton

TIP = "The channels that the picture shows and that new regions repair"
# The most characters on the button. A longer list of channels is shown as a count.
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
        self._entries: list[ChannelGroup] = []
        self.choices.aboutToShow.connect(self.refresh)

    def refresh(self) -> None:
        track = self._session.current
        chosen, entries = (track.channels, _entries(track)) if track else ((), [])
        if entries != self._entries:
            self._fill(entries)
        self.setHidden(len(entries) < 2)
        text = track.describe_channels(chosen) if track else ""
        short = text if len(text) <= LONGEST_TEXT else counted(len(chosen), "channel")
        self.setText(f"{short.replace('&', '&&')} ▾")
        self.setToolTip(plain_tip(f"{TIP}: {text}"))
        self.all.setText("&All microphones" if track and track.faders else "&All channels")
        self.all.setChecked(not chosen)
        for (_, numbers), action in zip(entries, self.each, strict=True):
            action.setChecked(set(numbers) <= set(chosen))
        regions = [track.regions[key] for key in track.selection] if track else []
        self.apply.allow(
            any(region.channels != chosen for region in regions),
            "The selected region has these channels" if regions else "Select a region first",
        )
        self.for_stages.allow(
            bool(track and track.stored.stage_channels != chosen), "The stages treat these channels"
        )

    def _fill(self, entries: list[ChannelGroup]) -> None:
        self._entries = entries
        self.choices.clear()
        for action in self.each:
            action.deleteLater()
        self.each = [
            Action(self, name.replace("&", "&&"), partial(self._toggle, numbers))
            for name, numbers in entries
        ]
        for action in self.each:
            action.setCheckable(True)
        for group in ([self.all], self.each, [self.apply, self.for_stages]):
            self.choices.addSeparator()
            self.choices.addActions(group)

    def _toggle(self, numbers: Channels) -> None:
        if track := self._session.current:
            chosen, own = set(track.channels), set(numbers)
            self._choose(chosen - own if own <= chosen else chosen | own)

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


def _entries(track: Track) -> list[ChannelGroup]:
    """What can be ticked: each microphone, and each channel of one that has several."""
    if not track.faders:
        return _each_channel("Channel", tuple(range(1, track.audio.channels + 1)))
    entries = []
    for fader, (_, numbers) in zip(track.faders, track.audio.channel_groups, strict=True):
        entries.append(ChannelGroup(fader.name, numbers))
        entries += _each_channel("    Channel", numbers) if numbers[1:] else []
    return entries


def _each_channel(word: str, numbers: Channels) -> list[ChannelGroup]:
    sides = [" (left)", " (right)"] if len(numbers) == 2 else [""] * len(numbers)
    return [ChannelGroup(f"{word} {n}{side}", (n,)) for n, side in zip(numbers, sides, strict=True)]


class _StayingMenu(QMenu):
    """Stays open while channels are ticked."""

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        action = self.actionAt(event.position().toPoint())
        if action and action.isCheckable():
            action.trigger()
        else:
            super().mouseReleaseEvent(event)
