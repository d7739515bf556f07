"""Retakes the manual's pictures from the real window: `python -m docs.screenshots [NAME ...]`.

It needs the benchmarks' recordings, and an audio device or the window's warning will show. It needs
no display, and leaves your own settings alone.
Each picture's caption credits its sound: change the two together.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
import soundfile
from PySide6.QtCore import QEvent, QEventLoop, QRect, Qt, QTimer
from PySide6.QtGui import QColor, QKeySequence, QPainter, QPixmap
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.material import read
from dsp import ArrayAudio
from dsp.compare.alignment.path import Alignment
from dsp.compare.alignment.stretch import stretch_onto
from gui import theme, workers
from gui.app import make_application
from gui.views.compare.workspace import CompareWorkspace
from gui.views.morph.workspace import MorphWorkspace
from gui.views.repair.workspace import RepairWorkspace
from gui.views.separate.workspace import SeparateWorkspace
from gui.views.shell.workspace import Workspace
from gui.views.window.main_window import MainWindow
from gui.widgets.canvas import Canvas

IMAGES = Path(__file__).with_name("images")
RATE, SIZE, PATIENCE_S = 44100, (1280, 760), 300
LEFT = Qt.MouseButton.LeftButton
CHOIR = "live/victoria-o-vos-omnes-tudor.ogg"
Kind = TypeVar("Kind", bound=Workspace)


class Noise(NamedTuple):
    name: str
    file: str
    start_s: float
    seconds: float


# No network learned from these, or from the choir.
NOISES = (
    Noise("Cough", "noise/test/cough/cough027.flac", 5.0, 0.9),
    Noise("Door", "field/noise/door-slam/berklee-slam-med.mp3", 8.0, 1.0),
    Noise("Phone", "field/noise/phone/berklee-modern-phone1.mp3", 11.5, 1.3),
)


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
        workspace = next(each for each in self.window.workspaces if isinstance(each, kind))
        self.window.show_workspace(workspace)
        self.window.hints.hide()
        self.wait()
        return workspace

    def press(self, keys: str) -> None:
        QTest.keySequence(self.window.focusWidget() or self.window, QKeySequence(keys))

    def wait(self, done: Callable[[], object] = lambda: True) -> None:
        """Until `done`, with nothing left to repair or draw."""
        deadline, calm = time.monotonic() + PATIENCE_S, 0
        while calm < 8:
            if time.monotonic() > deadline:
                sys.exit(f"The window did not settle. {self.shell.notices.text}")
            loop = QEventLoop()
            QTimer.singleShot(100, loop.quit)
            loop.exec()
            calm = calm + 1 if self._idle() and done() else 0

    def picture(self) -> QPixmap:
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
            and not any(track.repairs.busy for track in self.session.tracks)
            and all(canvas.picture.complete for canvas in canvases)
        )


def excerpt(name: str, start_s: float, seconds: float) -> np.ndarray:
    samples = read(name, RATE)[round(start_s * RATE) :][: round(seconds * RATE)]
    return samples * (0.4 / np.abs(samples).max())


def concert() -> np.ndarray:
    """The choir, with each noise as loud as the music under it."""
    sound = excerpt(CHOIR, 20, 15)
    for _, file, start_s, seconds in NOISES:
        noise = excerpt(file, 0, seconds)
        noise *= np.minimum(np.arange(len(noise))[::-1] / (0.1 * RATE), 1)[:, None]
        music = sound[round(start_s * RATE) :][: len(noise)]
        music += noise * (music.std() / noise.std())
    return sound * (0.7 / np.abs(sound).max())


def paint(desk: Desk, workspace: RepairWorkspace, noise: Noise) -> None:
    """Drag the Time span tool over the noise."""
    name, _, start_s, seconds = noise
    view = workspace.view
    start, end = (view.to_point(s, 1000).toPoint() for s in (start_s - 0.05, start_s + seconds))
    desk.press("T")
    QTest.mousePress(view.canvas, LEFT, pos=start)
    QTest.mouseMove(view.canvas, end)
    QTest.mouseRelease(view.canvas, LEFT, pos=end)
    QApplication.sendEvent(view.canvas, QEvent(QEvent.Type.Leave))
    track = desk.session.tracks[0]
    assert track.selected is not None
    track.rename(track.selected, name)
    desk.wait()


def before_after(desk: Desk) -> QPixmap:
    workspace = desk.open({"Concert": concert()}, RepairWorkspace)
    view, strip = workspace.view, 28
    desk.window.resize(SIZE[0] + 200, 620)
    desk.wait()
    view.canvas.overlays.clear()
    before = view.grab()
    for noise in NOISES:
        paint(desk, workspace, noise)
    desk.press("Home")
    desk.wait()
    after, height = view.grab(), before.height() + strip
    picture = QPixmap(before.width(), 2 * height)
    picture.fill(QColor(theme.BACKGROUND))
    with QPainter(picture) as painter:
        font = painter.font()
        font.setPixelSize(15)
        painter.setFont(font)
        painter.setPen(QColor(theme.TEXT))
        centred = Qt.AlignmentFlag.AlignCenter
        for top, title, half in ((0, "Before", before), (height, "After", after)):
            painter.drawPixmap(0, top + strip, half)
            painter.drawText(QRect(0, top, view.canvas.x(), strip), centred, title)
        painter.setPen(QColor(theme.ACCENT))
        for name, _, start_s, seconds in NOISES:
            middle = view.canvas.x() + round(view.to_point(start_s + seconds / 2, 1000).x())
            painter.drawText(QRect(middle - 50, 0, 100, strip), centred, name)
    return picture


def repair(desk: Desk) -> QPixmap:
    workspace = desk.open({"Concert": concert()}, RepairWorkspace)
    paint(desk, workspace, NOISES[-1])
    desk.press("Ctrl+F")
    suggestions, previews = desk.session.tracks[0].suggestions, workspace.reviewing.previews
    desk.wait(lambda: not (suggestions.searching or previews.busy))
    desk.press("N")
    desk.wait(lambda: not previews.busy)
    desk.shell.player.pause()
    desk.press("Home")
    workspace.view.timeline.show_times(4.6, 13)
    return desk.picture()


def whole_track(desk: Desk) -> QPixmap:
    speech = excerpt("music/speech.ogg", 0, 15)
    times = np.arange(len(speech))[:, None] / RATE
    hum = sum(0.01 / k * np.sin(2 * np.pi * 50 * k * times) for k in range(1, 12))
    workspace = desk.open({"Talk": speech + hum}, RepairWorkspace)
    desk.wait(lambda: desk.shell.notices.message)
    notice = desk.shell.notices.message
    assert notice is not None
    notice.button.click()
    desk.wait()
    workspace.view.canvas.setFocus()
    desk.press("B")  # to the original, in which the hum shows
    return desk.picture()


def compare(desk: Desk) -> QPixmap:
    first = excerpt("music/celesta.ogg", 0, 40)
    times = np.linspace(0, len(first) / RATE, 200)
    slower = 1.1 * times + 0.5 * np.sin(2 * np.pi * times / 20)
    path = Alignment(slower, times, np.ones(len(times), bool))
    length = ArrayAudio(np.zeros((round(slower[-1] * RATE), 1), np.float32), RATE)
    second = stretch_onto(ArrayAudio(first, RATE), path, length)
    takes = {"Concert": first, "Rehearsal": 0.8 * second.read(0, second.length)}
    workspace = desk.open(takes, CompareWorkspace)
    desk.wait(lambda: not workspace.aligned.aligning)
    workspace.beats.find.trigger()
    desk.wait()
    workspace.comping.use(workspace.aligned.takes[1], 14, 24)
    workspace.panel.show_page("Comp")
    desk.wait(lambda: workspace.inspector.ready and not workspace.comping.busy)
    return desk.picture()


def separate(desk: Desk) -> QPixmap:
    workspace = desk.open({"Song": excerpt("music/song.ogg", 20, 20)}, SeparateWorkspace)
    desk.window.resize(SIZE[0], 860)  # room for all the settings
    workspace.rack.fold.button.click()
    workspace.run_button.click()
    desk.wait(lambda: workspace.stems.whole)
    return desk.picture()


def morph(desk: Desk) -> QPixmap:
    files = {"Violin": "notes/violin-B3.wav", "Trumpet": "notes/trumpet-A4.wav"}
    workspace = desk.open({name: read(f, RATE, 1) for name, f in files.items()}, MorphWorkspace)
    desk.wait(lambda: not workspace.renderer.busy)
    return desk.picture()


SCENES = {
    scene.__name__.replace("_", "-"): scene
    for scene in (before_after, repair, whole_track, compare, separate, morph)
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(SCENES):
        sys.exit(f"There is no picture {min(unknown)}. Choose from {', '.join(SCENES)}.")
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    make_application()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        try:
            for name in names or SCENES:
                folder = Path(scratch, name)
                folder.mkdir()
                os.environ["STILLROOM_HOME"] = str(folder)
                desk = Desk(folder)
                if not SCENES[name](desk).save(str(IMAGES / f"{name}.png")):
                    sys.exit(f"Cannot write {name}.png in {IMAGES}.")
                desk.close()
                print(f"{name}.png")
        finally:
            workers.shut_down()


if __name__ == "__main__":
    main(sys.argv[1:])
