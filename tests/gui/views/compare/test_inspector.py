import re

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from dsp.audio.source import ArrayAudio
from dsp.compare.alignment.path import Alignment
from dsp.compare.differences.charts import Pair
from gui import theme
from gui.timeline import Timeline
from gui.views.compare.inspector import Inspector
from gui.widgets.axes import AXIS_WIDTH

RATE = 8000
SOUND = np.random.default_rng(0).normal(0, 0.1, 10 * RATE)


@pytest.fixture
def pane(qtbot):
    pane = Inspector()
    qtbot.addWidget(pane)
    pane.resize(AXIS_WIDTH + 800, 250)
    pane.show()
    path = Alignment(np.array([0, 8, 10.0]), np.array([0, 4, 4.0]), np.array([1, 1, 0], bool))
    show(pane, ArrayAudio(SOUND, RATE), ArrayAudio(SOUND[: 4 * RATE] / 2, RATE), path, [(4, 2)])
    return pane


def show(pane, reference, take, path, pins=()):
    pane.set_pair(Pair(reference, take, path), Timeline(pane, reference), pins)


def read_out(pane, time_s):
    return pane.pane.read_out(pane.pane.pair, time_s)


def turn_wheel(target, at):
    wheel = QWheelEvent(
        QPointF(at), QPointF(at), QPoint(), QPoint(0, 120), Qt.MouseButton.NoButton,
        Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False,
    )  # fmt: skip
    QApplication.sendEvent(target, wheel)


def open_tab(qtbot, pane, title):
    index = [each.title for each in pane.panes].index(title)
    qtbot.mouseClick(pane.tabs, Qt.MouseButton.LeftButton, pos=pane.tabs.tabRect(index).center())
    qtbot.waitUntil(lambda: pane.ready, timeout=60000)


def test_the_charts_speak_plainly(qtbot, pane):
    open_tab(qtbot, pane, "Path")
    assert read_out(pane, 6) == "0:06.00 in the reference is 0:03.00 in the take"
    picture = pane.pane.grab().toImage()
    pin = pane.pane.chart.box.mapViewToScene(QPointF(4, 2)) * picture.devicePixelRatio()
    assert picture.pixelColor(pin.toPoint()).name() == theme.WARNING
    open_tab(qtbot, pane, "Tempo")
    assert "100% faster" in read_out(pane, 4)
    assert "does not play" in read_out(pane, 9)
    open_tab(qtbot, pane, "Loudness")
    ours, theirs = (float(db) for db in re.findall(r"−([\d.]+) dB", read_out(pane, 4)))
    assert theirs - ours == pytest.approx(6, abs=0.5)


@pytest.mark.parametrize("title", ["Tempo", "Spectra"])
def test_a_click_seeks_and_the_wheel_zooms_about_the_pointer(qtbot, pane, title):
    open_tab(qtbot, pane, title)
    timeline = pane.ruler.timeline
    timeline.show_times(2, 6)
    target = pane.pane.glass if title == "Tempo" else pane.pane.view.canvas
    qtbot.wait(20)
    at = target.mapFrom(pane, QPoint(AXIS_WIDTH + 200, 100))
    with qtbot.waitSignal(timeline.seek_requested) as seek:
        qtbot.mouseClick(target, Qt.MouseButton.LeftButton, pos=at)
    assert seek.args == pytest.approx([3])
    turn_wheel(target, at)
    assert (timeline.view.start_s, timeline.view.end_s) == pytest.approx((2.2, 5.4))


def test_an_axis_zooms_by_itself_until_it_is_reset(qtbot, pane):
    open_tab(qtbot, pane, "Loudness")
    chart = pane.pane.chart
    fitted = np.ptp(chart.box.viewRange()[1])
    turn_wheel(chart.viewport(), QPoint(40, 50))
    pane.ruler.timeline.show_times(2, 6)
    assert np.ptp(chart.box.viewRange()[1]) < 0.9 * fitted and chart.box.viewRange()[0] == [2, 6]
    qtbot.mouseDClick(chart.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(40, 50))
    assert np.ptp(chart.box.viewRange()[1]) == pytest.approx(fitted)


def test_the_difference_follows_a_new_take_and_clears(qtbot, pane):
    open_tab(qtbot, pane, "Spectra")
    repaired = SOUND.copy()
    repaired[4 * RATE : 5 * RATE] /= 10
    show(pane, ArrayAudio(SOUND, RATE), ArrayAudio(repaired, RATE), Alignment.identity(10))
    picture = pane.pane.view.picture
    qtbot.waitUntil(lambda: pane.ready and picture.describe(4.5, 1000) == "take 20.0 dB softer")
    qtbot.waitUntil(lambda: picture.describe(9, 1000) == "equally loud")
    pane.set_pair(None, None)
    assert pane.message.isVisible() and not pane.pane.isVisible()


def test_similarity_finds_a_note_in_the_other_take_and_its_repeat(qtbot, pane):
    def tune(*notes):
        times = np.arange(2 * RATE) / RATE
        sound = np.concatenate([np.sin(2 * np.pi * hz * times) for hz in notes])
        return ArrayAudio(0.3 * sound + SOUND / 100, RATE)

    def likest_s(time_s):
        qtbot.waitUntil(lambda: pane.ready, timeout=60000)
        assert not pane.pane.grab().isNull()
        return float(read_out(pane, time_s).split(":")[-1])

    reference, take = tune(300, 500, 700, 300, 900), tune(700, 900, 300, 500, 700)
    show(pane, reference, take, Alignment.identity(10))
    open_tab(qtbot, pane, "Similarity")
    assert 4 <= likest_s(1) <= 6
    pane.pane.sides.setCurrentText("Reference only")
    assert 6 <= likest_s(1) <= 8
    pane.pane.sides.setCurrentText("Take only")
    assert 8 <= likest_s(1) <= 10
    before = pane.pane.likeness.values
    pane.pane.feature.setCurrentText("Degree")
    assert 8 <= likest_s(1) <= 10 and not np.array_equal(before, pane.pane.likeness.values)


def test_similarity_offers_every_feature_and_distance():
    from dsp.compare.similarity.search import DISTANCE, FEATURE
    from gui.views.compare.panes.similarity import DISTANCES, FEATURES

    assert (set(FEATURES), set(DISTANCES)) == (set(FEATURE.options), set(DISTANCE.options))
