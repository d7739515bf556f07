"""The waveform, and channels side by side."""

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

LEFT = Qt.MouseButton.LeftButton


def drag(canvas, *xs):
    QTest.mousePress(canvas, LEFT, pos=QPoint(xs[0], canvas.height() // 2))
    QTest.mouseMove(canvas, QPoint(xs[1], canvas.height() // 2))
    canvas.window().repaint()
    QTest.mouseRelease(canvas, LEFT, pos=QPoint(xs[1], canvas.height() // 2))


def test_the_waveform_selects_and_follows_what_is_heard(user):
    canvas = user.repair.pictures.lanes[0].wave.canvas
    drag(canvas, *(round(canvas.x_of(time_s)) for time_s in (2.9, 3.3)))
    user.press("Ctrl+R")
    user.wait()
    assert user.regions[0].bounds[:2] == pytest.approx((2.9, 3.3), abs=0.01)
    for key in ("B", "Shift+B", "Y", "Shift+B", "Y"):
        user.press(key)
        if canvas.isVisible():
            assert np.array_equal(canvas.picture.audio.read(0, len(user.noisy)), user.heard())


def test_a_close_up_shows_a_single_sample_at_its_time_and_level(newcomer, tmp_path):
    samples = np.zeros(16000)
    samples[8003] = -0.01
    soundfile.write(tmp_path / "click.wav", samples, 16000, "FLOAT")
    newcomer.open(tmp_path / "click.wav")
    wave = newcomer.repair.pictures.lanes[0].wave
    newcomer.track.timeline.show_times(7990 / 16000, 8020 / 16000)
    newcomer.qtbot.waitUntil(lambda: bool(wave.samples) and 0.01 <= wave.edge < 0.02)
    image = wave.canvas.grab().toImage()
    y = round(image.height() / 2 * (1 + 0.01 / wave.edge))
    ink = np.array([image.pixelColor(x, y).lightness() for x in range(image.width())])
    assert np.flatnonzero(ink > 100).mean() == pytest.approx(13 / 30 * image.width(), abs=1.5)


def test_side_by_side_each_lane_shows_and_can_repair_its_own_channel(user):
    user.press("Shift+C")
    user.press("T")
    user.wait()
    left, right = user.repair.pictures.lanes
    for column, lane in enumerate((left, right)):
        for canvas in (lane.wave.canvas, lane.view.canvas):
            assert np.array_equal(
                canvas.picture.audio.read(0, 9000)[:, 0], user.noisy[:9000, column]
            )
    drag(right.view.canvas, 100, 140)
    QTest.mouseClick(right.button, LEFT)
    drag(right.view.canvas, 200, 240)
    drag(left.view.canvas, 300, 340)
    assert [region.channels for region in user.regions] == [(), (2,), (1,)]
    drag(left.view.canvas, 220, 220)
    assert user.track.selected is None  # the region there is on the other channel
    user.press("Shift+C")
    assert not right.view.isVisible() and right.view.picture.audio is None


def test_many_channels_fit_the_window_and_a_project_brings_them_back(user, tmp_path):
    soundfile.write(tmp_path / "many.wav", np.tile(user.noisy[:16000], 6), 16000)
    user.open(tmp_path / "many.wav")
    for key in ("Shift+C", "G", "I"):
        user.press(key)
    user.track.choose_channels([3, 11])
    user.session.save(tmp_path / "p.stillroom")
    user.track.choose_channels([])
    user.wait()
    lanes = user.repair.pictures.lanes
    assert len(lanes) == 8 and user.window.minimumSizeHint().height() <= 720
    user.press("Shift+C")
    user.open(tmp_path / "p.stillroom")
    assert [lane.button.text() for lane in lanes if lane.view.isVisible()] == ["3", "11"]
