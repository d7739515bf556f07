import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from pytest import approx

from dsp.errors import StillroomError
from gui.models.onsets import onsets_model


@pytest.fixture
def marks(newcomer, tmp_path):
    """The onsets of a piece with a note at 1, 2, 3 and 4 s, open and with snapping on."""
    times = np.arange(16000) / 16000
    note = 0.3 * np.sin(2 * np.pi * 440 * times) * np.exp(-9 * times)
    soundfile.write(tmp_path / "notes.wav", np.r_[0 * note, np.tile(note, 4)], 16000)
    newcomer.open(tmp_path / "notes.wav")
    newcomer.press("Shift+O")
    model = onsets_model(newcomer.session)
    newcomer.qtbot.waitUntil(lambda: model.of(newcomer.track) is not None, timeout=30_000)
    times_s = model.of(newcomer.track).times_s
    assert times_s == approx([1, 2, 3, 4], abs=0.015)
    return times_s


def span(user):
    bounds = user.regions[-1].bounds
    return bounds.start_s, bounds.end_s


@pytest.mark.parametrize("tool", "RT")
def test_drawn_edges_snap_only_within_reach(newcomer, marks, tool):
    newcomer.press(tool)
    newcomer.drag((2.025, 500), (0.975, 2000))
    assert span(newcomer) == approx(marks[:2])
    newcomer.drag((3.025, 500), (3.5, 2000))
    assert span(newcomer) == (approx(marks[2]), approx(3.5, abs=0.01))


def test_a_narrow_region_around_an_onset_does_not_collapse(newcomer, marks):
    newcomer.press("T")
    newcomer.drag((marks[0] - 0.015, 500), (marks[0] + 0.035, 500))
    assert span(newcomer) == (approx(marks[0]), approx(marks[0] + 0.035, abs=0.01))


def test_moving_keeps_the_length_and_resizing_keeps_the_other_edge(newcomer, marks):
    newcomer.press("T")
    newcomer.drag((1.3, 500), (1.7, 500))
    length_s = np.ptp(span(newcomer))
    newcomer.press("V")
    newcomer.drag((1.5, 500), (2.225, 500))
    assert span(newcomer) == approx((marks[1], marks[1] + length_s))
    handle = newcomer.repair.editor.tool.handles()[1, 0]
    newcomer.drag(handle, QPointF(newcomer.repair.view.to_point(3.025, 500).x(), handle.y()))
    assert span(newcomer) == approx(marks[1:3])


def test_control_suspends_snapping_and_the_key_ends_it(newcomer, marks):
    view, held = newcomer.repair.view, (Qt.LeftButton, Qt.ControlModifier)
    newcomer.press("T")
    QTest.mousePress(view.canvas, *held, view.to_point(1.03, 500).toPoint())
    QTest.mouseRelease(view.canvas, *held, view.to_point(2.03, 500).toPoint())
    assert span(newcomer) == approx((1.03, 2.03), abs=0.008)
    newcomer.press("Shift+O")
    newcomer.drag((3.03, 500), (4.03, 500))
    assert span(newcomer) == approx((3.03, 4.03), abs=0.008)


def test_the_key_draws_a_mark_at_each_onset(newcomer, marks):
    view = newcomer.repair.view
    newcomer.press("O")
    image = view.canvas.grab().toImage()
    row = [image.pixelColor(x, image.height() - 45).name() for x in range(image.width())]
    xs = [x for x, colour in enumerate(row) if colour == "#f2b850"]
    assert xs == approx([view.to_point(time_s, 500).x() for time_s in marks], abs=1)
    view.timeline.show_times(1.4, 1.5)  # no onset in view
    view.canvas.repaint()


def test_a_failed_search_is_told_once(user, monkeypatch):
    def fail(audio, progress):
        raise StillroomError("The disk is gone.")

    monkeypatch.setattr("gui.models.onsets.find_onsets", fail)
    user.press("O")
    user.qtbot.waitUntil(lambda: "The disk is gone." in user.shell.notices.text)
    model = onsets_model(user.session)
    assert model.of(user.track) is None and model.progress_of(user.track) is None
