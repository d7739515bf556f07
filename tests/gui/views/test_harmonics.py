import subprocess
import sys

from PySide6.QtCore import QPoint, Qt

from gui.widgets.tile_source import DegreeSource, LevelSource


def hover(qtbot, widget, at):
    qtbot.mouseMove(widget, at + QPoint(0, 1))
    qtbot.mouseMove(widget, at)


def test_a_partial_shows_through_the_noise_and_painting_still_works(qtbot, user):
    view = user.repair.view
    view.set_time_range(2, 4)
    qtbot.mouseClick(user.repair.pictures.kinds.buttons["Harmonics"], Qt.MouseButton.LeftButton)
    qtbot.waitUntil(lambda: view.picture.complete, timeout=60_000)
    partial, noise = (int(view.picture.describe(3.18, hz).split()[0]) for hz in (328, 3000))
    assert partial > 4 * noise and view.time_range() == (2, 4)
    user.paint_the_noise()
    user.wait()
    assert len(user.regions) == 1 and isinstance(view.picture.source, DegreeSource)
    user.press("G")
    qtbot.waitUntil(lambda: view.picture.describe(2.2, 220).endswith("dB"))
    assert isinstance(view.picture.source, LevelSource)


def test_the_spectrum_follows_the_cursor_only_while_shown(qtbot, user):
    view, links = user.repair.view, user.repair.pictures.links
    hover(qtbot, view.canvas, view.to_point(0.25, 220).toPoint())
    qtbot.wait(30)
    assert links.graph is None
    user.press("I")
    qtbot.wait(30)
    hover(qtbot, view.canvas, view.to_point(1.75, 440).toPoint())
    qtbot.waitUntil(lambda: links.ready, timeout=60_000)
    assert "438 Hz has" in links.caption()
    needed = user.window.minimumSizeHint()
    assert needed.width() <= 1280 and needed.height() <= 690
    user.press("I")
    assert links.isHidden()


def test_launching_does_not_load_numba():
    code = "import sys, gui.app, gui.views.compare.workspace; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
