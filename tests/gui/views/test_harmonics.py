import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from gui.widgets.tile_source import DegreeSource, LevelSource


def hover(qtbot, widget, at):
    qtbot.mouseMove(widget, at + QPoint(0, 1))
    qtbot.mouseMove(widget, at)


def test_a_partial_shows_through_the_noise_and_painting_still_works(qtbot, user):
    view = user.repair.view
    view.timeline.show_times(2, 4)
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
    view, analyser = user.repair.view, user.window.analyser
    hover(qtbot, view.canvas, view.to_point(0.25, 220).toPoint())
    qtbot.wait(30)
    assert analyser.chart is None
    user.press("I")
    qtbot.wait(30)
    hover(qtbot, view.canvas, view.to_point(1.75, 880).toPoint())
    qtbot.waitUntil(lambda: analyser.ready, timeout=60_000)
    hz, level = re.search(r"(\S+) Hz, A5 .* −(\d+) dB", analyser.caption.text()).groups()
    assert float(hz) == pytest.approx(880, abs=0.3) and level == "24"
    analyser.links.click()
    hover(qtbot, view.canvas, view.to_point(1.75, 440).toPoint())
    qtbot.waitUntil(lambda: analyser.ready, timeout=60_000)
    assert "438 Hz has" in analyser.caption.text()
    needed = user.window.minimumSizeHint()
    assert needed.width() <= 1280 and needed.height() <= 690
    user.press("I")
    assert analyser.isHidden()


def test_the_spectrum_of_a_selection_is_saved_with_the_original_beside_it(qtbot, user, tmp_path):
    analyser = user.window.analyser
    user.paint_the_noise()
    user.wait()
    user.track.timeline.point(None)
    user.track.timeline.select((3.0, 3.25))
    user.press("I")
    qtbot.waitUntil(lambda: analyser.ready, timeout=60_000)
    for action, name in zip(analyser.chart.actions(), ("s.csv", "s.svg"), strict=False):
        user.will_choose(tmp_path / name)
        action.trigger()
        user.wait()
    table = np.genfromtxt(tmp_path / "s.csv", delimiter=",", names=True)
    treble = table[table["hz"] > 3000]
    assert np.median(treble["original_db"] - treble["level_db"]) > 10
    drawing = ElementTree.parse(tmp_path / "s.svg").getroot()
    assert drawing.tag.endswith("svg") and "1k" in "".join(drawing.itertext())


def test_launching_loads_neither_numba_nor_pyqtgraph():
    code = (
        "import sys, gui.app as a; app = a.make_application(); window = a.MainWindow(); "
        "sys.exit('numba' in sys.modules or 'pyqtgraph' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
