import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from dsp.audio.source import ArrayAudio
from dsp.errors import StillroomError
from gui.widgets import tiles
from gui.widgets.axes import TimeRuler, clock
from gui.widgets.display_controls import DisplayControls
from gui.widgets.overview import Overview
from gui.widgets.spectrogram import SpectrogramView

RATE = 16000
LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def tone(gain=0.1, seconds=10):
    return ArrayAudio(gain * np.sin(2 * np.pi * 440 * np.arange(seconds * RATE) / RATE), RATE)


def long_with_click():
    samples = np.zeros(600 * RATE, np.float32)
    samples[4_321_000:4_321_320] = np.random.default_rng(0).uniform(-0.5, 0.5, 320)
    return ArrayAudio(samples, RATE), 4_321_160 / RATE


@pytest.fixture
def view(qtbot):
    view = SpectrogramView()
    qtbot.addWidget(view)
    view.resize(700, 400)
    view.show()
    view.set_audio(tone())
    return view


@pytest.fixture
def brightness(qtbot, view):
    def at(time_s, hz):
        qtbot.waitUntil(lambda: view.picture.complete, timeout=30_000)
        image, point = view.canvas.grab().toImage(), view.to_point(time_s, hz).toPoint()
        return max(image.pixelColor(point + QPoint(x, 0)).lightness() for x in (-1, 0, 1))

    return at


def wheel(widget, at, notches, keys=NO_KEY):
    angle, button, phase = QPoint(0, 120 * notches), Qt.NoButton, Qt.NoScrollPhase
    QApplication.sendEvent(widget, QWheelEvent(at, at, QPoint(), angle, button, keys, phase, False))


def drag(qtbot, widget, button, start, end):
    qtbot.mousePress(widget, button, pos=start)
    qtbot.mouseMove(widget, end)
    qtbot.mouseRelease(widget, button, pos=end)


@pytest.mark.parametrize("log", [True, False])
@pytest.mark.parametrize("gain", [0.5, 0.002])
def test_a_tone_is_bright_at_its_pitch_however_quiet(view, brightness, log, gain):
    view.set_audio(tone(gain))
    view.set_log_frequency(log)
    assert brightness(5, 440) > 130
    assert brightness(5, 3000) < 20


def test_read_out(view, brightness):
    brightness(5, 440)
    text = view.read_out(view.to_point(5, 440))
    assert text.split("  ·  ") == ["0:05.000", "440.0 Hz", "A4 +0 cents", "−20 dB"]


def test_swapping_versions_keeps_the_level_scale(view, brightness):
    loud = brightness(5, 440)
    view.set_audio(tone(0.001), keep_view=True)
    assert 10 < brightness(5, 440) < loud - 60


def test_only_changed_spans_are_redrawn(view, brightness):
    before = brightness(2, 440)
    view.set_audio(tone(0), keep_view=True, changed=[(6, 7)])
    assert brightness(6.5, 440) < 10
    assert brightness(2, 440) == before


def test_a_click_survives_zooming_out_and_is_sharp_close_up(view, brightness):
    audio, click_s = long_with_click()
    view.set_audio(audio)
    assert brightness(click_s, 3000) > 60 > brightness(click_s + 10, 3000)
    view.timeline.show_times(click_s - 0.05, click_s + 0.05)
    assert brightness(click_s, 3000) > 60 > brightness(click_s + 0.018, 3000)


def test_a_damaged_stretch_is_named_and_the_rest_is_drawn(view, brightness):
    class Damaged(ArrayAudio):
        def read(self, start, stop):
            if stop > 9 * RATE:
                raise StillroomError("It is damaged there.")
            return super().read(start, stop)

    view.set_audio(Damaged(tone().samples, RATE))
    assert brightness(2, 440) > 130
    assert view.picture.problem == "It is damaged there."


@pytest.mark.parametrize("length", [1, 20])
def test_tiny_silent_recordings(view, brightness, length):
    view.set_audio(ArrayAudio(np.zeros(length), RATE))
    view.timeline.zoom(4)
    assert brightness(length / RATE / 2, 440) < 30
    assert view.time_range() == (0, length / RATE)


def test_the_cache_is_bounded(view, brightness, monkeypatch):
    monkeypatch.setattr(tiles, "CACHE_BYTES", 2**20)
    for start_s in range(9):
        view.timeline.show_times(start_s, start_s + 0.5)
        brightness(start_s + 0.2, 440)
    assert 0 < view.picture.cached_bytes <= 2**20


def test_wheel_zooms_about_the_pointer_and_middle_drag_scrolls(qtbot, view):
    at = QPointF(200, 120)
    under = view.from_point(at)
    wheel(view.canvas, at, 4)
    wheel(view.axis, at, 4)
    assert view.viewport.span_s < 5 and view.viewport.scale.high_hz < 4000
    assert view.from_point(at) == pytest.approx(under, rel=1e-4)
    drag(qtbot, view.canvas, Qt.MouseButton.MiddleButton, QPoint(200, 120), QPoint(150, 140))
    assert view.from_point(QPointF(150, 140)) == pytest.approx(under, rel=1e-4)
    wheel(view.canvas, at, -99, Qt.KeyboardModifier.ShiftModifier)
    assert view.time_range()[1] == pytest.approx(10)


def test_on_the_ruler_a_click_seeks_and_a_drag_selects(qtbot, view):
    ruler, timeline = TimeRuler(), view.timeline
    qtbot.addWidget(ruler)
    ruler.set_timeline(timeline)
    ruler.resize(1000, 22)
    with qtbot.waitSignal(timeline.seek_requested) as seek:
        qtbot.mouseClick(ruler, LEFT, pos=QPoint(250, 5))
    assert seek.args == [2.5] and timeline.selection is None
    drag(qtbot, ruler, LEFT, QPoint(600, 5), QPoint(300, 5))
    drag(qtbot, ruler, LEFT, QPoint(602, 5), QPoint(700, 5))
    assert timeline.selection == pytest.approx((3, 7))


def test_controls_and_view_follow_each_other(qtbot, view):
    controls = DisplayControls(view)
    qtbot.addWidget(controls)
    qtbot.mouseClick(controls.linear, LEFT)
    qtbot.keyClick(controls.resolution, Qt.Key.Key_Right)
    assert not view.log_frequency and view.canvas.resolution == 1
    view.set_contrast(80)
    assert controls.contrast.value() == 80
    view.set_audio(None)
    assert not controls.contrast.isEnabled()


def test_overview_finds_a_click_and_moves_the_window(qtbot):
    overview = Overview()
    qtbot.addWidget(overview)
    overview.resize(600, 48)
    overview.show()
    audio, click_s = long_with_click()
    overview.set_audio(audio)
    qtbot.waitUntil(lambda: overview.picture.complete, timeout=30_000)
    image = overview.grab().toImage()
    ink = [image.pixelColor(x, 6).lightness() for x in range(5, 595)]
    assert 5.5 + np.argmax(ink) == pytest.approx(click_s, abs=1)

    windows = []
    for start, end in ((150, 250), (200, 300), (500, 500)):
        overview.timeline.show_times(100, 200)
        drag(qtbot, overview, LEFT, QPoint(start, 20), QPoint(end, 20))
        windows.append((overview.timeline.view.start_s, overview.timeline.view.end_s))
    np.testing.assert_allclose(windows, [(200, 300), (100, 300), (450, 550)])


def test_clock():
    assert [clock(59.9996, 3), clock(7265.25, 1), clock(5, 0)] == ["1:00.000", "2:01:05.2", "0:05"]
