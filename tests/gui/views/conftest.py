"""A real window on a short piece whose clean signal is known, and a user to work it."""

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from gui import workers
from gui.views.shell import dialogs
from gui.views.window.main_window import MainWindow

RATE = 16000


class User:
    def __init__(self, qtbot, monkeypatch, folder):
        self.qtbot, self.monkeypatch = qtbot, monkeypatch
        times = np.arange(RATE // 2) / RATE
        notes = [
            sum(np.sin(2 * np.pi * hz * k * times) / k for k in (1, 2, 3)) * np.hanning(len(times))
            for hz in (220, 277, 330, 440)
        ]
        self.clean = 0.15 * np.tile(np.concatenate(notes), 3)[:, None] * [1.0, 0.7]
        noisy = self.clean.copy()
        burst = np.random.default_rng(0).normal(0, 0.12, (RATE // 4, 2))
        noisy[3 * RATE : 3 * RATE + len(burst)] += burst  # from 3 to 3.25 s
        self.path = folder / "take.wav"
        soundfile.write(self.path, noisy, RATE, "FLOAT")
        self.noisy = soundfile.read(self.path, dtype="float32")[0]
        self.questions, self.answer = [], dialogs.Button.Discard
        monkeypatch.setattr(dialogs, "ask", self._reply)
        self.window = MainWindow()
        self.session, self.shell = self.window.session, self.window.shell
        self.repair = self.window.workspace
        with qtbot.waitActive(self.window):
            self.window.show()
            self.window.activateWindow()

    def _reply(self, parent, text, buttons, default):
        self.questions.append(text)
        return self.answer

    @property
    def track(self):
        return self.session.current

    @property
    def regions(self):
        return list(self.track.regions.values())

    def open(self, *paths):
        self.window.documents.open(paths or [self.path])
        self.wait()

    def wait(self):
        def idle():
            return not (
                self.shell.notices.tasks or any(t.repairs.busy for t in self.session.tracks)
            )

        self.qtbot.waitUntil(idle, timeout=60_000)
        self.qtbot.wait(1)

    def press(self, keys):
        QTest.keySequence(self.window.focusWidget() or self.window, QKeySequence(keys))

    def drag(self, *points, shift=False):
        """Drag through `points`, each (seconds, hertz) or a position on the canvas."""
        view, left = self.repair.view, Qt.MouseButton.LeftButton
        held = Qt.KeyboardModifier.ShiftModifier if shift else Qt.KeyboardModifier.NoModifier
        pixels = [(view.to_point(*p) if isinstance(p, tuple) else p).toPoint() for p in points]
        QTest.mousePress(view.canvas, left, held, pixels[0])
        for pixel in pixels[1:]:
            QTest.mouseMove(view.canvas, pixel)
        view.canvas.repaint()
        QTest.mouseRelease(view.canvas, left, held, pixels[-1])

    def paint_the_noise(self):
        self.press("T")
        self.drag((2.97, 1000), (3.28, 1000))

    def will_choose(self, path):
        for name in ("getSaveFileName", "getOpenFileName"):
            self.monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))

    def export(self, path):
        self.will_choose(path)
        self.press("Ctrl+E")
        self.wait()

    def heard(self):
        player = self.shell.player
        return player.sources[player.selected].read(0, len(self.noisy))


@pytest.fixture
def newcomer(qtbot, monkeypatch, tmp_path):
    """A user in front of the empty window."""
    user = User(qtbot, monkeypatch, tmp_path)
    yield user
    for task in list(user.shell.notices.tasks):
        task.cancel()
    user.answer = dialogs.Button.Discard
    user.window.close()
    workers.shut_down()
    user.window.deleteLater()


@pytest.fixture
def user(newcomer):
    """A user who has opened the piece."""
    newcomer.open()
    return newcomer
