"""The side panel: what is compared with what, how, and the pins."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QListWidget,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from gui.models.alignment_settings import METHODS
from gui.models.compare.aligned_takes import AlignedTakes
from gui.models.session import Session
from gui.views.shell.actions import Action, plain_label, tool_button
from gui.widgets.axes import clock
from gui.widgets.segmented import SegmentedSwitch

TAKES, REPAIR = "Takes", "Before / after"
NEEDS_TAKES = "This needs two takes to compare"
PIN_HINT = "Is the match wrong somewhere? Drag from a moment in one take to that moment in another."


class Panel(QWidget):
    pin_chosen = Signal(float)  # its seconds in the reference

    def __init__(self, session: Session, aligned: AlignedTakes) -> None:
        super().__init__()
        self._session, self._aligned, self._settings = session, aligned, session.alignment_settings
        self.mode = SegmentedSwitch("Compare")
        self.mode.set_options([TAKES, REPAIR])
        self.mode.buttons[REPAIR].setToolTip("The selected track, without and with its repairs")
        self.reference, self.method = _combo("Reference"), _combo("Alignment method")
        self.method.addItems(list(METHODS.values()))
        self.matching = QCheckBox("Match loudness")
        self.matching.setAccessibleName("Match loudness")
        self.matching.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName("Alignment progress")
        self.bar.setFixedHeight(6)
        self.stop = QPushButton()
        self.pins = QListWidget()
        self.pins.setAccessibleName("Pins")
        self.pins.setMinimumHeight(24)
        self.pins.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self.remove = Action(
            self, "Remove pin", self._remove, ["Del", "Backspace"], icon_name="delete"
        )
        self.clear = Action(self, "Remove all pins of this take", self._clear)
        self._heading, self._hint = plain_label("", "heading"), plain_label(PIN_HINT, "muted")
        self._lay_out()

        settings = self._settings
        self.mode.chosen.connect(lambda mode: aligned.set_before_and_after(mode == REPAIR))
        self.reference.activated.connect(lambda i: settings.choose_reference(session.tracks[i]))
        self.method.activated.connect(lambda i: settings.choose_method(list(METHODS)[i]))
        self.stop.clicked.connect(lambda: aligned.resume() if aligned.stopped else aligned.stop())
        self.pins.currentRowChanged.connect(self._choose_pin)
        aligned.progressed.connect(lambda fraction: self.bar.setValue(round(100 * fraction)))
        aligned.changed.connect(self._refresh)
        aligned.focus_changed.connect(self._list_pins)

    def _lay_out(self) -> None:
        self._hint.setWordWrap(True)
        self._hint.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 4)
        column.setSpacing(4)
        column.addWidget(self.mode)
        for title, widget in (("Reference", self.reference), ("Alignment", self.method)):
            column.addWidget(plain_label(title, "heading"))
            column.addWidget(widget)
        column.addWidget(self.matching)
        for wide, narrow in ((self.bar, self.stop), (self._heading, tool_button(self.remove))):
            row = QHBoxLayout()
            row.addWidget(wide, 1)
            row.addWidget(narrow)
            column.addLayout(row)
        column.addWidget(self.pins, 1)
        column.addWidget(self._hint, 1)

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
        names = [track.name for track in tracks]
        if names != [self.reference.itemText(i) for i in range(self.reference.count())]:
            self.reference.clear()
            self.reference.addItems(names)
        shown = aligned.takes[0].track if takes else self._session.current
        self.reference.setCurrentIndex(tracks.index(shown) if shown in tracks else -1)
        self.method.setCurrentIndex(list(METHODS).index(self._settings.method))
        self.bar.setVisible(aligned.aligning is not None)
        self.stop.setVisible(any(map(aligned.outdated, aligned.takes)))
        self.stop.setText("Align" if aligned.stopped else "Cancel")
        self.stop.setAccessibleName("Align" if aligned.stopped else "Cancel alignment")
        self._list_pins()

    def _list_pins(self) -> None:
        aligned = self._aligned
        take = aligned.inspected if aligned.takes and not aligned.before_and_after else None
        texts = [f"{clock(a, 2)}  =  {clock(b, 2)}" for a, b in take.pins] if take else []
        if texts != [self.pins.item(row).text() for row in range(self.pins.count())]:
            self.pins.blockSignals(True)
            self.pins.clear()
            self.pins.addItems(texts)
            self.pins.blockSignals(False)
        self._heading.setText(f"Pins of take {take.number}" if take else "Pins")
        self._hint.setText(PIN_HINT if take else "Pins correct the match between two takes.")
        self.pins.setVisible(bool(texts))
        self._hint.setVisible(not texts)
        self.remove.allow(self.pins.currentRow() >= 0, "Select a pin in the list first")
        self.clear.allow(bool(texts), "This take has no pins")

    def _choose_pin(self, row: int) -> None:
        self._list_pins()
        if row >= 0:
            self.pin_chosen.emit(self._aligned.inspected.pins[row][0])

    def _remove(self) -> None:
        reference, take = self._aligned.takes[0], self._aligned.inspected
        pin = take.pins[self.pins.currentRow()]
        self._settings.remove_pins(reference.track, take.track, [pin])

    def _clear(self) -> None:
        reference, take = self._aligned.takes[0], self._aligned.inspected
        self._settings.remove_pins(reference.track, take.track, take.pins)


def _combo(name: str) -> QComboBox:
    box = QComboBox()
    box.setAccessibleName(name)
    box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # the number keys must stay with the takes
    return box


def _allow(widget: QWidget, allowed: bool, tip: str) -> None:
    widget.setEnabled(allowed)
    widget.setToolTip(tip if allowed else NEEDS_TAKES)
