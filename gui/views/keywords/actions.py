"""The actions that open the keyword dialogs."""

from collections.abc import Callable

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from dsp.keywords.store import resolve_keyword
from gui.views.keywords.freesound import FreesoundDialog
from gui.views.keywords.manager import KeywordManager
from gui.views.keywords.teaching import FolderDialog, RegionsDialog, TeachingDialog, no_regions
from gui.views.shell.actions import Action
from gui.views.shell.workspace import Shell


def keyword_actions(shell: Shell, parent: QWidget) -> list[QAction]:
    """For a menu of the window: manage keywords, and the three ways to teach one."""
    return [manage_action(shell, parent, parent), *teaching_actions(shell, parent, parent)]


def manage_action(shell: Shell, parent: QWidget, owner: QObject) -> QAction:
    return Action(
        owner,
        "Manage keywords…",
        lambda: KeywordManager(shell, parent).open(),
        tip="List, teach, rename and delete keywords",
    )


def teaching_actions(
    shell: Shell, parent: QWidget, owner: QObject, word: str = ""
) -> list[QAction]:
    """Actions that belong to `owner`, and open their dialog over `parent` with `word` filled in."""

    def opener(kind: Callable[[Shell, QWidget, str], TeachingDialog]) -> Callable[[], None]:
        def run() -> None:
            dialog = kind(shell, parent, word)
            dialog.taught.connect(lambda name: shell.notices.tell(f"Learned the keyword “{name}”."))
            if kind is RegionsDialog:
                dialog.taught.connect(lambda name: _find_others(shell, name))
            dialog.open()

        return run

    return [
        Action(owner, "Learn keyword from Freesound…", opener(FreesoundDialog)),
        Action(owner, "Teach keyword from a folder…", opener(FolderDialog)),
        _RegionsAction(shell, owner, opener(RegionsDialog)),
    ]


def _find_others(shell: Shell, name: str) -> None:
    """Offers the other occurrences of a noise that was taught from this track's regions."""
    if track := shell.session.current:
        words = dict.fromkeys([name, *filter(resolve_keyword, track.suggestions.review.keywords)])
        track.suggestions.search(list(words), track.timeline.view.time_s(0.5))


class _RegionsAction(Action):
    """Enabled while the current track has regions."""

    def __init__(self, shell: Shell, owner: QObject, run: Callable[[], None]) -> None:
        super().__init__(owner, "Teach keyword from painted regions…", run)
        self._shell = shell
        shell.session.current_changed.connect(self._refresh)
        shell.session.saved_state_changed.connect(self._refresh)  # This signal follows every edit.
        self._refresh()

    def _refresh(self) -> None:
        obstacle = no_regions(self._shell)
        self.allow(not obstacle, obstacle)
