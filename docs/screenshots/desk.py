"""The real window, worked as a user would work it, and the recordings to open in it."""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar
from unittest.mock import patch

import numpy as np
import soundfile
from PySide6.QtCore import QEvent, QEventLoop, QPoint, Qt, QTimer
from PySide6.QtGui import QKeySequence, QPixmap
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QFileDialog, QWidget

from benchmarks.material import read
from dsp import ArrayAudio
from dsp.compare.alignment.path import Alignment
from dsp.compare.alignment.stretch import stretch_onto
from gui.views.shell.workspace import Workspace
from gui.views.window.main_window import MainWindow
from gui.widgets.canvas import Canvas
from gui.widgets.spectrogram import SpectrogramView

RATE = 44100
SIZE = 1280, 760  # The window's size in pixels.
PATIENCE_S = 300  # The longest wait for the window to settle.
LEFT = Qt.MouseButton.LeftButton
CHOIR = "live/victoria-o-vos-omnes-tudor.ogg"
Kind = TypeVar("Kind", bound=Workspace)


class Desk:
    """A fresh window, and the gestures to work it."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.window = folder, MainWindow()
        self.session, self.shell = self.window.session, self.window.shell
        self.window.resize(*SIZE)
        self.window.show()
        self.window.activateWindow()

    def open(self, sounds: dict[str, np.ndarray], kind: type[Kind]) -> Kind:
        paths = [self.folder / f"{name}.wav" for name in sounds]
        for path, samples in zip(paths, sounds.values(), strict=True):
            soundfile.write(path, samples, RATE, "PCM_24")
        self.window.documents.open(paths)
        self.wait()
        return self.workspace(kind)

    def workspace(self, kind: type[Kind]) -> Kind:
        """Goes to a workspace."""
        workspace = next(each for each in self.window.workspaces if isinstance(each, kind))
        self.window.show_workspace(workspace)
        self.window.hints.hide()
        self.wait()
        return workspace

    def press(self, keys: str) -> None:
        QTest.keySequence(self.window.focusWidget() or self.window, QKeySequence(keys))

    def type(self, text: str) -> None:
        """Types over whatever is being edited, and presses Enter."""
        QTest.keyClicks(QApplication.focusWidget(), text + "\r")
        self.wait()

    def button(self, words: str, within: QWidget | None = None) -> QAbstractButton | None:
        """The usable button with these words on it, apart from any count after a dot."""
        for button in (within or self.window).findChildren(QAbstractButton):
            text = button.text().replace("&", "").partition(" · ")[0]
            if text == words and button.isVisible() and button.isEnabled():
                return button
        return None

    def click(self, words: str, within: QWidget | None = None) -> None:
        if (button := self.button(words, within)) is None:
            sys.exit(f"There is no button “{words}” to click. {self.shell.notices.text}")
        QTest.mouseClick(button, LEFT, pos=QPoint(10, button.height() // 2))

    def choose(self, text: str) -> None:
        """Chooses this entry in whichever visible drop-down list has it."""
        for box in self.window.findChildren(QComboBox):
            if box.isVisible() and (index := box.findText(text)) >= 0:
                box.setCurrentIndex(index)
                box.activated.emit(index)
                return
        sys.exit(f"No list offers “{text}”.")

    def export(self, keys: str, name: str) -> Path:
        """Presses the keys of an export, and answers its file dialog with this name."""
        path = self.folder / name
        with patch.object(QFileDialog, "getSaveFileName", return_value=(str(path), "")):
            self.press(keys)
        self.wait(path.exists)
        return path

    def paint(self, view: SpectrogramView, start_s: float, end_s: float) -> None:
        """Drags the Time span tool across the spectrogram."""
        start, end = (view.to_point(time_s, 1000).toPoint() for time_s in (start_s, end_s))
        self.press("T")
        QTest.mousePress(view.canvas, LEFT, pos=start)
        QTest.mouseMove(view.canvas, end)
        QTest.mouseRelease(view.canvas, LEFT, pos=end)
        QApplication.sendEvent(view.canvas, QEvent(QEvent.Type.Leave))

    def wait(self, done: Callable[[], object] = lambda: True) -> None:
        """Until `done`, with nothing left to repair or draw."""
        deadline, calm = time.monotonic() + PATIENCE_S, 0
        while calm < 8:
            if time.monotonic() > deadline:
                self.window.grab().save(stuck := str(Path(tempfile.gettempdir(), "stuck.png")))
                sys.exit(f"The window did not settle: see {stuck}. {self.shell.notices.text}")
            loop = QEventLoop()
            QTimer.singleShot(100, loop.quit)
            loop.exec()
            calm = calm + 1 if self._idle() and done() else 0

    def picture(self, keep_message: bool = False) -> QPixmap:
        if not keep_message:
            self.shell.notices.dismiss()
        self.wait()
        return self.window.grab()

    def close(self) -> None:
        self.session.clear()
        self.window.close()

    def _idle(self) -> bool:
        canvases = (each for each in self.window.findChildren(Canvas) if each.isVisible())
        return (
            not self.shell.notices.tasks
            and not any(
                track.repairs.busy or track.repairs.staging for track in self.session.tracks
            )
            and all(canvas.picture.complete for canvas in canvases)
        )


def excerpt(name: str, start_s: float, seconds: float) -> np.ndarray:
    samples = read(name, RATE)[round(start_s * RATE) :][: round(seconds * RATE)]
    return samples * (0.4 / np.abs(samples).max())


def stretched(sound: np.ndarray, times_s: np.ndarray, new_times_s: np.ndarray) -> np.ndarray:
    """The sound at another tempo, with each of `times_s` moved to its place in `new_times_s`."""
    path = Alignment(new_times_s, times_s, np.ones(len(times_s), bool))
    length = ArrayAudio(np.zeros((round(new_times_s[-1] * RATE), 1), np.float32), RATE)
    result = stretch_onto(ArrayAudio(sound, RATE), path, length)
    return result.read(0, result.length)
