"""One tune at any pace, and gestures on the stack of takes."""

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTabBar

RATE, SLOWER = 16000, 1.25
LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


def tune(note_s):
    times = np.arange(round(note_s * RATE)) / RATE
    shape = np.exp(-3 * times) * np.minimum(1, 200 * times) * np.minimum(1, 100 * times[::-1])
    pitches = 220 * 2 ** (np.random.default_rng(1).integers(0, 24, 40) / 12)
    notes = [sum(np.sin(2 * np.pi * hz * k * times) / k for k in (1, 2, 3)) for hz in pitches]
    return 0.2 * np.concatenate([note * shape for note in notes])


def show(user, index=1):
    user.window.findChild(QTabBar).setCurrentIndex(index)
    user.qtbot.wait(1)
    return user.window.workspace


def settle(user):
    user.qtbot.waitUntil(lambda: not user.window.workspace.aligned.aligning, timeout=120_000)


def point(compare, index, own_s):
    lane = compare.stack.lanes[index]
    return QPoint(round(float(lane.x_of(own_s))), lane.rect.center().y())


def drag(compare, start, end):
    QTest.mousePress(compare.stack, LEFT, pos=start)
    QTest.mouseMove(compare.stack, end)
    compare.stack.repaint()
    QTest.mouseRelease(compare.stack, LEFT, pos=end)
