"""Whatever a user does in any workspace, undoing all of it restores the project and its sound.

STILLROOM_WALKS=50 takes more walks.
"""

import os
import random

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QInputDialog,
    QWidget,
)

STEPS = 20  # in each visit; a walk visits each workspace twice
Key, LEFT = Qt.Key, Qt.MouseButton.LeftButton
KEYS = (Key.Key_Up, Key.Key_Down, Key.Key_Home, Key.Key_End, Key.Key_Right, Key.Key_Delete)


class Walker:
    """It finds the controls by looking at the window, so new ones are walked too."""

    def __init__(self, user, seed):
        self.user, self.window, self.random = user, user.window, random.Random(seed)

    def step(self):
        moves = [self.switch, self.drag, self.click, self.choose, self.turn, self.menu, self.edit]
        self.random.choices(moves, [1, 7, 3, 4, 3, 3, 2])[0]()
        self.user.qtbot.wait(self.random.choice([1, 1, 1, 25]))
        while opened := QApplication.activePopupWidget() or QApplication.activeModalWidget():
            opened.close()

    def pick(self, kind, wanted=lambda widget: True):
        page = self.window.workspace
        found = [
            widget
            for part in (page, page.tool_bar, page.side_panel)
            for widget in part.findChildren(kind)
            if widget.isVisible() and widget.isEnabled() and wanted(widget)
        ]
        return self.random.choice(found) if found else None

    def switch(self):
        if self.user.session.tracks:
            self.user.session.set_current(self.random.choice(self.user.session.tracks))

    def drag(self):
        def is_surface(widget):
            draws = "mousePressEvent" in vars(type(widget)) and widget.width() > 300
            return draws or widget is self.user.repair.view.canvas

        widget = self.pick(QWidget, is_surface)
        if (rows := self.pick(QAbstractItemView)) and self.random.random() < 0.2:
            widget = rows.viewport()
        if widget:
            x, y = self.random.randrange(widget.width()), self.random.randrange(widget.height())
            spread = self.random.randint
            points = [QPoint(x + spread(-50, 50), y + spread(-50, 50)) for _ in range(3)]
            if self.random.random() < 0.15:
                QTest.mouseDClick(widget, LEFT, pos=QPoint(x, y))
            QTest.mousePress(widget, LEFT, pos=QPoint(x, y))
            for point in points:
                QTest.mouseMove(widget, point)
            if self.random.random() < 0.1:
                self.edit()  # with the button still down
            QTest.mouseRelease(widget, LEFT, pos=points[-1])

    def click(self):
        if button := self.pick(QAbstractButton, lambda b: not getattr(b, "menu", bool)()):
            button.click()

    def choose(self):
        if box := self.pick(QComboBox):
            QTest.keyClick(box, self.random.choice(KEYS[:4]))

    def turn(self):
        def takes_keys(widget):
            return "keyPressEvent" in vars(type(widget)) or widget.inherits("QAbstractSlider")

        if widget := self.pick(QWidget, takes_keys):
            QTest.keyClick(widget, self.random.choice(KEYS))

    def menu(self):
        menus = self.window.workspace.menus().values() if self.user.session.tracks else ()
        if actions := [a for menu in menus for a in menu if a and a.isEnabled()]:
            self.random.choice(actions).trigger()

    def edit(self):
        commands = self.window.commands
        actions = [commands.undo, commands.redo, commands.close_track]
        self.random.choices(actions, [4, 3, 1])[0].trigger()
        if not self.user.session.tracks:
            commands.undo.trigger()


def sounds(user):
    user.window.show_workspace(user.repair)
    heard = []
    for track in user.session.tracks:
        user.session.set_current(track)
        user.wait()
        heard.append(user.repair.exports()[0].render(lambda _: None).read(0, 96000))
        user.shell.player.select(list(user.shell.player.sources)[1])
        heard.append(user.heard())
    return np.concatenate(heard, axis=None)


@pytest.mark.parametrize("seed", range(int(os.environ.get("STILLROOM_WALKS", "1"))))
def test_undoing_everything_restores_the_start(user, monkeypatch, tmp_path, seed):
    for name in ("getSaveFileName", "getOpenFileName", "getOpenFileNames"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: ("", ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: "")
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: ("", False))
    monkeypatch.setattr(QDialog, "exec", lambda _: 0)
    session, undo = user.session, user.session.undo
    user.paint_the_noise()
    soundfile.write(tmp_path / "other.wav", user.clean[4000:], 16000)
    soundfile.write(tmp_path / "third.wav", user.clean[:24000, 0], 22050)
    user.open(tmp_path / "other.wav", tmp_path / "third.wav")
    session.save(tmp_path / "start.stillroom")
    undo.clear()
    start, sound = session.project(), sounds(user)

    walker = Walker(user, seed)
    for workspace in walker.random.sample(user.window.workspaces * 2, 8):
        user.window.show_workspace(workspace)
        for _ in range(STEPS):
            walker.step()
    end, steps = session.project(), undo.index()
    assert undo.count() > 0
    undo.setIndex(0)
    assert session.project() == start
    undo.setIndex(steps)
    assert session.project() == end
    while undo.canUndo():
        user.window.commands.undo.trigger()
    assert not session.modified
    assert np.array_equal(sounds(user), sound)
