"""The list of keywords, with their origins and credits."""

from collections.abc import Callable

from PySide6.QtWidgets import QGridLayout, QInputDialog, QPlainTextEdit, QWidget

from dsp.keywords.store import (
    Keyword,
    damaged_keywords,
    delete_keyword,
    list_keywords,
    rename_keyword,
    resolve_keyword,
)
from gui import theme
from gui.models.keywords import follow_rename, notifier, spellings_in_use
from gui.models.rows import Cell, Rows
from gui.views.keywords.freesound import FreesoundDialog
from gui.views.keywords.job_dialog import JobDialog
from gui.views.keywords.teaching import FolderDialog, RegionsDialog, TeachingDialog, no_regions
from gui.views.shell import dialogs
from gui.views.shell.actions import allow, button, plain_label
from gui.views.shell.lists import RowList
from gui.views.shell.workspace import Shell
from gui.widgets.layouts import row

_ORIGINS = {"built-in": "Built in", "taught": "Taught by you", "freesound": "Freesound"}


class KeywordManager(JobDialog):
    def __init__(self, shell: Shell, parent: QWidget) -> None:
        super().__init__(shell, parent, "Keywords")
        self._keywords: dict[str, Keyword] = {}
        self.list = RowList(
            "Keywords", Rows(lambda: list(self._keywords), self._cells, ("Keyword", "Origin"))
        )
        self.list.setHeaderHidden(False)
        self.list.setColumnWidth(1, 120)
        self.list.picked.connect(lambda: self.refresh())
        self.credits = QPlainTextEdit(readOnly=True, placeholderText="This keyword has no credits.")
        self.credits.setAccessibleName("Credits")
        self.credits.setTabChangesFocus(True)
        self.credits.setStyleSheet(f"QPlainTextEdit {{ background: {theme.PANEL}; border: none; }}")
        self.rename_button = button("Rename…", self._rename)
        self.delete_button = button("Delete", self._delete)
        self.folder_button = button("A folder…", lambda: self._teach(FolderDialog))
        self.regions_button = button("Painted regions…", lambda: self._teach(RegionsDialog))
        self.freesound_button = button("Freesound…", lambda: self._teach(FreesoundDialog))

        grid = QGridLayout(self.body)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(10)
        grid.addWidget(self.list, 0, 0, 2, 1)
        grid.addWidget(plain_label("LEARNED FROM", "heading"), 0, 1)
        grid.addWidget(self.credits, 1, 1)
        grid.addLayout(row(self.rename_button, self.delete_button, None), 2, 0)
        teachers = (self.folder_button, self.regions_button, self.freesound_button)
        grid.addLayout(row(plain_label("New from", "muted"), *teachers, None), 2, 1)
        grid.setColumnStretch(0, 2)
        grid.setColumnStretch(1, 3)
        self.resize(740, 480)
        notifier().changed.connect(self._reload)
        self._reload()
        self.list.setFocus()
        if problems := damaged_keywords():
            self.tell("\n".join(problems[:3]), "warning")

    @property
    def selected(self) -> Keyword | None:
        return next((self._keywords.get(name) for name in self.list.chosen), None)

    def select(self, name: str) -> None:
        self.list.refresh([name])
        self.refresh()

    def refresh(self) -> None:
        keyword = self.selected
        self.credits.setPlainText("\n\n".join(keyword.credits) if keyword else "")
        obstacle = "" if keyword else "Select a keyword first"
        if keyword and keyword.origin == "built-in":
            obstacle = "Built-in keywords cannot be renamed or deleted"
        allow(self.rename_button, obstacle)
        allow(self.delete_button, obstacle)
        allow(self.regions_button, no_regions(self.shell), "Teach from the current track's regions")

    def _reload(self) -> None:
        was = self.selected
        self._keywords = {keyword.name: keyword for keyword in list_keywords()}
        still_there = was is not None and was.name in self._keywords
        self.select(was.name if was and still_there else next(iter(self._keywords), ""))

    def _cells(self, name: str) -> list[Cell]:
        origin = self._keywords[name].origin
        return [Cell(name), Cell(_ORIGINS.get(origin, origin))]

    def _teach(self, kind: Callable[[Shell, QWidget], TeachingDialog]) -> None:
        dialog = kind(self.shell, self)
        dialog.taught.connect(self._on_taught)
        dialog.open()

    def _on_taught(self, name: str) -> None:
        self.select(name)
        self.tell(f"Learned “{name}”.")

    def _rename(self) -> None:
        if self.selected is None:
            return
        old = self.selected.name
        new, agreed = QInputDialog.getText(self, "Rename keyword", "New name", text=old)
        if not agreed or new == old:
            return
        spellings = spellings_in_use(self.shell.session, old)

        def done(_: object) -> None:
            name = resolve_keyword(new) or new
            follow_rename(self.shell.session, spellings, name)
            self.select(name)
            self.tell(f"Renamed “{old}” to “{name}”.")

        self.run("Renaming…", lambda _: rename_keyword(old, new), done)

    def _delete(self) -> None:
        if self.selected is None:
            return
        name = self.selected.name
        used = " Open regions use it." if spellings_in_use(self.shell.session, name) else ""
        question = f"Delete the keyword “{name}”?{used} This cannot be undone."
        yes, no = dialogs.Button.Yes, dialogs.Button.No
        if dialogs.ask(self, question, yes | no, no) == yes:
            self.run(
                "Deleting…",
                lambda _: delete_keyword(name),
                lambda _: self.tell(f"Deleted “{name}”."),
            )
