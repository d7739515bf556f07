"""The frame around the workspaces: header, track list and transport."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QMimeData, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QMainWindow,
    QPushButton,
    QTabBar,
    QWidget,
)

from gui.models.autosave import Autosave
from gui.models.preferences import Preferences
from gui.models.session import Session
from gui.playback import Player
from gui.views.shell import dialogs
from gui.views.shell.actions import Action, plain_label, tool_button
from gui.views.shell.dialogs import Button
from gui.views.shell.documents import Documents
from gui.views.shell.dragging_out import DraggingOut
from gui.views.shell.navigator import Navigator
from gui.views.shell.notices import Notices
from gui.views.shell.transport import TransportBar
from gui.views.shell.workspace import Export, Menus, Shell, Workspace
from gui.views.window.analyser import Analyser
from gui.views.window.changed_files import ChangedFiles
from gui.views.window.fitting import Panels, WrappingHeader, remember_place
from gui.views.window.focus_keys import FocusKeys
from gui.views.window.hints import HintBar
from gui.views.window.markers import MarkerList
from gui.views.window.menus import Commands
from gui.views.window.monitor import Monitor
from gui.views.window.recovery import Recovery
from gui.views.window.status_strip import StatusStrip
from gui.views.window.track_list import TrackList
from gui.views.window.video_pane import VideoPane
from gui.views.window.welcome import Welcome
from gui.widgets.drag_handle import DragHandle
from gui.widgets.layouts import column, row
from gui.widgets.scroller import Pages, Scroller

SIDE_WIDTH = 208
SETTLE_MS = 300  # The workspaces are built this long after the launch, unless needed sooner.


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.session = Session(self)
        player = Player()
        player.setParent(self)
        preferences, transport = Preferences.load(), TransportBar(player)
        notices, read_out = Notices(), plain_label("", "muted")
        navigator = Navigator(transport, preferences, notices)
        self.shell = Shell(
            self.session, preferences, player, transport, notices, navigator, read_out
        )
        self.documents = Documents(self.shell, self)
        self.autosave = Autosave(self.session, self)
        self.recovery = Recovery(self.shell, self.documents, self.autosave, self)
        self.analyser, self.markers = Analyser(self.shell), MarkerList(self.shell)
        self.video = VideoPane(self.shell)
        self.monitor = Monitor(player, preferences)
        transport.parts.insertWidget(transport.parts.indexOf(transport.meter), self.monitor)
        ChangedFiles(self.shell, self.documents, self)
        self.side_panels = Panels(self, preferences)
        folding = list(self.side_panels.actions.values())
        tip = "Find the pieces of a concert, and export them as tracks with fades and tags"
        self.cut_up = Action(self, "C&ut into pieces", self._cut_into_pieces, tip=tip)
        extras: Menus = {
            "&File": [self.cut_up],
            "&View": [*folding, self.analyser.action, *self.video.menu],
            "&Markers": self.markers.menu,
            "&Play": [*transport.menu_actions(), *navigator.seeking, *self.monitor.menu],
        }
        self.commands = Commands(self, self.shell, self.documents, lambda: self._active, extras)
        self._active = Workspace(self.shell)  # This empty one stands in until they are built.
        self._workspaces: list[Workspace] = []
        self.track_list = TrackList(
            self.session, self.commands.add_track, self.commands.close_track
        )
        self.welcome = Welcome(self.shell.preferences)
        self.welcome.open_requested.connect(self.commands.open.trigger)
        self.welcome.demo_requested.connect(self.commands.demo.trigger)
        self.welcome.batch_requested.connect(self.commands.batch.trigger)
        self.welcome.recent_requested.connect(lambda path: self.documents.open([path]))
        self.hints = HintBar(self.shell.preferences)
        self._strip = StatusStrip(self.shell, self.hints, [*folding, self.analyser.action])
        self._lay_out()
        FocusKeys(self)
        self.setAcceptDrops(True)
        self.resize(1280, 720)
        self.setMinimumSize(900, 420)
        self.session.views["window"] = self
        self.session.tracks_changed.connect(self._start_afresh)
        self.session.tracks_changed.connect(self._show_workspace)
        self.session.saved_state_changed.connect(self._show_tabs)
        self.session.saved_state_changed.connect(self._show_title)
        self.session.current_changed.connect(self._show_title)
        self._show_workspace()
        self._show_title()
        self.session.adding_track.connect(self._add_workspaces)
        QTimer.singleShot(SETTLE_MS, self, self._add_workspaces)

    @property
    def workspace(self) -> Workspace:
        """The one in view."""
        self._add_workspaces()
        return self._active

    @property
    def workspaces(self) -> list[Workspace]:
        self._add_workspaces()
        return self._workspaces

    def show_workspace(self, workspace: Workspace) -> None:
        self._show_tab(index := self.workspaces.index(workspace), True)
        self._tabs.setCurrentIndex(index)

    def save_view(self) -> dict[str, Any]:
        return {
            "track": self.session.current and self.session.current.id,
            "workspace": self._active.title,
            "analyser": self.analyser.action.isChecked(),
            "pre_roll_s": self.shell.transport.pre_roll.value(),
        }

    def restore_view(self, state: dict[str, Any]) -> None:
        self.session.set_current(self.session.track_with(state["track"]) or self.session.current)
        self.shell.transport.pre_roll.setValue(float(state["pre_roll_s"]))
        self.analyser.action.setChecked(state["analyser"] is True)
        self.show_workspace({each.title: each for each in self.workspaces}[state["workspace"]])
        self._show_workspace()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if (
            _local_files(event.mimeData()) and event.source() is None
        ):  # Not one dragged out of here.
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.documents.open(_local_files(event.mimeData()))
        event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        notices = self.shell.notices
        if tasks := list(notices.tasks):
            question = f"{tasks[0].label.text()} Stop that and quit?"
            if dialogs.ask(self, question, Button.Yes | Button.No, Button.No) != Button.Yes:
                event.ignore()
                return
        if not self.documents.may_discard():
            event.ignore()
            return
        if begun := [task for task in notices.tasks if task not in tasks]:
            event.ignore()  # Saving a batch's review updates its result, which has to end first.
            begun[-1].succeeded.connect(self.close, Qt.ConnectionType.QueuedConnection)
            return
        for task in list(notices.tasks):
            task.cancel()
        remember_place(self, self.shell.preferences)
        self.shell.preferences.save()
        self.session.clear()
        self.autosave.close()
        self.recovery.close()
        self.shell.player.close()

    def _lay_out(self) -> None:
        self._tabs = QTabBar()
        self._tabs.setAccessibleName("Workspace")
        self._tabs.setDrawBase(False)
        self._tabs.setExpanding(False)
        self._tabs.setUsesScrollButtons(False)
        self._tool_bars, self._panels, self._pages = (Pages() for _ in range(3))

        lists = self.track_list, self.video, self.markers, self._panels
        side = _panel(column(*lists, tall=self._panels, spacing=4))
        side.setFixedWidth(SIDE_WIDTH)
        self._side, pages = Scroller(side, fixed_width=True), Scroller(self._pages)
        middle = row(self._side, pages, wide=pages)
        self._desk, centre = QWidget(), QWidget()
        column(self._header(), middle, tall=middle, on=self._desk)
        self.setCentralWidget(centre)
        whole = column(self.welcome, self._desk, tall=self._desk, spacing=3, on=centre)
        whole.setContentsMargins(6, 0, 6, 6)
        whole.setStretch(0, 1)
        whole.addWidget(self._strip)
        whole.addWidget(self.shell.transport)
        self.shell.notices.setParent(centre)
        self.shell.notices.hide()

    def _add_workspace(self, workspace: Workspace) -> None:
        self._workspaces.append(workspace)
        self._tool_bars.addWidget(workspace.tool_bar)
        self._panels.addWidget(workspace.side_panel)
        self._pages.addWidget(workspace)
        index = self._tabs.addTab(workspace.title)
        keys = QKeySequence(f"Ctrl+{index + 1}")
        shortcut = QShortcut(keys, self)
        shortcut.setWhatsThis(workspace.title)
        shortcut.activated.connect(partial(self.show_workspace, workspace))
        self._tabs.setTabToolTip(index, keys.toString(QKeySequence.SequenceFormat.NativeText))

    def _add_workspaces(self) -> None:
        if not self._workspaces:
            from gui.views.window.workspaces import WORKSPACES

            for kind in WORKSPACES:
                self._add_workspace(kind(self.shell))
            # The window's own view is restored last, since it chooses among the workspaces.
            self.session.views["window"] = self.session.views.pop("window")
            self._active = self._workspaces[0]
            self._active.set_active(True)
            self._tabs.currentChanged.connect(self._switch_workspace)
            self._show_workspace()

    def _header(self) -> QWidget:
        commands = self.commands
        self.export_button = QPushButton("Export…")
        self.export_button.setProperty("primary", True)
        self.export_button.setAccessibleName("Export")
        self.export_button.setToolTip("Write the result to a new audio file")
        self.export_button.clicked.connect(commands.export.trigger)
        self.drag_handle = DragHandle("the result or the selection")
        DraggingOut(self.shell, self.drag_handle, self._main_export)
        spare = [*map(tool_button, (commands.undo, commands.redo, commands.open, commands.save))]
        first = row(
            self._tabs,
            self._tool_bars,
            None,
            *spare,
            self.drag_handle,
            self.export_button,
            spacing=4,
        )
        first.setStretchFactor(self._tool_bars, 100)
        header = _panel(lines := column(first, spacing=2))
        WrappingHeader(header, lines, first, self._tool_bars, spare)
        return header

    def _main_export(self) -> Export | str:
        return next(iter(self._active.exports()), None) or self._active.why_no_export()

    def _switch_workspace(self, index: int) -> None:
        self.shell.navigator.attach(None)
        self._active.set_active(False)
        self.shell.transport.set_focus(None)
        self._active = self.workspaces[index]
        for stack in (self._tool_bars, self._panels, self._pages):
            stack.setCurrentIndex(index)
        self._active.set_active(True)
        self._show_workspace()

    def _cut_into_pieces(self) -> None:
        from gui.views.album.workspace import AlbumWorkspace

        album = next(each for each in self.workspaces if isinstance(each, AlbumWorkspace))
        self.show_workspace(album)
        album.begin()

    def _start_afresh(self) -> None:
        """The recording that follows a closed project opens in the first workspace."""
        if not self.session.recordings():
            self._tabs.setCurrentIndex(0)

    def _show_tabs(self) -> None:
        for index, workspace in enumerate(self._workspaces):
            self._show_tab(index, workspace is self._active or workspace.is_in_use)

    def _show_tab(self, index: int, is_shown: bool) -> None:
        if is_shown != self._tabs.isTabVisible(index):
            self._tabs.setTabVisible(index, is_shown)
            # The bar would otherwise keep its width, and scroll its first tab out of sight.
            self._tabs.setFixedWidth(self._tabs.sizeHint().width())

    def _show_workspace(self) -> None:
        self._show_tabs()
        working = bool(self.session.tracks)
        self.welcome.setVisible(not working)
        self._desk.setVisible(working)
        self.shell.transport.setVisible(working)
        self._strip.tools.setVisible(working)
        if self._active.dock.parent():
            self._active.dock.addWidget(self.analyser)
            self.analyser.setVisible(self.analyser.action.isChecked())
        self.side_panels.use(self._side, self._active.settings_panel)
        self.hints.visit(self._active.title if working else "")
        self.commands.fill_menu_bar(self._active.menus() if working else None)
        self.setFocusProxy(self._active)
        if working:
            self._active.setFocus()

    def _show_title(self) -> None:
        session = self.session
        path = session.project_path or (session.current.path if session.current else None)
        self.setWindowTitle(f"{path.name}[*] – Stillroom" if path else "Stillroom[*]")
        self.setWindowModified(session.modified)


def _local_files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


def _panel(layout: QBoxLayout) -> QFrame:
    frame = QFrame()
    frame.setProperty("role", "panel")
    frame.setLayout(layout)
    layout.setContentsMargins(8, 4, 8, 4)
    return frame
