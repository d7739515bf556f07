import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from dsp.audio.source import ArrayAudio
from dsp.compare.alignment import Alignment
from gui import theme
from gui.views.compare.inspector import LEFT_MARGIN, Inspector

RATE = 8000
SOUND = np.random.default_rng(0).normal(0, 0.1, 10 * RATE)


@pytest.fixture
def pane(qtbot):
    pane = Inspector()
    qtbot.addWidget(pane)
    pane.resize(LEFT_MARGIN + 800, 170)
    pane.show()
    path = Alignment(np.array([0, 8, 10.0]), np.array([0, 4, 4.0]), np.array([1, 1, 0], bool))
    pane.set_pair(ArrayAudio(SOUND, RATE), ArrayAudio(SOUND[: 4 * RATE] / 2, RATE), path, [(4, 2)])
    return pane


def open_tab(qtbot, pane, index):
    qtbot.mouseClick(pane.tabs, Qt.MouseButton.LeftButton, pos=pane.tabs.tabRect(index).center())
    qtbot.waitUntil(lambda: pane.ready, timeout=60000)


def test_the_charts_speak_plainly(qtbot, pane):
    open_tab(qtbot, pane, 0)
    assert pane.path.read_out(6) == "0:06.00 in the reference is 0:03.00 in the take"
    picture = pane.path.grab().toImage()
    pin = pane.path.point(4, 2) * picture.devicePixelRatio()
    assert picture.pixelColor(pin.toPoint()).name() == theme.WARNING
    open_tab(qtbot, pane, 1)
    assert "100% faster" in pane.tempo.read_out(4)
    assert "does not play" in pane.tempo.read_out(9)
    open_tab(qtbot, pane, 2)
    assert "softer" in pane.loudness.read_out(4)


@pytest.mark.parametrize("index", [1, 3])
def test_a_click_seeks_and_the_wheel_zooms_about_the_pointer(qtbot, pane, index):
    open_tab(qtbot, pane, index)
    with qtbot.assertNotEmitted(pane.time_range_changed):
        pane.set_time_range(2, 6)
    target = pane.tempo if index == 1 else pane.difference.canvas
    qtbot.wait(20)
    at = target.mapFrom(pane, QPoint(LEFT_MARGIN + 200, 100))
    with qtbot.waitSignal(pane.seek_requested) as seek:
        qtbot.mouseClick(target, Qt.MouseButton.LeftButton, pos=at)
    assert seek.args == pytest.approx([3])
    wheel = QWheelEvent(
        QPointF(at), QPointF(at), QPoint(), QPoint(0, 120), Qt.MouseButton.NoButton,
        Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False,
    )  # fmt: skip
    with qtbot.waitSignal(pane.time_range_changed) as zoom:
        QApplication.sendEvent(target, wheel)
    assert zoom.args == pytest.approx([2.2, 5.4])


def test_the_difference_follows_a_new_take_and_clears(qtbot, pane):
    open_tab(qtbot, pane, 3)
    repaired = SOUND.copy()
    repaired[4 * RATE : 5 * RATE] /= 10
    pane.set_pair(ArrayAudio(SOUND, RATE), ArrayAudio(repaired, RATE), Alignment.identity(10))
    picture = pane.difference.picture
    qtbot.waitUntil(lambda: pane.ready and picture.describe(4.5, 1000) == "take 20.0 dB softer")
    qtbot.waitUntil(lambda: picture.describe(9, 1000) == "equally loud")
    pane.set_pair(None, None, None)
    assert pane.message.isVisible() and not pane.difference.isVisible()


def test_similarity_finds_a_note_in_the_other_take_and_its_repeat(qtbot, pane):
    def tune(*notes):
        times = np.arange(2 * RATE) / RATE
        sound = np.concatenate([np.sin(2 * np.pi * hz * times) for hz in notes])
        return ArrayAudio(0.3 * sound + SOUND / 100, RATE)

    def likest_s(time_s):
        qtbot.waitUntil(lambda: pane.ready, timeout=60000)
        assert not pane.similarity.grab().isNull()
        return float(pane.similarity.read_out(time_s).split(":")[-1])

    reference, take = tune(300, 500, 700, 300, 900), tune(700, 900, 300, 500, 700)
    pane.set_pair(reference, take, Alignment.identity(10))
    open_tab(qtbot, pane, 4)
    assert 4 <= likest_s(1) <= 6
    pane.choices.sides.setCurrentText("Reference only")
    assert 6 <= likest_s(1) <= 8
    pane.choices.sides.setCurrentText("Take only")
    assert 8 <= likest_s(1) <= 10
    before = pane.similarity.values
    pane.choices.feature.setCurrentText("Degree")
    assert 8 <= likest_s(1) <= 10 and not np.array_equal(before, pane.similarity.values)


def test_similarity_offers_every_feature_and_distance():
    from dsp.compare.similar import DISTANCE, FEATURE
    from gui.views.compare.inspector.similarity import DISTANCES, FEATURES

    assert (set(FEATURES), set(DISTANCES)) == (set(FEATURE.options), set(DISTANCE.options))
