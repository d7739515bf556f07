"""Choosing one of the two notes: its track or file, and where in it the note is."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPushButton, QSizePolicy

from dsp.audio.recording import Recording
from dsp.audio.spans import TimeSpan
from dsp.morph.note import Note
from dsp.transforms.pitch import hz_to_midi, note_name
from gui.models.morph.renderer import NoteSlot
from gui.models.morph.settings import SIDES, MorphSettings, Pick
from gui.models.track.track import Track
from gui.views.morph.picture import COLOURS
from gui.views.morph.strip import NoteStrip
from gui.views.shell import dialogs
from gui.views.shell.actions import plain_label
from gui.views.shell.documents import AUDIO_PATTERNS
from gui.views.shell.lists import TrackBox
from gui.views.shell.workspace import Shell
from gui.widgets.axes import TimeRuler, clock
from gui.widgets.layouts import column, row


class NoteChooser(QFrame):
    def __init__(
        self, shell: Shell, morph_settings: MorphSettings, slot: NoteSlot, side: int
    ) -> None:
        super().__init__()
        self._shell, self._morph_settings, self._slot, self._side = (
            shell,
            morph_settings,
            slot,
            side,
        )
        self._name = name = f"note {SIDES[side]}"
        self.setProperty("role", "panel")
        letter = plain_label(SIDES[side])
        letter.setStyleSheet(f"color: {COLOURS[side]}; font-size: 18px; font-weight: 600;")
        self.tracks = TrackBox(f"Track of {name}", lambda: shell.session.tracks)
        self.tracks.setPlaceholderText("Choose a track")
        self.tracks.setToolTip(f"The open track that holds {name}")
        self.open = QPushButton("File…")
        self.open.setAccessibleName(f"Open a file as {name}")
        self.open.setToolTip(f"Open a recording, and use it as {name}")
        # A click leaves the focus, so that Space plays.
        self.open.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.strip, self._ruler = NoteStrip(f"Selection of {name}"), TimeRuler()
        self._ruler.set_timeline(self.strip.timeline)
        self._ruler.setToolTip(self.strip.toolTip())
        self.facts = plain_label("", "muted")
        self.facts.setAccessibleName(f"About {name}")
        self.facts.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

        head = row(letter, self.tracks, self.open, wide=self.tracks, spacing=8)
        column(head, self._ruler, self.strip, self.facts, spacing=3, on=self).setContentsMargins(
            10, 8, 10, 6
        )
        self.tracks.picked.connect(self._choose_track)
        self.open.clicked.connect(self.choose_file)
        self.strip.selected.connect(self._select)

    def refresh(self) -> None:
        pick, note = self._slot.pick, self._slot.note
        self.tracks.refresh(pick.track if pick else None)
        self._ruler.setVisible(pick is not None)
        if pick is None:
            self.strip.show_track(None, None)
            self.facts.clear()
            return
        self.strip.show_track(self._slot.audio, pick.span_s)
        where = " to ".join(clock(s, 2) for s in pick.span_s) if pick.span_s else "Whole track"
        self.facts.setText("  ·  ".join([where, *(_facts(note) if note else [])]))

    def choose_file(self) -> None:
        shell, kinds = self._shell, f"Recordings ({AUDIO_PATTERNS})"
        if path := dialogs.choose_file(self, f"Open {self._name}", shell.preferences.folder, kinds):
            shell.notices.dismiss()
            shell.notices.run(f"Opening {path.name}…", partial(Recording, path), self._use)

    def _use(self, audio: Recording) -> None:
        session = self._shell.session
        self._shell.preferences.remember(audio.path)
        if track := session.find(audio.path):
            audio.close()
        self._morph_settings.pick(self._side, Pick(track or session.add(audio)))

    def _choose_track(self, track: Track) -> None:
        if self._slot.pick is None or track is not self._slot.pick.track:
            self._morph_settings.pick(self._side, Pick(track))

    def _select(self, span_s: TimeSpan | None) -> None:
        if self._slot.pick:
            self._morph_settings.pick(self._side, Pick(self._slot.pick.track, span_s))


def _facts(note: Note) -> list[str]:
    pitch = f"{note_name(round(hz_to_midi(note.pitch_hz)))}, {note.pitch_hz:.0f} Hz"
    count = len(note.partials)
    return [pitch, f"{count} partial{'s' * (count != 1)}"]
