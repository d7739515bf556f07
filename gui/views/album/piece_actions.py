"""Commands on pieces, and the ways to make them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction

from dsp.album.labelled import USUAL_GAP_S, pieces_from_labels, pieces_from_sections
from dsp.album.pieces import Piece
from dsp.audio.labels.files import Label, read_labels, write_labels
from dsp.audio.mix import mixed
from dsp.detection.sections import find_sections
from dsp.errors import StillroomError
from dsp.wording import counted
from gui import theme
from gui.models.album.pieces import Pieces
from gui.models.track.track import Track
from gui.views.album.listening import ALBUM
from gui.views.shell import dialogs
from gui.views.shell.actions import Action
from gui.views.shell.exporting import choose_and_write
from gui.views.shell.workspace import Shell

NO_PIECE, NO_PASSAGE = "Select a piece first", "Select a passage first"


class PieceActions(QObject):
    cut_made = Signal(float)  # It gives the time of the track at which the cut begins.

    def __init__(self, shell: Shell, pieces: Pieces, rename: Callable[[], None]) -> None:
        super().__init__(pieces)
        self._shell, self._pieces = shell, pieces

        def action(text: str, run: Callable[[], object], *keys: str, **more: str) -> Action:
            return Action(self, text, partial(self._attempt, run), keys, **more)

        tip = "Listen for music, applause and talk, and make a piece of each stretch of music"
        self.find = action("&Find pieces", self._find, "Ctrl+F", tip=tip)
        self.applause = action(
            "With a&pplause", self._toggle_applause, tip="End each piece after its applause"
        )
        self.applause.setCheckable(True)
        self.add = action("&Add", self._add, "A", tip="Make a piece of the selection")
        self.split = action(
            "&Split",
            lambda: pieces.split(self._playhead_s),
            "S",
            tip="Split the piece at the playhead",
        )
        self.merge = action(
            "&Merge", pieces.merge, "M", tip="Merge the selected pieces, or this one with the next"
        )
        self.cut = action("&Cut out", self._cut, "X", tip="Cut the selection out, with a crossfade")
        self.restore = action("Res&tore cuts", self._restore, "Shift+X")
        self.start_here = action("Start at the playhead", partial(self._trim, "start_s"), "[")
        self.end_here = action("End at the playhead", partial(self._trim, "end_s"), "]")
        self.earlier = action(
            "Move &up", partial(pieces.move, -1), "Alt+Up", icon_name="chevron-up"
        )
        self.later = action(
            "Move d&own", partial(pieces.move, 1), "Alt+Down", icon_name="chevron-down"
        )
        self.rename = action("&Rename piece", rename, "F2")
        self.delete = action("&Delete piece", pieces.delete, "Del", "Backspace", icon_name="delete")
        self.select_all = action("Select all pieces", self._select_all, "Ctrl+A")
        self.from_markers = action("Make pieces from the mar&kers", self._from_markers)
        self.from_labels = action("&Import pieces from labels…", self._import)
        self.to_labels = action("Export pieces as &labels…", self._export)
        self.menu: list[QAction | None] = [
            *(self.find, self.applause, self.from_markers, None),
            *(self.add, self.split, self.merge, self.start_here, self.end_here, None),
            *(self.cut, self.restore, None),
            *(self.earlier, self.later, self.rename, self.delete, self.select_all),
        ]
        for signal in (pieces.changed, shell.navigator.moved, shell.notices.busy_changed):
            signal.connect(self._refresh)
        self._searching: object = None

    @property
    def _playhead_s(self) -> float:
        return self._shell.navigator.timeline.playhead_s

    def _refresh(self) -> None:
        pieces, span_s = self._pieces, self._shell.navigator.timeline.selection
        chosen, count, track = pieces.selection, len(pieces.all), pieces.track
        self.find.allow(self._searching not in self._shell.notices.tasks, "It is listening already")
        self.applause.setChecked(pieces.album.with_applause)
        self.applause.allow(bool(pieces.album.sections) or not count, "Use Find pieces first")
        self.add.allow(bool(span_s), NO_PASSAGE)
        self.split.allow(pieces.at(self._playhead_s) is not None, "Put the playhead in a piece")
        self.merge.allow(bool(chosen) and min(chosen) < count - 1, "Select a piece that has a next")
        self.cut.allow(bool(span_s and pieces.under(span_s)), "Select a passage of a piece first")
        concerned = pieces.under(span_s) if span_s else chosen
        self.restore.allow(any(pieces.all[n].cuts for n in concerned), "Nothing here was cut out")
        for each in (self.start_here, self.end_here, self.rename, self.delete):
            each.allow(bool(chosen), NO_PIECE)
        self.earlier.allow(bool(chosen) and chosen[-1] > 0, "Select any piece but the first")
        self.later.allow(bool(chosen) and chosen[-1] < count - 1, "Select any piece but the last")
        self.from_markers.allow(
            bool(track and track.timeline.markers), "Drop a marker with Q first"
        )
        for each in (self.select_all, self.to_labels):
            each.allow(bool(count), "There are no pieces yet")

    def _attempt(self, run: Callable[[], object]) -> None:
        try:
            run()
        except StillroomError as error:
            self._shell.notices.tell(str(error), theme.WARNING)

    def _find(self) -> None:
        if (track := self._pieces.track) is None:
            return
        sound = mixed(track.audio, track.faders)

        def take(sections: list[Label]) -> None:
            kept = track.stored.album.with_applause
            if found := pieces_from_sections(sections, track.duration_s, kept):
                self._install(track, "Find pieces", found, tuple(sections))
            else:
                advice = "Select a passage and press A to make a piece of it."
                self._shell.notices.tell(f"No music was found. {advice}", theme.WARNING)

        self._shell.notices.dismiss()
        self._searching = self._shell.notices.run(
            f"Finding the pieces in {track.name}…", partial(find_sections, sound), take
        )
        self._refresh()

    def _install(
        self, track: Track, text: str, pieces: Sequence[Piece], sections: tuple[Label, ...]
    ) -> None:
        """Put new pieces in the place of the track's. Those that do not touch get the usual gap."""
        if track not in self._shell.session.tracks:
            return
        spaced = tuple(
            piece if following and piece.runs_into(following) else replace(piece, gap_s=USUAL_GAP_S)
            for piece, following in zip_longest(pieces, pieces[1:])
        )
        old = track.stored.album
        track.change_stored(text, album=replace(old, pieces=spaced, sections=sections))
        self._pieces.select(0)
        self._shell.player.select(ALBUM)
        undo = " Undo brings back those that you had." * bool(old.pieces and old.pieces != spaced)
        self._shell.notices.tell(f"Made {counted(len(spaced), 'piece')}.{undo}")

    def _take_labels(self, track: Track, labels: Sequence[Label]) -> None:
        album = track.stored.album
        pieces = pieces_from_labels(labels, track.duration_s, album.with_applause)
        self._install(track, "Make pieces", pieces, album.sections)

    def _from_markers(self) -> None:
        if track := self._pieces.track:
            markers = track.timeline.markers
            self._take_labels(track, [Label(m.start_s, m.end_s, m.name) for m in markers])

    def _import(self) -> None:
        notices, track = self._shell.notices, self._pieces.track
        kinds = dialogs.LABEL_FILES
        if track and (
            path := dialogs.choose_file(notices.window(), "Import pieces", track.path.parent, kinds)
        ):
            notices.run(
                f"Reading {path.name}…",
                lambda _: read_labels(path),
                lambda labels: self._attempt(partial(self._take_labels, track, labels)),
            )

    def _export(self) -> None:
        if track := self._pieces.track:
            labels = [
                Label(p.start_s, p.end_s, p.title(n)) for n, p in enumerate(self._pieces.all, 1)
            ]
            write = partial(write_labels, labels=labels)
            choose_and_write(self._shell, track.path, "pieces.txt", "Audacity labels", write)

    def _toggle_applause(self) -> None:
        self._pieces.keep_applause(self.applause.isChecked())

    def _add(self) -> None:
        if span_s := (timeline := self._shell.navigator.timeline).selection:
            self._pieces.add(span_s)
            timeline.select(None)
            self._shell.player.select(ALBUM)

    def _cut(self) -> None:
        if span_s := (timeline := self._shell.navigator.timeline).selection:
            self._pieces.cut_out(span_s)
            timeline.select(None)
            self.cut_made.emit(span_s[0])

    def _restore(self) -> None:
        self._pieces.restore_cuts(self._shell.navigator.timeline.selection)

    def _trim(self, field: str) -> None:
        index = self._pieces.selection[-1]
        piece = replace(self._pieces.all[index], **{field: self._playhead_s})  # type: ignore[arg-type]
        self._pieces.put("Trim piece", {index: piece})

    def _select_all(self) -> None:
        self._pieces.select(*range(len(self._pieces.all)))
