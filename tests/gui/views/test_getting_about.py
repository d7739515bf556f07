"""The playhead, selections and markers, worked from the keyboard."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from dsp import StillroomError, read_labels
from gui.playback import Player
from gui.views.shell.time_field import read_place
from gui.views.window.monitor import Monitor

LEFT = Qt.MouseButton.LeftButton


def go(user, text):
    user.press("Ctrl+G")
    QTest.keyClicks(user.window.focusWidget(), text)
    user.press("Return")


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("754", (754, 754)),
        (" 12:34,5 ", (754.5, 754.5)),
        ("1:00:00", (3600, 3600)),
        ("+1:00", (160, 160)),
        ("−500", (0, 0)),
        ("1:07 – 1:05", (65, 67)),
        ("3590 to 9999", (3590, 3600)),
    ],
)
def test_times_are_read_as_people_type_them(text, place):
    assert read_place(text, 100, 3600) == place


@pytest.mark.parametrize("text", ["soon", "1:99", "nan", "5-", "+", "3--4", "2:00:00"])
def test_what_is_no_time_in_the_recording_is_refused(text):
    with pytest.raises(StillroomError, match=r"not a time|past the end"):
        read_place(text, 100, 3600)


@pytest.mark.parametrize("index", [0, 1, 2])
def test_typed_times_and_seek_keys_move_the_playhead_into_view(user, index):
    user.window.show_workspace(user.window.workspaces[index])
    player, timeline = user.shell.player, user.track.timeline
    timeline.show_times(0, 1)
    go(user, "0:05.5")
    assert player.position_s == 5.5 and timeline.view.holds(5.5)
    for key, expected_s in (("J", 0.5), ("Shift+K", 0.51), ("K", 5.51), ("End", 6), ("Home", 0)):
        user.press(key)
        assert player.position_s == pytest.approx(expected_s)
        assert timeline.view.holds(player.position_s)
    go(user, "later")
    assert "not a time" in user.shell.notices.text and player.position_s == 0
    go(user, "2-3")
    user.press("L")
    assert player.loop == (2, 3) and not user.shell.notices.text


def test_escape_gives_up_a_half_typed_time(user):
    user.press("Ctrl+G")
    QTest.keyClicks(user.window.focusWidget(), "4")
    user.press("Esc")
    assert user.shell.transport.time.text() == "0:00.00"
    assert user.repair.view.canvas.hasFocus()


def test_a_region_is_made_from_the_keyboard_and_waits_at_the_pre_roll(user):
    go(user, "2.9")
    user.press("C")
    go(user, "+0.4")
    user.press("Ctrl+R")
    assert user.regions[0].bounds[:2] == pytest.approx((2.9, 3.3))
    assert user.shell.player.position_s == pytest.approx(1.9)
    go(user, "5")
    user.press("Ctrl+R")
    assert user.regions[1].bounds[:2] == (4.5, 5.5)
    user.press(",")
    assert user.shell.player.position_s == pytest.approx(1.9)


def test_markers_are_dropped_visited_renamed_exported_and_undone(user, tmp_path):
    markers, player = user.window.markers, user.shell.player
    assert not markers.isVisible()
    for time in ("4", "2", "2.5", "2.5"):
        go(user, time)
        user.press("Q")
    assert user.session.modified and markers.isVisible()
    user.press("Home")
    visited = []
    for key in ">>><<":
        user.press(key)
        visited.append(player.position_s + user.shell.transport.pre_roll.value())
    assert visited == [2, 2.5, 4, 2.5, 2]

    user.paint_the_noise()
    QTest.mouseClick(markers.list.viewport(), LEFT, pos=QPoint(20, 8))
    user.press("F2")
    QTest.keyClicks(user.window.focusWidget(), "<b>Door")
    user.press("Return")
    user.qtbot.waitUntil(lambda: user.track.timeline.markers[0].name == "<b>Door")
    user.will_choose(tmp_path / "markers.txt")
    markers.export.trigger()
    user.wait()
    written = [(label.start_s, label.text) for label in read_labels(tmp_path / "markers.txt")]
    assert written == [(2, "<b>Door"), (2.5, "Marker 3"), (4, "Marker 1")]

    QTest.mouseClick(markers.list.viewport(), LEFT, pos=QPoint(20, 8))
    user.press("Del")
    assert (len(user.track.timeline.markers), len(user.regions)) == (2, 1)
    user.press("Ctrl+Z")
    assert [(each.start_s, each.name) for each in user.track.timeline.markers] == written


def test_the_volume_is_remembered_but_not_a_boost(user):
    for key, steps, gain in (("Ctrl+Down", 2, 0.5), ("Ctrl+Up", 4, 1)):
        for _ in range(steps):
            user.press(key)
        player = Player()
        Monitor(player, replace(user.shell.preferences))
        player.close()
        assert player.volume == pytest.approx(gain, abs=0.01)
    assert user.shell.player.volume == pytest.approx(2, abs=0.01)
