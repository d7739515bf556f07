"""The settings of the selected pieces, of the gaps, and of the album's loudness."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QCheckBox, QFrame

from dsp.album.pieces import CROSSFADE, FADE_IN, FADE_OUT, GAP, PIECE_PARAMETERS, Piece, free_ends
from dsp.album.settings import LOUDNESS
from dsp.album.sound import find_room_tone
from dsp.audio.spans import TimeSpan
from dsp.errors import StillroomError
from gui import theme
from gui.models.album.mastering import Mastering
from gui.models.album.pieces import Pieces
from gui.views.album.table import level
from gui.views.shell.actions import allow, button, paragraph, plain_label
from gui.views.shell.workspace import Shell
from gui.widgets.axes import clock
from gui.widgets.knob import Knob
from gui.widgets.layouts import column, row
from gui.widgets.segmented import SegmentedSwitch

SILENCE, ROOM_TONE = "Silence", "Room tone"
_TONE_TIP = "Fill the gaps with the selected passage. It should hold the quiet hall alone"
_TARGET_TIP = "One gain for the whole album, so the pieces keep their balance. Nothing is limited"


class AlbumRack(QFrame):
    def __init__(self, shell: Shell, pieces: Pieces, mastering: Mastering) -> None:
        super().__init__()
        self._shell, self._pieces, self._mastering = shell, pieces, mastering
        self.setProperty("role", "panel")
        self.setAccessibleName("Album settings")
        self.setFixedWidth(theme.RACK_WIDTH)
        self.heading = paragraph("", "heading")
        self.heading.setWordWrap(False)
        self.knobs = {each.name: Knob(each) for each in PIECE_PARAMETERS}
        for knob in self.knobs.values():
            knob.edited.connect(self._adjuster(knob))
        self.filling = SegmentedSwitch("Gaps")
        self.filling.set_options([SILENCE, ROOM_TONE])
        self.filling.chosen.connect(self._choose_filling)
        self.take_tone = button("Use selection", self._take_selection)
        self.tone_place = plain_label("", "muted")
        self.target = Knob(LOUDNESS)
        self.has_target = QCheckBox("Set the album's loudness")
        self.has_target.setToolTip(_TARGET_TIP)
        self.has_target.clicked.connect(lambda on: self._aim(self.target.value if on else None))
        self.target.edited.connect(self._aim)
        self.result, self.warning = paragraph(""), paragraph("", "warning")
        knobs = list(self.knobs.values())
        for knob in (*knobs, self.target):  # Wrapped text must not squeeze them in a low window.
            knob.setMinimumHeight(knob.sizeHint().height())
        column(
            *(self.heading, row(*knobs[:2]), row(*knobs[2:]), 4, plain_label("Gaps", "heading")),
            *(self.filling, row(self.tone_place, None, self.take_tone), 4, self.has_target),
            *(row(self.target, self.result, wide=self.result), self.warning, None),
            on=self,
        ).setContentsMargins(10, 8, 10, 6)
        for signal in (pieces.changed, mastering.levels_changed):
            signal.connect(self._refresh)
        shell.navigator.moved.connect(self._allow_selection)

    def _refresh(self) -> None:
        album, chosen = self._pieces.album, self._pieces.selection
        piece = album.pieces[chosen[-1]] if chosen else Piece(0, 1)
        heading = piece.title(chosen[-1] + 1) if chosen else "No piece is selected"
        self.heading.setText(f"{len(chosen)} pieces" if chosen[1:] else heading)
        for name, knob in self.knobs.items():
            knob.set_value(getattr(piece, name))
            allow(knob, self._why_idle(knob), knob.parameter.help)
        span_s = album.room_tone_s
        self.filling.set_current(ROOM_TONE if span_s else SILENCE)
        self.tone_place.setText(f"{clock(span_s[0])} to {clock(span_s[1])}" if span_s else "")
        self.has_target.setChecked(album.loudness_lufs is not None)
        if album.loudness_lufs is not None:
            self.target.set_value(album.loudness_lufs)
        allow(self.target, "" if self.has_target.isChecked() else "Tick the box first", _TARGET_TIP)
        self._allow_selection()
        self._show_levels()

    def _why_idle(self, knob: Knob) -> str:
        """Why the knob would change nothing that is heard, or nothing if it would."""
        pieces, chosen = self._pieces.all, self._pieces.selection
        if not chosen:
            return "Select a piece first"
        ends = [free_ends(pieces, index) for index in chosen]
        idle = {
            FADE_IN: ("The piece before runs into this one", not any(each[0] for each in ends)),
            FADE_OUT: ("This piece runs on. Give it a gap first", not any(e[1] for e in ends)),
            GAP: ("No piece follows this one", chosen == (len(pieces) - 1,)),
            CROSSFADE: ("Cut a passage out first", not any(pieces[n].passages[1:] for n in chosen)),
        }
        reason, is_idle = idle[knob.parameter]
        return reason if is_idle else ""

    def _show_levels(self) -> None:
        mastering, lines = self._mastering, []
        if levels := mastering.levels:
            lines = [f"Album: {level(levels.album.lufs, 'LUFS')}"]
            lines.append(f"True peak: {level(levels.album.true_peak_db, 'dBTP')}")
            lines += [f"Gain: {levels.gain_db:+.1f} dB".replace("-", "−")] * bool(levels.gain_db)
        self.result.setText("Measuring…" if mastering.busy and not levels else "\n".join(lines))
        self.warning.setText(mastering.problem or (levels.note.replace("-", "−") if levels else ""))
        self.warning.setVisible(bool(self.warning.text()))

    def _allow_selection(self) -> None:
        selected = self._shell.navigator.timeline.selection
        allow(self.take_tone, "" if selected else "Select a passage of the quiet hall", _TONE_TIP)

    def _adjuster(self, knob: Knob) -> Callable[[float, int], None]:
        name, text = knob.parameter.name, f"Change {knob.parameter.label.lower()}"
        return lambda value, gesture: self._pieces.adjust(text, gesture, **{name: value})

    def _aim(self, lufs: float | None, gesture: int | None = None) -> None:
        self._pieces.change("Change loudness", gesture, loudness_lufs=lufs)

    def _choose_filling(self, choice: str) -> None:
        track, recording = self._pieces.track, self._mastering.recording

        def found(span_s: TimeSpan) -> None:
            if track is self._pieces.track:
                self._fill_with(span_s)

        if choice == SILENCE:
            self._pieces.change("Fill gaps with silence", room_tone_s=None)
        elif recording and not self._pieces.album.room_tone_s:
            self._shell.notices.run(
                "Finding room tone…", partial(find_room_tone, recording, self._pieces.album), found
            )
        self._refresh()

    def _take_selection(self) -> None:
        if span_s := self._shell.navigator.timeline.selection:
            self._fill_with(span_s)

    def _fill_with(self, span_s: TimeSpan) -> None:
        try:
            self._pieces.change("Fill gaps with room tone", room_tone_s=span_s)
        except StillroomError as error:
            self._shell.notices.tell(str(error), theme.WARNING)
