"""The dialog that learns a keyword from Freesound."""

import os

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from dsp.errors import StillroomError
from dsp.keywords.freesound import learn_from_freesound
from dsp.keywords.freesound_key import KEY_PAGE, KEY_VARIABLE, forget_key, store_key, stored_key
from dsp.keywords.store import near_keyword
from dsp.progress import Progress
from gui.views.keywords.teaching import Lesson, TeachingDialog
from gui.views.shell.actions import button, paragraph
from gui.views.shell.workspace import Shell

_ABOUT = (
    "Stillroom searches Freesound for the word, learns from the best short clips and keeps "
    "their credits. After that the keyword works offline. Your recording is never sent."
)
_TERMS = (
    f"You need your own API key: sign in and ask for one at {KEY_PAGE}. "
    "The Freesound API is free for non-commercial use."
)


class FreesoundDialog(TeachingDialog):
    def __init__(self, shell: Shell, parent: QWidget, word: str = "") -> None:
        super().__init__(shell, parent, word, "Learn from Freesound", _ABOUT)
        try:
            stored = stored_key()
        except StillroomError as error:
            stored = ""
            self.fail(error)
        given = os.environ.get(KEY_VARIABLE, "").strip()
        self.key = QLineEdit(given or stored, echoMode=QLineEdit.EchoMode.Password)
        self.key.setAccessibleName("Freesound API key")
        self.key.textChanged.connect(lambda: self.refresh())
        self.get_key_button = button("Get a key…", lambda: QDesktopServices.openUrl(QUrl(KEY_PAGE)))
        self.get_key_button.setToolTip(f"Open {KEY_PAGE} in your browser")
        self.remember = QCheckBox("Remember the key on this computer")
        self.remember.setAccessibleName(self.remember.text())
        self.remember.setToolTip("It is never put in a project. Untick to delete the stored key.")
        self.remember.setChecked(not given or given == stored)
        self.remember.toggled.connect(self._on_remember)
        self.add_row("API key", self.key, self.get_key_button)
        self.add_row("", self.remember)
        self.form.addRow(paragraph(_TERMS))
        if word and not self.key.text():
            self.key.setFocus()
        self.refresh()

    def obstacle(self) -> str:
        return "" if self.key.text().strip() else "Paste your Freesound API key first"

    def doubt(self, name: str) -> str:
        meant = near_keyword(name)
        return f"Stillroom already knows “{meant}”. Send “{name}” to Freesound?" if meant else ""

    def lesson(self, name: str) -> Lesson:
        key, remember = self.key.text(), self.remember.isChecked()

        def learn(progress: Progress) -> list[str]:
            warnings = learn_from_freesound(name, key, progress=progress)
            # The key is stored only now, so that a mistyped one never replaces a good one.
            if remember:
                store_key(key)
            return warnings

        return learn

    def _on_remember(self, wanted: bool) -> None:
        if not wanted:
            try:
                forget_key()
            except StillroomError as error:
                self.fail(error)
