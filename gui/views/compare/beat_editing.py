"""What can be done to the beats: guess, tap, delete, count, import and export."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from dsp.audio.labels.files import write_labels
from dsp.compare.beats.grid import Beats, read_beats
from dsp.compare.differences.performances import (
    AlignedTake,
    Performance,
    measure_performances,
    write_beats,
    write_summary,
)
from dsp.compare.score.reading import SCORE_SUFFIXES, read_score
from dsp.progress import Progress
from gui.models.compare.aligned_takes import AlignedTakes, Take
from gui.models.compare.bars import Bars
from gui.models.onsets import onsets_model
from gui.models.track.track import Track
from gui.views.shell import dialogs
from gui.views.shell.actions import Action
from gui.views.shell.exporting import choose_and_write
from gui.views.shell.workspace import Shell

TAP_SNAP_S = 0.1  # How far a tap may jump to reach a note.
LONGEST_TAP_S = 8.0  # A tap that comes later than this after the last begins a new run.
NO_TAKES, NO_BEATS = "There is nothing to compare yet", "Find or tap some beats first"


class BeatEditing(QObject):
    def __init__(self, shell: Shell, aligned: AlignedTakes, bars: Bars, window: QWidget) -> None:
        super().__init__(window)
        self._shell, self._aligned, self._window, self.bars = shell, aligned, window, bars
        self._onsets = onsets_model(shell.session)
        self._last_tap_s: float | None = None
        self.find = Action(
            self, "&Guess the beats", self._find,
            tip="A first guess, which rubato may defeat (librosa's beat tracker)",
        )  # fmt: skip
        self.score = Action(
            self, "&Open a score…", self._open_score,
            tip="Take the bars and beats from a MusicXML or MIDI file of the piece",
        )  # fmt: skip
        self.tap = Action(
            self, "&Tap a beat", self._tap, ["A"],
            tip="Tap along as any take plays. Taps jump to the nearest note and replace old beats",
        )  # fmt: skip
        self.tap.setAutoRepeat(False)
        self.bar_line = Action(
            self, "&Start a bar on this beat", self._start_bar, ["Shift+A"],
            tip="Count the bars afresh from the selected beat, or the one at the playhead",
        )  # fmt: skip
        self.delete = Action(
            self, "&Delete beats", self._delete, ["X"], icon_name="delete",
            tip="Delete the selected beat, or those in the selected passage",
        )  # fmt: skip
        self.clear = Action(self, "Delete &all beats", lambda: bars.edit(Beats(), "Delete beats"))
        self.read = Action(
            self, "&Import beats…", self._import,
            tip="Sonic Visualiser's instants, or any label file, on the reference's time",
        )  # fmt: skip
        self.table = Action(self, "Export beats, tempo and loudness as CSV…", self._export_table)
        self.summary = Action(self, "Export the table of takes as CSV…", self._export_summary)
        self.labels = Action(self, "Export the beats as labels…", self._export_labels)
        self.exports: list[QAction | None] = [self.table, self.summary, self.labels]
        self.menu: list[QAction | None] = [
            *(self.score, self.find, self.read, self.tap, self.bar_line, None),
            *(self.delete, self.clear, None, *self.exports),
        ]
        for signal in (aligned.changed, aligned.focus_changed, bars.changed):
            signal.connect(self._refresh)
        shell.navigator.moved.connect(self._allow_deleting)
        shell.player.playing_changed.connect(self._begin_run)
        self._refresh()

    @property
    def in_hand(self) -> int:
        """The selected beat, or else the one nearest to the playhead."""
        selected, playhead_s = self.bars.selected, self._shell.navigator.timeline.playhead_s
        return self.bars.beats.nearest(playhead_s) if selected is None else selected

    def snapped(self, take: Take, own_s: float, reach_s: float) -> float:
        """The moment of the reference for one of `take`, moved onto a note if one is near."""
        if take is self._aligned.comp:
            take, own_s = self._aligned.takes[0], float(take.to_reference(own_s))
        onsets = self._onsets.of(take.track)
        note_s = onsets.nearest(own_s) if onsets else None
        own_s = note_s if note_s is not None and abs(note_s - own_s) <= reach_s else own_s
        return float(take.to_reference(own_s))

    def prepare(self) -> None:
        """Have the onsets found before they are needed."""
        if self._aligned.takes:
            for take in (self._aligned.heard, self._aligned.takes[0]):
                self._onsets.of(take.track)

    def add(self, time_s: float, replacing: tuple[float, float] | None = None) -> None:
        beats = self.bars.beats.with_beat(time_s, replacing)
        self.bars.edit(beats, "Add beat", beats.nearest(time_s))

    def set_metre(self, per_bar: int) -> None:
        if beats := self.bars.beats:
            changed = beats.with_metre(self.in_hand, per_bar)
            self.bars.edit(changed, "Change beats in a bar", self.bars.selected)

    def _begin_run(self, playing: bool) -> None:
        self._last_tap_s = None
        if playing:
            self.prepare()

    def _tap(self) -> None:
        player, heard, last_s = self._shell.player, self._aligned.heard, self._last_tap_s
        time_s = self.snapped(heard, player.position_s, TAP_SNAP_S)
        if last_s is not None and 0 < time_s - last_s < LONGEST_TAP_S:
            self.add(time_s, (last_s + 1e-6, time_s + (time_s - last_s) / 3))
        else:
            self.add(time_s, (time_s - 2 * TAP_SNAP_S, time_s + 2 * TAP_SNAP_S))
        self._last_tap_s = time_s if player.playing else None

    def _start_bar(self) -> None:
        self.bars.edit(self.bars.beats.with_bar_line(self.in_hand), "Start a bar", self.in_hand)

    def _doomed(self) -> range:
        bars, span = self.bars, self._shell.navigator.timeline.selection
        if bars.selected is not None:
            return range(bars.selected, bars.selected + 1)
        return range(*bars.beats.array.searchsorted(span)) if span else range(0)

    def _delete(self) -> None:
        self.bars.edit(self.bars.beats.without(self._doomed()), "Delete beats")

    def _find(self) -> None:
        reference = self._aligned.takes[0]

        def guess(progress: Progress) -> Beats:
            from dsp.compare.beats.tracking import guess_beats

            return guess_beats(reference.audio, progress=progress)

        receive = partial(self._receive, reference.track, "Find beats")
        text = f"Finding the beats of {reference.name}…"
        self._shell.notices.run(text, guess, receive)

    def _open_score(self) -> None:
        reference = self._aligned.takes[0]
        track, audio = reference.track, reference.audio
        kinds = f"Scores ({' '.join(f'*{suffix}' for suffix in SCORE_SUFFIXES)});;All files (*)"
        path = dialogs.choose_file(self._window, f"Score of {track.name}", track.path.parent, kinds)
        if path is None:
            return

        def follow(progress: Progress) -> Beats:
            from dsp.compare.score.bars import score_beats

            return score_beats(read_score(path), audio, progress=progress)

        receive = partial(self._receive, track, "Open score")
        self._shell.notices.run(f"Following {path.name}…", follow, receive)

    def _import(self) -> None:
        track = self._aligned.takes[0].track
        title, folder = f"Beats of {track.name}", track.path.parent
        if path := dialogs.choose_file(self._window, title, folder, dialogs.LABEL_FILES):
            self._shell.notices.run(
                f"Reading {path.name}…",
                lambda _: read_beats(path, track.duration_s),
                partial(self._receive, track, "Import beats"),
            )

    def _receive(self, track: Track, text: str, beats: Beats) -> None:
        if track in self._shell.session.tracks:
            self.bars.give(track, beats, text)

    def _everyone(self) -> list[AlignedTake]:
        """All that are lined up. The takes of long recordings are headed by their own numbers."""
        takes = (*self._aligned.takes[:1], *self._aligned.choices)
        return [
            replace(take.aligned(), letter=f"session_take{take.key[1]}" * bool(take.stored))
            for take in takes
            if take.alignment and not take.place
        ]

    def _export_table(self) -> None:
        aligned_takes, beats = self._everyone(), self.bars.beats

        def write(path: Path) -> None:
            write_beats(path, beats, _measure(aligned_takes, beats))

        choose_and_write(
            self._shell, self._aligned.takes[0].track.path, "beats.csv", "CSV table", write
        )

    def _export_summary(self) -> None:
        aligned_takes, beats = self._everyone(), self.bars.beats

        def write(path: Path) -> None:
            write_summary(path, _measure(aligned_takes, beats))

        choose_and_write(
            self._shell, self._aligned.takes[0].track.path, "takes.csv", "CSV table", write
        )

    def _export_labels(self) -> None:
        take, beats = self._aligned.heard, self.bars.beats

        def write(path: Path) -> None:
            write_labels(
                path, (beats.carried(take.alignment) if take.alignment else beats).to_labels()
            )

        choose_and_write(self._shell, take.track.path, "beats.txt", "Audacity labels", write)

    def _refresh(self) -> None:
        takes, some = self._aligned.takes, bool(self.bars.beats)
        lined_up = bool(takes and self._aligned.heard.alignment)
        for action in (self.score, self.find, self.read, self.summary):
            action.allow(bool(takes), NO_TAKES)
        for action in (self.bar_line, self.clear, self.table):
            action.allow(some, NO_BEATS)
        waiting = "The take that you hear is not aligned yet"
        self.tap.allow(lined_up, waiting if takes else NO_TAKES)
        self.labels.allow(some and lined_up, waiting if some else NO_BEATS)
        whose = (
            f" of take {self._aligned.heard.key[1] or self._aligned.heard.number}" if takes else ""
        )
        whose = " of the comp" if takes and self._aligned.heard is self._aligned.comp else whose
        self.labels.setText(f"Export the beats{whose} as labels…")
        self._allow_deleting()

    def _allow_deleting(self) -> None:
        self.delete.allow(bool(self._doomed()), "Click a beat, or select a passage that has some")


def _measure(takes: list[AlignedTake], beats: Beats) -> list[Performance]:
    return measure_performances([take.trimmed() for take in takes], beats)
