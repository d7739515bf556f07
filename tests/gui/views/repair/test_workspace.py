import threading

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from dsp import Label, Region
from dsp.repair.engine.repairer import Repairer


def test_one_knob_drag_is_one_undo_step_and_the_old_repair_plays_meanwhile(user):
    user.paint_the_noise()
    user.wait()
    repaired, rack = user.heard(), user.repair.rack
    for wet in (80, 60, 50):
        rack.settings_edited.emit(rack.settings.replace(wet=wet), 7, "wet")
    assert np.array_equal(user.heard(), repaired)
    user.wait()
    assert np.allclose(user.heard(), (repaired + user.noisy) / 2, atol=1e-6)
    user.press("Ctrl+Z")
    assert user.regions[0].settings["wet"] == rack.settings["wet"] == 100


def test_the_rack_sets_the_next_stroke_and_regions_keep_their_own_settings(user):
    user.paint_the_noise()
    user.press("Esc")
    rack = user.repair.rack
    rack.settings_edited.emit(rack.settings.replace(method="kam"), 1, "method")
    user.drag((1, 500), (1.2, 500))
    assert [region.settings.method for region in user.regions] == ["auto", "kam"]
    user.press(".")
    assert rack.settings.method == "auto"


def test_what_is_heard_follows_the_switch_and_bypass(user):
    user.paint_the_noise()
    user.wait()
    repaired = user.heard()
    for expected in (user.noisy, repaired):
        user.press("B")
        assert np.array_equal(user.heard(), expected)
    user.press("Shift+B")
    assert np.allclose(user.heard() + repaired, user.noisy, atol=1e-6)
    assert user.repair.audition.heard == "Removed"
    user.repair.rack.bypass.click()
    assert np.array_equal(user.heard(), user.noisy)
    user.press("B")
    assert np.array_equal(user.heard(), repaired) and not user.repair.rack.bypass.isChecked()


def test_the_region_list_jumps_renames_switches_off_and_deletes(user):
    user.paint_the_noise()
    user.wait()
    user.press("Esc")
    user.repair.view.timeline.show_times(0, 1)
    tree = user.repair.regions.tree
    row = tree.visualRect(tree.rows.index(0, 0)).center()
    QTest.mouseClick(tree.viewport(), Qt.MouseButton.LeftButton, pos=row)
    start_s, end_s = user.repair.view.time_range()
    assert start_s < 3 < 3.25 < end_s

    user.press("F2")
    QTest.keyClicks(user.window.focusWidget(), "loud <b>")
    user.press("Return")
    user.qtbot.waitUntil(lambda: user.regions[0].name == "loud <b>")
    QTest.mouseClick(tree.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(12, row.y()))
    assert np.array_equal(user.heard(), user.noisy)
    user.press("Del")
    assert not user.regions and tree.rows.rowCount() == 0


def test_a_repair_that_lands_leaves_a_half_typed_name_alone(user):
    user.paint_the_noise()
    user.press("F2")
    user.window.focusWidget().setText("Cou")
    user.wait()
    QTest.keyClicks(user.window.focusWidget(), "gh")
    user.press("Return")
    user.qtbot.waitUntil(lambda: user.regions[0].name == "Cough")
    user.qtbot.waitUntil(
        lambda: (
            "Repairing"
            not in user.repair.regions.tree.currentIndex().data(Qt.ItemDataRole.ToolTipRole)
        )
    )


def test_a_region_that_cannot_be_repaired_says_why_and_stops_the_export(user, tmp_path):
    user.press("T")
    user.drag((0, 500), (7, 500))
    user.export(tmp_path / "out.wav")
    [reason] = user.track.repairs.errors.values()
    assert user.repair.regions.tree.rows.index(0, 1).data() == "Failed"
    assert reason in user.shell.notices.text and not (tmp_path / "out.wav").exists()


def test_regions_go_out_and_come_back_as_labels(user, tmp_path):
    user.paint_the_noise()
    user.will_choose(tmp_path / "noises.txt")
    user.repair.commands.export_labels.trigger()
    user.wait()
    user.repair.commands.import_labels.trigger()
    user.wait()
    assert np.allclose(*(region.bounds for region in user.regions), atol=1e-5)


def test_keys_zoom_and_scroll_and_the_view_follows_the_playhead(user):
    view = user.repair.view
    for _ in range(3):
        user.press("=")
    start_s, end_s = view.time_range()
    assert end_s - start_s < 3
    user.press("Right")
    assert view.time_range()[0] > start_s
    view.timeline.show_times(1, 2)
    for position_s in (1.9, 2.1):
        user.shell.player.seek(position_s)
    assert view.time_range()[0] < 2.1 < view.time_range()[1]


def test_a_repair_says_how_much_it_removed_and_advises_if_nothing(user):
    outcome, rows = user.repair.outcome, user.repair.regions.tree.rows
    user.paint_the_noise()
    user.wait()
    assert "seems gone" in outcome.summary.text() and not rows.index(0, 1).data().startswith("?")
    height = user.repair.view.canvas.height()
    user.repair.rack.form.controls["strength"].enter(0)
    user.shell.notices.tell("A long message.\n" * 4)
    user.wait()
    assert outcome.summary.text() == "Nothing removed" and rows.index(0, 1).data().startswith("?")
    assert outcome.advice.isVisible() and "Strength" in outcome.advice.text()
    assert user.repair.view.canvas.height() == height


def test_of_many_regions_those_in_view_come_first_and_the_rest_are_counted(user):
    user.track.repairs.look_ahead(2.5, 3.5)
    keys = user.track.add([Region.from_label(Label(s, s + 0.2)) for s in (1, 2, 3, 4)], "Import")
    assert user.track.repairs.pending == [keys[index] for index in (2, 0, 1, 3)]
    assert user.repair.outcome.summary.text() == "Repairing… 4 to go"
    user.wait()
    assert "removed" in user.repair.outcome.summary.text()


def test_the_view_is_analysed_once_it_rests(user, monkeypatch):
    looked = []

    def look(_, start_s, end_s, progress):
        looked.append((start_s, end_s, threading.current_thread() is threading.main_thread()))

    monkeypatch.setattr(Repairer, "look_ahead", look)
    for start_s in (1, 2, 3):
        user.track.timeline.show_times(start_s, start_s + 1)
    user.qtbot.waitUntil(lambda: bool(looked))
    assert looked == [(3, 4, False)]
