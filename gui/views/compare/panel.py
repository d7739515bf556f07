"""The side panel: what is compared with what, how, and the pins."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QProgressBar, QPushButton, QSizePolicy, QWidget

from dsp.project.compare import METHODS, Pin
from gui.models.compare.aligned_takes import AlignedTakes, Take
from gui.models.compare.alignment_settings import AlignmentSettings
from gui.models.rows import Cell, Rows
from gui.models.session import Session
from gui.models.track.track import Track
from gui.views.shell.actions import Action, plain_label, tool_button
from gui.views.shell.lists import RowList, TrackBox, option_box
from gui.widgets.axes import clock
from gui.widgets.layouts import column, row
from gui.widgets.menu_button import MenuButton
from gui.widgets.segmented import SegmentedSwitch

TAKES, REPAIR, MATCH = "Takes", "Before / after", "Match"
NEEDS_TAKES = "This needs two takes to compare"
PIN_HINT = "Is the match wrong somewhere? Drag from a moment in one take to that moment in another."


class Panel(QWidget):
    pin_chosen = Signal(float)  # It carries the pin's seconds in the reference.

    def __init__(
        self, session: Session, aligned: AlignedTakes, pages: Mapping[str, QWidget]
    ) -> None:
        super().__init__()
        self.pages = {MATCH: QWidget(), **pages}
        self.page = SegmentedSwitch("Work on")
        self.page.set_options(list(self.pages))
        self.page.setStyleSheet(self.page.styleSheet() + "QPushButton { padding: 5px 0; }")
        self.page.chosen.connect(self.show_page)
        self.included = MenuButton("Takes to compare")
        self.included.choices.aboutToShow.connect(self._list_takes)
        self._session, self._aligned, self._settings = session, aligned, AlignmentSettings(session)
        self.mode = SegmentedSwitch("Compare")
        self.mode.set_options([TAKES, REPAIR])
        self.mode.buttons[REPAIR].setToolTip("The selected track, without and with its repairs")
        self.reference = TrackBox("Reference", lambda: session.tracks)
        self.method = option_box(
            "Alignment method", {name: (label, "") for name, label in METHODS.items()}
        )
        self.matching = QCheckBox("Match loudness")
        self.matching.setAccessibleName("Match loudness")
        self.matching.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName("Alignment progress")
        self.bar.setFixedHeight(6)
        self.stop = QPushButton()
        self.pins = RowList(
            "Pins", Rows(self._pins, lambda pin: [Cell("  =  ".join(clock(s, 2) for s in pin))])
        )
        self.pins.setMinimumHeight(24)
        self.pins.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self.remove = Action(
            self,
            "Remove pin",
            lambda: self._remove(self.pins.chosen),
            ["Del", "Backspace"],
            icon_name="delete",
        )
        self.clear = Action(
            self, "Remove all pins of this take", lambda: self._remove(self._pins())
        )
        self._heading, self._hint = plain_label("", "heading"), plain_label(PIN_HINT, "muted")
        self._lay_out()

        settings = self._settings
        self.mode.chosen.connect(lambda mode: aligned.set_before_and_after(mode == REPAIR))
        self.reference.picked.connect(settings.choose_reference)
        self.method.activated.connect(lambda i: settings.choose_method(list(METHODS)[i]))
        self.stop.clicked.connect(lambda: aligned.resume() if aligned.stopped else aligned.stop())
        self.pins.picked.connect(self._choose_pin)
        aligned.progressed.connect(lambda fraction: self.bar.setValue(round(100 * fraction)))
        aligned.changed.connect(self._refresh)
        aligned.focus_changed.connect(self._list_pins)

    def _lay_out(self) -> None:
        self._hint.setWordWrap(True)
        self._hint.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        column(
            self.method, row(self._heading, None, tool_button(self.remove)),
            self.pins, self._hint, tall=self.pins, spacing=4, on=self.pages[MATCH],
        ).setStretchFactor(self._hint, 1)  # fmt: skip
        whole = column(
            4, self.mode, row(plain_label("Reference", "heading"), None, self.included),
            self.reference, self.matching, row(self.bar, self.stop, wide=self.bar), 4, self.page,
            spacing=4, on=self,
        )  # fmt: skip
        for page in self.pages.values():
            whole.addWidget(page, 1)
        self.show_page(MATCH)

    def show_page(self, name: str) -> None:
        self.page.set_current(name)
        for page in sorted(self.pages.values(), key=lambda page: page is self.pages[name]):
            page.setVisible(page is self.pages[name])

    def _list_takes(self) -> None:
        menu, shown = self.included.choices, [take.track for take in self._aligned.takes]
        menu.clear()
        for number, track in enumerate(self._session.tracks, 1):
            action = menu.addAction(f"{number}  {track.name}".replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(track in shown)
            action.setEnabled(track not in shown or (track is not shown[0] and len(shown) > 2))
            action.triggered.connect(partial(self._include, track))

    def _include(self, track: Track) -> None:
        self._settings.include(track, all(take.track is not track for take in self._aligned.takes))

    def _refresh(self) -> None:
        aligned, tracks = self._aligned, self._session.tracks
        takes = bool(aligned.takes) and not aligned.before_and_after
        self.mode.set_current(REPAIR if aligned.before_and_after else TAKES)
        _allow(self.mode.buttons[TAKES], len(tracks) > 1, "The open tracks against a reference")
        _allow(self.reference, takes, "The take that the others are lined up with")
        _allow(
            self.method,
            takes,
            "Automatic copes with other tunings, keys, cuts and excerpts.\n"
            "Plain chroma is the textbook method (full DTW), and matches everything.",
        )
        _allow(self.matching, takes, "Play every take as loud as the quietest, for a fair hearing")
        self.included.setVisible(takes and len(tracks) > 2)
        self.included.setText(f"{len(aligned.takes)} of {len(tracks)} takes")
        self.reference.refresh(aligned.takes[0].track if takes else self._session.current)
        self.method.setCurrentIndex(list(METHODS).index(self._settings.method))
        self.bar.setVisible(aligned.aligning is not None)
        self.stop.setVisible(any(map(aligned.outdated, aligned.choices)))
        self.stop.setText("Align" if aligned.stopped else "Cancel")
        self.stop.setAccessibleName("Align" if aligned.stopped else "Cancel alignment")
        self._list_pins()

    def _take(self) -> Take | None:
        aligned = self._aligned
        return aligned.inspected if aligned.takes and not aligned.before_and_after else None

    def _pins(self) -> tuple[Pin, ...]:
        return take.pins if (take := self._take()) else ()

    def _list_pins(self) -> None:
        take, pins = self._take(), self._pins()
        self.pins.refresh()
        self._heading.setText(f"Pins of take {take.key[1] or take.number}" if take else "Pins")
        self._hint.setText(PIN_HINT if take else "Pins correct the match between two takes.")
        self.pins.setVisible(bool(pins))
        self._hint.setVisible(not pins)
        self.remove.allow(bool(self.pins.chosen), "Select a pin in the list first")
        self.clear.allow(bool(pins), "This take has no pins")

    def _choose_pin(self, pins: list[Pin]) -> None:
        self._list_pins()
        if pins:
            self.pin_chosen.emit(pins[0][0])

    def _remove(self, pins: Sequence[Pin]) -> None:
        reference, take = self._aligned.takes[0], self._aligned.inspected
        self._settings.remove_pins(reference.track, take.track, pins, take.key[1])


def _allow(widget: QWidget, allowed: bool, tip: str) -> None:
    widget.setEnabled(allowed)
    widget.setToolTip(tip if allowed else NEEDS_TAKES)
