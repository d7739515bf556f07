"""Assembles the Album workspace. Its tab is shown only while a track has pieces."""

from pathlib import Path

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QSizePolicy

from dsp.audio.source import duration_s
from dsp.wording import counted
from gui import theme
from gui.models.album.mastering import Mastering
from gui.models.album.pieces import Pieces
from gui.models.track.track import Track
from gui.views.album.lane import PieceLane, shade_left_out
from gui.views.album.listening import Listening
from gui.views.album.piece_actions import PieceActions
from gui.views.album.rack import AlbumRack
from gui.views.album.table import PieceTable
from gui.views.shell.actions import paragraph, plain_label, tool_button
from gui.views.shell.workspace import Menus, Shell, Workspace
from gui.widgets.axes import AXIS_WIDTH, TimeRuler, clock
from gui.widgets.layouts import column, row
from gui.widgets.overview import Overview
from gui.widgets.spectrogram import SpectrogramView

EMPTY = "Press Find pieces, or drag across a piece and press Add"
HINTS = (
    "Drag a piece's ends, or the dots of its fades.\n\n"
    "S splits at the playhead. X cuts the selection out.\n\n"
    "B switches between the album and the whole recording."
)


class AlbumWorkspace(Workspace):
    title = "Album"

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.pieces = Pieces(shell.session, self)
        self.mastering = Mastering(self.pieces)
        self._folders: dict[Path, Path] = {}  # Each recording's album last went to this folder.
        self._shown: Track | None = None
        self._built = False

    @property
    def is_in_use(self) -> bool:
        return any(track.stored.album.pieces for track in self.shell.session.tracks)

    def set_active(self, active: bool) -> None:
        if active and not self._built:
            self._build()
        self.mastering.set_active(active)
        if active:
            self.pieces.changed.emit()

    def begin(self) -> None:
        """Look for the pieces of a track that has none yet."""
        if not self.pieces.all:
            self.commands.find.trigger()

    def menus(self) -> Menus:
        commands = self.commands
        return {"&File": [None, commands.from_labels, commands.to_labels], "P&ieces": commands.menu}

    def let_go(self) -> bool:
        return self.lane.cancel_drag()

    def export_otherwise(self) -> bool:
        if (track := self.pieces.track) is None or not self.pieces.all:
            return False
        from gui.views.album.export_dialog import ExportDialog  # The tag library is slow to load.

        dialog = ExportDialog(self.shell, track, self._folders.get(track.path))
        dialog.accepted.connect(lambda: self._folders.update({track.path: dialog.target}))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()
        return True

    def why_no_export(self) -> str:
        return f"There are no pieces yet. {EMPTY}."

    def _build(self) -> None:
        self._built, shell, pieces = True, self.shell, self.pieces
        self.listening = Listening(shell, pieces, self.mastering)
        self.overview, self.ruler = Overview(), TimeRuler()
        self.lane, self.view = PieceLane(pieces), SpectrogramView()
        self.table, self.rack = (
            PieceTable(pieces, self.mastering),
            AlbumRack(shell, pieces, self.mastering),
        )
        self.commands = PieceActions(shell, pieces, self.table.rename)
        self.summary = paragraph("", "")
        self._lay_out()
        self.view.add_overlay(self._paint_over_spectrogram)
        self.view.cursor_moved.connect(shell.read_out.setText)
        self.lane.rename_requested.connect(self.table.rename)
        self.table.picked.connect(self._pick)
        self.commands.cut_made.connect(self._wait_before)
        pieces.changed.connect(self._show)
        self.mastering.sound_changed.connect(self._show)
        for picture in (self.lane, self.view):
            shell.navigator.scroll_with_arrows(picture)

    def _lay_out(self) -> None:
        commands = self.commands
        groups = [
            [commands.find, commands.applause],
            [commands.add, commands.split, commands.merge, commands.cut],
            [commands.earlier, commands.later, commands.delete],
        ]
        row(
            4,
            *(row(*map(tool_button, g), spacing=2) for g in groups),
            None,
            spacing=14,
            on=self.tool_bar,
        )
        timed = column(self.ruler, self.lane, tall=self.lane, spacing=0)
        picture = column(
            self.overview,
            row(AXIS_WIDTH, timed, spacing=0),
            self.view,
            self.dock,
            self.table,
            spacing=3,
        )
        for place, share in ((1, 4), (2, 3), (4, 3)):
            picture.setStretch(place, share)
        self.table.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.table.setMinimumHeight(70)
        row(picture, self.foldable(self.rack), wide=picture, on=self)
        heading = plain_label("Album", "heading")
        column(heading, self.summary, None, paragraph(HINTS), on=self.side_panel)
        self.setFocusProxy(self.lane)

    def _show(self) -> None:
        track = self.pieces.track if self.mastering.active else None
        self._show_track(track)
        pieces, sound = self.pieces.all, self.mastering.sound
        self.overview.set_marks("pieces", [(p.start_s, p.end_s) for p in pieces], theme.ACCENT)
        length = f", {clock(duration_s(sound), 0)}" if sound else ""
        self.summary.setText(counted(len(pieces), "piece") + length if pieces else "No pieces yet")
        self.view.update_overlays()

    def _show_track(self, track: Track | None) -> None:
        recording, is_same = self.mastering.recording, track is self._shown
        for picture in (self.overview, self.ruler, self.lane, self.view.canvas):
            picture.set_timeline(track.timeline if track else None)
        if recording is not self.lane.picture.audio:
            self._shown = track
            for canvas in (self.overview, self.lane, self.view.canvas):
                canvas.set_audio(recording, keep_view=is_same)

    def _pick(self, chosen: list[int]) -> None:
        """A click in the list goes to that piece's start in the album."""
        self.pieces.select(*chosen)
        if len(chosen) == 1 and (sound := self.mastering.sound):
            self.listening.hear_album_at(sound.starts[chosen[0]] / sound.rate)
            self.shell.navigator.timeline.reveal(self.pieces.all[chosen[0]].start_s, 0.1)

    def _wait_before(self, time_s: float) -> None:
        """Put the playhead before a new cut, so that Space plays across it."""
        if sound := self.mastering.sound:
            pre_roll_s = self.shell.transport.pre_roll.value()
            self.listening.hear_album_at(max(sound.from_track(time_s) - pre_roll_s, 0.0))

    def _paint_over_spectrogram(self, painter: QPainter) -> None:
        canvas = self.view.canvas
        shade_left_out(painter, canvas, self.pieces.all)
        if not self.pieces.all:
            painter.fillRect(canvas.rect(), theme.translucent(theme.BACKGROUND, 0.62))
            painter.setPen(QColor(theme.TEXT))
            painter.drawText(QRectF(canvas.rect()), Qt.AlignmentFlag.AlignCenter, EMPTY)
