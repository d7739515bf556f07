"""The strip of a region's alternatives, which is under the picture only while they are tried."""

import textwrap
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QKeySequence, QPixmap, QShortcut
from PySide6.QtWidgets import QSizePolicy, QToolButton, QWidget

from dsp.repair.alternatives import MOST_ALTERNATIVES
from dsp.repair.methods import METHODS
from gui import theme
from gui.models.repair.alternatives import PICTURE_PX, Alternatives, Rendering
from gui.views.repair.by_hand import NO_SELECTION
from gui.views.repair.picture.audition import Audition
from gui.views.shell.actions import Action, button, paragraph, plain_tip
from gui.views.shell.transport import ORIGINAL
from gui.views.shell.workspace import Shell
from gui.widgets.layouts import column, row

LINE_LETTERS = 12  # A card's name is wrapped after this many letters.


class AlternativesStrip(QWidget):
    def __init__(self, shell: Shell, audition: Audition, picture: QWidget) -> None:
        super().__init__()
        self._shell, self._audition, self._picture = shell, audition, picture
        self.model = model = Alternatives(self)
        self.toggle = Action(
            self, "Tr&y alternatives", self._toggle, ["U"],
            tip="Hear the region repaired in other ways, and keep the one that you like",
        )  # fmt: skip
        self.toggle.setAutoRepeat(False)
        self.cards = [self._card(place) for place in range(MOST_ALTERNATIVES)]
        self.status = paragraph("")
        self.status.setAccessibleName("The chosen alternative")
        self.keep, cancel = button("Keep", model.keep), button("Cancel", model.close)
        self.keep.setToolTip("Give the region these settings (Enter)")
        cancel.setToolTip("Leave the region as it was (Esc)")
        under = row(self.status, self.keep, cancel, wide=self.status)
        column(row(*self.cards, spacing=0), under, spacing=2, on=self).setContentsMargins(
            0, 2, 0, 4
        )
        runs: dict[str, Callable[[], None]] = {"Return": model.keep, "Enter": model.keep}
        runs |= {str(place + 1): partial(model.choose, place) for place in range(MOST_ALTERNATIVES)}
        self._keys = [QShortcut(QKeySequence(key), self) for key in runs]
        for shortcut, run in zip(self._keys, runs.values(), strict=True):
            shortcut.activated.connect(run)
            shortcut.setEnabled(False)
        # Whether Loop was on and the sound was playing before. It is None while the strip is shut.
        self._before: tuple[bool, bool] | None = None
        model.changed.connect(self._refresh)
        self.hide()

    def follow_selection(self) -> None:
        track = self._shell.session.current
        region = track.selected_region if track and len(track.selection) == 1 else None
        if region is None:
            self.toggle.allow(False, NO_SELECTION)
        elif region.locked:
            self.toggle.allow(False, "Unlock the repair first")
        else:
            self.toggle.allow(region.enabled, "Switch the region on first")

    def _card(self, place: int) -> QToolButton:
        card = QToolButton(autoRaise=True)
        card.setCheckable(True)
        card.setAutoExclusive(True)
        card.setAccessibleName(f"Alternative {place + 1}")
        card.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        card.setIconSize(QSize(*PICTURE_PX) / 2)
        card.setFont(theme.small_font(card.font()))
        card.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        card.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # Each has its digit key.
        card.clicked.connect(lambda: self.model.choose(place))
        return card

    def _toggle(self) -> None:
        shell, track = self._shell, self._shell.session.current
        if self.model.track or track is None or track.selected is None:
            self.model.close()
        elif track.repairs.staging or track.repairs.stage_problem:
            shell.notices.tell("The whole-track stages are not ready yet.", theme.WARNING)
        else:
            loop = shell.transport.loop_action
            self.model.open(track, track.selected)
            self._before = loop.isChecked(), shell.player.playing
            self._picture.setFocus()  # A knob with the focus would take the digits.
            if shell.player.selected == ORIGINAL:
                self._audition.bypass(False)
            if not loop.isChecked():
                loop.trigger()
            shell.navigator.go_to(*track.regions[track.selected].bounds[:2])
            shell.player.play()

    def _refresh(self) -> None:
        model = self.model
        self.setVisible(model.track is not None)
        for key in self._keys:
            key.setEnabled(model.track is not None)
        if model.track is None:
            self._audition.substitute(None)
            self._restore_transport()
            return
        for place, card in enumerate(self.cards):
            self._show_card(place, card)
        label, made = model.offered[model.chosen].label, model.made.get(model.chosen)
        self.keep.setEnabled(not (made and made.problem))
        if model.patch:
            self._audition.substitute((model.key, model.patch))
            outcome = f". {made.report.summary}" if made and made.report else ""
            cleanest = (
                "" if model.cleanest is None else f" Number {model.cleanest + 1} seems cleanest."
            )
            keys = "Keys 1 to 9 switch, and Enter keeps it."
            self.status.setText(f"{label}{outcome}.{cleanest} {keys}")
        elif made:
            self._audition.substitute(None)
            self.status.setText(f"{label} cannot be used here. {made.problem}")
        else:
            self.status.setText(f"Making {label}…")

    def _show_card(self, place: int, card: QToolButton) -> None:
        (label, region), made = self.model.offered[place], self.model.made.get(place, Rendering())
        lines = textwrap.wrap(f"{place + 1} {label}", LINE_LETTERS)
        card.setText("\n".join([*lines, ""][:2]))
        card.setAccessibleName(f"Alternative {place + 1}: {label}")
        outcome = f"{made.report.summary}. " if made.report else ""
        card.setToolTip(plain_tip(made.problem or outcome + METHODS[region.settings.method].help))
        card.setChecked(place == self.model.chosen)
        picture = QPixmap(*PICTURE_PX)
        picture.fill(QColor(theme.RAISED))
        if made.picture:
            picture.loadFromData(made.picture)
        card.setIcon(picture)

    def _restore_transport(self) -> None:
        if self._before:
            (looped, played), self._before = self._before, None
            if not played:
                self._shell.player.pause()
            if (loop := self._shell.transport.loop_action).isChecked() and not looped:
                loop.trigger()
