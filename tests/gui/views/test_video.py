"""A video with two sound tracks, in the window and by keyboard alone."""

import csv

import numpy as np
import pytest
from PySide6.QtTest import QTest

from dsp.audio.sound_tracks import open_sound
from gui.views.shell.exporting import choose_and_export
from gui.views.window import overwriting
from stillroom.cli import main
from tests.cameras import Sound, click_times_s, clicks, film, shown


@pytest.fixture
def viewer(newcomer, tmp_path):
    sounds = [
        Sound(clicks([1, 3], 4, 16000, 2), rate=16000, tags={"title": "Room"}),
        Sound(clicks([1, 3], 4, 16000), rate=16000, tags={"title": "Soloist"}, is_default=True),
    ]
    newcomer.path = film(tmp_path / "concert.mov", sounds, range(100), timecode="10:00:00:00")
    newcomer.open()
    return newcomer


def go_to(user, text):
    user.press("Ctrl+G")
    QTest.keyClicks(user.window.focusWidget(), text)
    user.press("Return")


def repair_the_first_click(user):
    go_to(user, "10:00:00:24-10:00:01:01")
    user.press("Ctrl+R")
    user.wait()


def test_the_picture_follows_a_typed_timecode(viewer, tmp_path):
    pane = viewer.window.video
    for text, frame in (("10:00:02:10", 60), ("10:00:01", 25), ("0.5", 12)):
        go_to(viewer, text)
        viewer.qtbot.waitUntil(lambda: pane.ready)
        assert pane.image.pixelColor(9, 9).red() / 2 == pytest.approx(frame, abs=1)
    assert viewer.shell.transport.time.text() == "10:00:00:12"
    assert "10:00:02:00" in dict(viewer.repair.ruler.ticks(viewer.track.timeline.view)).values()
    go_to(viewer, "09:00:00:00")
    assert "from 10:00:00:00 to 10:00:04:00" in viewer.shell.notices.text
    viewer.press("Shift+V")
    assert pane.isWindow() and pane.isVisible()
    pane.floats.trigger()
    assert not pane.isWindow() and pane.isVisible()
    viewer.open(tmp_path / "take.wav")
    assert not pane.isVisible() and viewer.shell.transport.time.text() == "0:00.00"


def test_both_tracks_are_repaired_exported_and_reported(viewer, tmp_path):
    assert [group.name for group in viewer.track.audio.channel_groups] == ["Room", "Soloist"]
    repair_the_first_click(viewer)
    viewer.export(out := tmp_path / "out.mov")
    for track in (0, 1):
        np.testing.assert_allclose(click_times_s(out, track), [3], atol=1e-3)
    viewer.session.save(project := tmp_path / "work.stillroom")
    assert not main(["report", str(project), "-o", str(tmp_path / "report.csv")])
    (row,) = csv.DictReader((tmp_path / "report.csv").read_text("utf-8-sig").splitlines())
    assert row["time"] == "10:00:00:24"


def test_both_tracks_are_overwritten(viewer, monkeypatch):
    repair_the_first_click(viewer)
    monkeypatch.setattr(overwriting, "confirm", lambda *_: True)
    viewer.window.commands.overwrite.trigger()
    viewer.wait()
    assert [len(click_times_s(viewer.path, track)) for track in (0, 1)] == [1, 1]


def test_the_mix_goes_into_the_video(viewer, tmp_path):
    (mix,) = (export for export in viewer.repair.exports() if export.word == "mix")
    viewer.will_choose(out := tmp_path / "mix.mp4")
    choose_and_export(viewer.shell, viewer.window, mix)
    viewer.wait()
    np.testing.assert_allclose(click_times_s(out), [1, 3], atol=1e-3)
    assert shown(out).shape[1] == 100 and len(open_sound(out).origin.recordings) == 1
