"""The list of open recordings."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from gui.models.rows import Cell, Rows
from gui.models.session import Session
from gui.models.track.track import Track
from gui.views.shell.actions import plain_label, plain_tip, tool_button
from gui.views.shell.lists import RowList
from gui.widgets.axes import clock
from gui.widgets.layouts import column, row

ROWS_SHOWN = 5


class TrackList(QWidget):
    def __init__(self, session: Session, add: QAction, close: QAction) -> None:
        super().__init__()
        self._session = session
        rows = Rows(
            lambda: session.tracks,
            lambda track: [Cell(f"{track.name}\n{_facts(track)}")],
            tip=lambda track: plain_tip("\n".join(map(str, track.paths))),
        )
        self.list = RowList("Tracks", rows)
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.list.addAction(close)
        heading = row(
            plain_label("Tracks", "heading"), None, *map(tool_button, (add, close)), spacing=0
        )
        column(heading, self.list, spacing=2, on=self)
        session.tracks_changed.connect(self._refresh)
        session.current_changed.connect(self._refresh)
        self.list.picked.connect(
            lambda tracks: session.set_current((tracks or [session.current])[0])
        )

    def _refresh(self) -> None:
        self.list.refresh([self._session.current])
        self.list.fit_rows(ROWS_SHOWN, least=2)


def _facts(track: Track) -> str:
    channels = track.audio.channels
    layout = {1: "mono", 2: "stereo"}.get(channels, f"{channels} ch")
    layout = f"{len(track.faders)} mics" if track.faders else layout
    return f"{clock(track.duration_s, 0)} · {track.audio.rate / 1000:g} kHz · {layout}"
