"""The window works on a screen of 960×540, and comes back where it was."""

import shutil
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, QRect

from gui.views.window.fitting import show_to_fit
from gui.views.window.main_window import MainWindow
from gui.widgets.scroller import Scroller


def is_in_sight(window, widget):
    area = QRect(widget.mapTo(window, QPoint()), widget.size())
    fits = widget.width() >= widget.minimumSizeHint().width()
    return widget.isVisible() and window.rect().contains(area) and fits


def test_export_and_the_transport_stay_in_sight_in_every_workspace(user):
    window = user.window
    user.paint_the_noise()
    window.resize(960, 480)
    for workspace in window.workspaces:
        window.show_workspace(workspace)
        user.qtbot.wait(30)
        # A workspace that is built on its first visit is laid out once more.
        user.qtbot.waitUntil(partial(is_in_sight, window, workspace.tool_bar))
        assert window.size().toTuple() == (960, 480)
        for widget in (window.export_button, user.shell.transport, workspace.tool_bar):
            assert is_in_sight(window, widget), (workspace.title, widget)
        assert user.shell.transport.height() < 60


def test_a_narrow_window_shows_one_panel_and_a_wide_one_those_not_folded(user):
    def shown():
        user.qtbot.wait(10)
        return user.window.track_list.isVisible(), user.repair.racks.isVisible()

    user.window.resize(960, 480)
    assert shown() == (False, True)
    user.press("F7")
    assert shown() == (True, False)
    user.window.resize(1280, 720)
    assert shown() == (True, True)
    user.press("F8")
    assert shown() == (True, False)


def test_the_size_and_the_folded_panels_are_remembered(user):
    user.press("F7")
    user.window.resize(user.window.width(), 555)
    user.window.close()
    again = MainWindow()
    show_to_fit(again, again.shell.preferences)
    assert again.height() == 555 and again.shell.preferences.folded_panels == ["lists"]
    again.close()


def test_no_panel_has_to_scroll_at_1280_by_720(user, tmp_path):
    user.paint_the_noise()
    user.open(Path(shutil.copy(user.path, tmp_path / "other.wav")))
    for workspace in user.window.workspaces:
        user.window.show_workspace(workspace)
        user.qtbot.wait(30)
        assert user.window.size().toTuple() == (1280, 720)
        for frame in filter(Scroller.isVisible, user.window.findChildren(Scroller)):
            bars = frame.horizontalScrollBar(), frame.verticalScrollBar()
            assert not any(bar.maximum() for bar in bars), workspace.title
