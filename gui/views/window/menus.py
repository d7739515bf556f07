"""The window's own commands, and the menu bar that joins them with a workspace's."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from dsp.audio.clips import passage
from dsp.grouping.combine import Grouping
from gui.views.shell.actions import Action, fill_menu
from gui.views.shell.documents import Documents
from gui.views.shell.exporting import choose_and_export
from gui.views.shell.workspace import Export, Menus, Shell, Workspace
from gui.views.window.about import AboutBox, copy_diagnostics
from gui.views.window.batch import Batches
from gui.views.window.demo import open_demo
from gui.views.window.manual import ManualWindow
from gui.views.window.overwriting import confirm_and_overwrite
from gui.views.window.preferences import PreferencesWindow
from gui.views.window.sending_back import SendingBack
from gui.views.window.shortcuts import ShortcutSheet

Key = QKeySequence.StandardKey
NO_TRACK = "Open a recording first"


class Commands(QObject):
    def __init__(
        self,
        window: QMainWindow,
        shell: Shell,
        documents: Documents,
        workspace: Callable[[], Workspace],
        shared: Menus,
    ) -> None:
        super().__init__(window)
        self._window, self._shell, self._documents = window, shell, documents
        # `shared` holds the actions that every workspace has.
        self._workspace, self._shared = workspace, shared
        self._menus: dict[str, QMenu] = {}
        session = shell.session
        self.open = Action(self, "&Open…", documents.choose_and_open, [Key.Open], icon_name="open")
        self.add_track = Action(self, "Add a recording", documents.choose_and_open, icon_name="add")
        self.open_as = [
            Action(self, text, partial(documents.choose_and_combine, grouping), tip=tip)
            for grouping, text, tip in (
                (Grouping.MICROPHONES, "Open as &microphones…", "Files of one event, side by side"),
                (Grouping.PARTS, "Open as &parts…", "Files that follow one another, end to end"),
            )
        ]
        self.demo = Action(self, "Open the &demo", lambda: open_demo(shell))
        self._batches = Batches(shell, documents, window)
        self.batch = Action(self, "&Batch repair…", self._batches.show)
        self.save = Action(self, "&Save project", documents.save, [Key.Save], icon_name="save")
        self.save_as = Action(self, "Save project &as…", documents.save_as, ["Ctrl+Shift+S"])
        self.export = Action(self, "&Export…", self._export, ["Ctrl+E"], icon_name="export")
        self.export_selection = Action(
            self, "Export se&lection…", self._export_selection, ["Shift+E"]
        )
        self.overwrite = Action(
            self, "Over&write original…", lambda: confirm_and_overwrite(shell, window)
        )
        self.sending_back = SendingBack(shell, window)
        self.close_track = Action(
            self,
            "Close &track",
            lambda: documents.close_track(session.current),
            ["Ctrl+W"],
            icon_name="close",
        )
        self.close_all = Action(self, "&Close project", documents.close_project, ["Ctrl+Shift+W"])
        self.quit = Action(self, "&Quit", window.close, ["Ctrl+Q"])
        self.undo = Action(self, "Undo", session.undo.undo, [Key.Undo], icon_name="undo")
        redo_keys = ["Ctrl+Shift+Z", "Ctrl+Y"]
        self.redo = Action(self, "Redo", session.undo.redo, redo_keys, icon_name="redo")
        self.deselect = Action(self, "Deselect", self._deselect, ["Esc"])
        self.shortcuts = Action(self, "&Keyboard shortcuts", self._show_shortcuts, ["F1", "?"])
        self._manual: ManualWindow | None = None
        self.manual = Action(self, "&Manual", self._show_manual, ["Shift+F1"])
        self.preferences = Action(
            self, "&Preferences…", lambda: PreferencesWindow(shell, window).open(), ["Ctrl+,"]
        )
        self.preferences.setMenuRole(Action.MenuRole.PreferencesRole)
        self.about = Action(self, "&About Stillroom", self._about)
        self.diagnostics = Action(self, "&Copy diagnostics", self._copy_diagnostics)
        self.recent = QMenu("Open &recent", window)
        self.recent.aboutToShow.connect(self._list_recent)
        self._other_exports = QMenu("Export ot&her", window)
        self._other_exports.aboutToShow.connect(self._list_exports)
        session.saved_state_changed.connect(self._refresh)
        session.current_changed.connect(self._refresh)
        shell.navigator.moved.connect(self._allow_selection)
        session.undo.undoTextChanged.connect(self._refresh)
        session.undo.redoTextChanged.connect(self._refresh)
        self._refresh()

    def fill_menu_bar(self, extra: Menus | None) -> None:
        """Rebuild the bar. `extra` holds the actions of the workspace in view, if any."""
        working, extra = extra is not None, dict(extra or {})
        navigator = self._shell.navigator
        if working:
            extra["&Edit"] = [*extra.get("&Edit", []), navigator.select, self.deselect]
            extra["&View"] = [*navigator.menu, None, *extra.get("&View", [])]
            for title, actions in self._shared.items():
                extra[title] = [*extra.get(title, []), *actions]
        exports = [
            self.export,
            self.export_selection,
            self._other_exports.menuAction(),
            *extra.pop("&File", []),
        ]
        menus: Menus = {
            "&File": [
                *(self.open, *self.open_as, self.recent.menuAction(), self.demo, self.batch, None),
                *(self.save, self.save_as, None, *exports, self.overwrite, None),
                *(*self.sending_back.actions, None),
                *(self.close_track, self.close_all, self.quit),
            ],
            "&Edit": [self.undo, self.redo, None, *extra.pop("&Edit", []), None, self.preferences],
            **extra,
            "&Help": [
                self.manual,
                self.shortcuts,
                None,
                self.diagnostics,
                self.about,
            ],
        }
        bar = self._window.menuBar()
        # `clear` cannot be used, because PySide takes it as the end of the actions, which are
        # needed again.
        for menu in self._menus.values():
            bar.removeAction(menu.menuAction())
            for action in menu.actions():
                menu.removeAction(action)
        for title, actions in menus.items():
            if title not in self._menus:
                self._menus[title] = QMenu(title, self._window)
            fill_menu(self._menus[title], actions)
            bar.addAction(self._menus[title].menuAction())

    def _refresh(self) -> None:
        session = self._shell.session
        for action in (self.save, self.save_as, self.export, self.close_track):
            action.allow(bool(session.tracks), NO_TRACK)
        self._allow_selection()
        self._other_exports.setEnabled(bool(session.tracks))
        painted = bool(session.current and session.current.is_repaired)
        self.overwrite.allow(painted, "Mark something to repair first")
        if session.current and session.current.paths[1:]:
            self.overwrite.allow(False, "A track of several files is exported instead")
        self.close_all.allow(bool(session.tracks or session.project_path), NO_TRACK)
        self.undo.allow(session.undo.canUndo(), "Nothing to undo")
        self.redo.allow(session.undo.canRedo(), "Nothing to redo")
        self.undo.setText(f"&Undo {session.undo.undoText().lower()}".strip())
        self.redo.setText(f"&Redo {session.undo.redoText().lower()}".strip())

    def _deselect(self) -> None:
        self._workspace().setFocus()  # A knob with the focus would take the digits and arrows.
        if not self._workspace().let_go():
            self._shell.navigator.timeline.select(None)

    def _export(self, index: int = 0) -> None:
        if self._workspace().export_otherwise():
            return
        if exports := self._workspace().exports():
            choose_and_export(self._shell, self._window, exports[index])
        else:
            self._shell.notices.tell(self._workspace().why_no_export())

    def _allow_selection(self) -> None:
        selected = bool(self._shell.navigator.timeline.selection)
        self.export_selection.allow(selected, "Select a passage first")

    def _export_selection(self) -> None:
        timeline = self._shell.navigator.timeline
        export = next((each for each in self._workspace().exports() if not each.files), None)
        if export and export.fits_picture and (span_s := timeline.selection):
            render = export.render
            selection = Export(export.source, "selection", lambda p: passage(render(p), span_s))
            choose_and_export(self._shell, self._window, selection)
        else:
            self._shell.notices.tell("A selection can be exported from Repair, or from a stem.")

    def _list_exports(self) -> None:
        self._other_exports.clear()
        for index, export in list(enumerate(self._workspace().exports()))[1:]:
            action = self._other_exports.addAction(f"{export.word.capitalize()}…")
            action.triggered.connect(lambda _=False, index=index: self._export(index))

    def _list_recent(self) -> None:
        self.recent.clear()
        preferences = self._shell.preferences
        for path in preferences.recent:
            action = self.recent.addAction(path.replace("&", "&&"))
            action.triggered.connect(lambda _=False, p=path: self._documents.open([Path(p)]))
        if preferences.recent:
            self.recent.addSeparator()
            self.recent.addAction("Clear this list", preferences.forget_recent)
        else:
            self.recent.addAction("No recent files").setEnabled(False)

    def _show_manual(self) -> None:
        self._manual = self._manual or ManualWindow(self._window)
        self._manual.show_for(self._workspace().title if self._shell.session.tracks else "")

    def _show_shortcuts(self) -> None:
        ShortcutSheet(self._window, self._workspace().title).open()

    def _about(self) -> None:
        box = AboutBox(self._window)
        box.finished.connect(box.deleteLater)
        box.open()

    def _copy_diagnostics(self) -> None:
        copy_diagnostics()
        self._shell.notices.tell("Versions and the end of the log are on the clipboard.")
