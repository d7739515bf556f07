"""The one picture at the top of each page of the manual."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap

from benchmarks.material import read
from docs.screenshots.desk import CHOIR, RATE, SIZE, Desk, excerpt, stretched
from gui import theme
from gui.views.compare.workspace import CompareWorkspace
from gui.views.morph.workspace import MorphWorkspace
from gui.views.repair.workspace import RepairWorkspace
from gui.views.separate.workspace import SeparateWorkspace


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
    desk.paint(workspace.view, start_s - 0.05, start_s + seconds)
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
    takes = {"Concert": first, "Rehearsal": 0.8 * stretched(first, times, slower)}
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


PAGES = {
    scene.__name__.replace("_", "-"): scene
    for scene in (before_after, repair, whole_track, compare, separate, morph)
}
