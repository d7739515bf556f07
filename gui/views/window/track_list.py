"""The list of open recordings."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from gui.models.session import Session
from gui.models.track.track import Track
from gui.views.shell.actions import plain_label, plain_tip, tool_button
from gui.widgets.axes import clock

ROWS_SHOWN = 5


class TrackList(QWidget):
    def __init__(self, session: Session, add: QAction, close: QAction) -> None:
        super().__init__()
        self._session = session
        self.list = QListWidget()
        self.list.setAccessibleName("Tracks")
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.list.addAction(close)
        heading = QHBoxLayout()
        heading.setSpacing(0)
        heading.addWidget(plain_label("Tracks", "heading"), 1)
        heading.addWidget(tool_button(add))
        heading.addWidget(tool_button(close))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addLayout(heading)
        column.addWidget(self.list)
        session.tracks_changed.connect(self._fill)
        session.current_changed.connect(self._fill)
        self.list.currentRowChanged.connect(lambda row: session.set_current(session.tracks[row]))

    def _fill(self) -> None:
        tracks, current = self._session.tracks, self._session.current
        self.list.blockSignals(True)
        while self.list.count() > len(tracks):
            self.list.takeItem(self.list.count() - 1)
        for row, track in enumerate(tracks):
            if row == self.list.count():
                self.list.addItem(QListWidgetItem())
            self.list.item(row).setText(f"{track.name}\n{_facts(track)}")
            self.list.item(row).setToolTip(plain_tip(str(track.path)))
            if track is current:
                self.list.setCurrentRow(row)
        self.list.blockSignals(False)
        rows = min(len(tracks), ROWS_SHOWN)
        self.list.setFixedHeight(max(0, self.list.sizeHintForRow(0)) * rows + 8)


def _facts(track: Track) -> str:
    channels = track.audio.channels
    layout = {1: "mono", 2: "stereo"}.get(channels, f"{channels} ch")
    return f"{clock(track.duration_s, 0)} · {track.audio.rate / 1000:g} kHz · {layout}"
