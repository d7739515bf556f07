"""Going through suggestions: what is heard, the list, and what a project keeps."""

import os
import random
import shutil

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from dsp import Settings
from dsp.detection import Finding
from dsp.repair.engine.repairer import Repairer

LEFT = Qt.MouseButton.LeftButton
QUICK = Settings("attenuate")


def settle(user):
    user.qtbot.waitUntil(
        lambda: not (user.track.suggestions.searching or user.repair.reviewing.previews.busy),
        timeout=60_000,
    )
    user.wait()


def find(user):
    user.press("Ctrl+F")
    settle(user)


def rows(user):
    model = user.repair.review_panel.tree.rows
    return [model.index(row, 0).data() for row in range(model.rowCount())]


def names(user):
    return [text.partition(",")[0] for text in rows(user)]


def click_row(user, row, held=Qt.KeyboardModifier.NoModifier):
    tree = user.repair.review_panel.tree
    QTest.mouseClick(tree.viewport(), LEFT, held, tree.visualRect(tree.rows.index(row, 0)).center())


def error(user, samples):
    return np.sum((samples - user.clean) ** 2) / np.sum((user.noisy - user.clean) ** 2)


@pytest.fixture
def reviewer(user, script):
    """With five findings, of which the doors sound alike, and so do the cough and the sneeze."""
    script.known = [
        Finding(4.0, 4.2, 0.9, kind="door", traits=(1.0, 0.0)),
        Finding(2.0, 2.2, 0.8, kind="door", traits=(1.0, 0.0)),
        Finding(2.95, 3.3, 0.7, kind="cough", traits=(0.0, 1.0)),
        Finding(1.0, 1.2, 0.6, kind="phone"),
        Finding(5.0, 5.2, 0.5, kind="sneeze", traits=(0.0, 1.0)),
    ]
    user.repair.rack.settings_edited.emit(QUICK, 1, "")
    find(user)
    return user


def test_a_finding_is_played_repaired_but_exported_only_once_accepted(user, script, played):
    script.known = [script.SURE]
    user.press("Ctrl+F")
    user.qtbot.waitUntil(lambda: user.repair.review.current is not None)
    user.press("S")
    settle(user)
    ((span, preview),) = played
    assert span == pytest.approx((1.95, 3.8)) and error(user, preview) < 0.25
    assert user.repair.view.picture.audio.read(0, len(preview)).tobytes() == preview.tobytes()
    assert (user.regions, user.session.modified) == ([], False)
    exported = user.repair.exports()[0].render(lambda _: None)
    assert np.array_equal(exported.read(0, len(preview)), user.noisy)
    user.press("B")
    assert np.array_equal(played[-1][1], user.noisy)
    user.press("B")
    user.press("Esc")
    assert np.array_equal(user.heard(), user.noisy)
    user.press("N")
    user.press("A")
    settle(user)
    assert np.array_equal(user.heard(), preview)


def test_one_key_decides_and_plays_the_next_which_was_repaired_ahead(reviewer, played, monkeypatch):
    user, made, estimate = reviewer, [], Repairer._estimate
    monkeypatch.setattr(Repairer, "_estimate", lambda *a: made.append(a[1]) or estimate(*a))
    user.press("B")
    played.clear()
    user.press("A")
    ((span, heard),) = played  # at once: no job can have landed since the key
    assert span == pytest.approx((1.0, 2.7))
    assert not np.array_equal(heard[32000:35200], user.noisy[32000:35200])
    assert user.repair.rack.heading.accessibleName() == "Door at 0:02.0"
    assert user.track.selection == ()
    settle(user)
    assert 4.0 not in [region.bounds.start_s for region in made]
    for key in "XAXX":
        user.press(key)
    assert [region.name for region in user.regions] == ["Door", "Cough"]
    assert user.repair.review_panel.tally.text().split() == ["2", "accepted,", "3", "rejected"]
    assert "No more suggestions" in user.repair.find_panel.status.text()


def test_decisions_reorder_what_lies_ahead_and_undo_goes_back(reviewer):
    user, before = reviewer, rows(reviewer)
    user.press("X")
    assert names(user) == ["Door", "Cough", "Phone", "Sneeze", "Door"]
    user.press("A")
    assert names(user) == ["Door", "Cough", "Sneeze", "Phone", "Door"]
    assert user.repair.review.current.title == "Sneeze"
    user.press("Ctrl+Z")
    assert (user.regions, user.repair.review.current.title) == ([], "Cough")
    user.press("Ctrl+Z")
    assert (rows(user), user.shell.player.position_s) == (before, 3.0)


def test_a_change_of_mind_takes_the_region_away_again(reviewer):
    user = reviewer
    for key in ("A", "Shift+N"):
        user.press(key)
    assert user.track.selected_region.name == "Door"
    user.press("X")
    assert (user.regions, rows(user)[0]) == ([], "Door, 0:04.0, 90%, Rejected")
    click_row(user, 0)
    user.press("A")
    assert (len(user.regions), rows(user)[0]) == (1, "Door, 0:04.0, 90%, Accepted")
    click_row(user, 0)
    user.press("Del")
    assert rows(user)[0] == "Door, 0:04.0, 90%, To review"


def test_edges_move_by_mouse_and_key_before_it_is_accepted(reviewer):
    user = reviewer
    user.repair.rack.settings_edited.emit(Settings("room-tone"), 2, "")  # it changes all it covers
    user.drag((4.2, 1000), (4.4, 1000), (4.6, 1000))
    for key in "1112":
        user.press(key)
    settle(user)
    assert user.regions == [] and user.session.undo.count() == 2
    changed_s = np.flatnonzero((user.heard() != user.noisy).any(axis=1))[[0, -1]] / 16000
    assert changed_s == pytest.approx((3.9, 4.6), abs=0.06)
    user.press("A")
    assert user.regions[0].bounds[:2] == pytest.approx((3.9, 4.6), abs=0.02)


def test_the_rack_changes_the_preview_and_no_accepted_region(reviewer):
    user = reviewer
    user.press("A")
    user.qtbot.keyClick(user.repair.rack.form.controls["wet"].dial, Qt.Key.Key_Home)
    settle(user)
    assert np.array_equal(user.heard()[:48000], user.noisy[:48000])
    assert user.regions[0].settings == QUICK


def test_painting_leaves_the_review_and_n_takes_it_up_again(reviewer):
    user = reviewer
    user.press("N")
    user.paint_the_noise()
    assert not user.repair.reviewing.accept.isEnabled()
    assert "Cough, 0:03.0, 70%, Painted" in rows(user)
    user.press("N")
    assert user.repair.review.current.span == (2.0, 2.2)


def test_sorting_filtering_and_deciding_several(reviewer):
    user, panel = reviewer, reviewer.repair.review_panel
    user.qtbot.keyClick(panel.order, Qt.Key.Key_Down)
    assert names(user) == ["Phone", "Door", "Cough", "Door", "Sneeze"]
    user.press("/")
    user.qtbot.keyClicks(user.window.focusWidget(), "DOO")
    for key in ("Return", "Ctrl+L", "Ctrl+A", "X", "/", "Esc"):
        user.press(key)
    user.qtbot.keyClick(panel.filter, Qt.Key.Key_Down)
    assert names(user) == ["Phone", "Cough", "Sneeze"]
    click_row(user, 0)
    click_row(user, 2, Qt.KeyboardModifier.ControlModifier)
    user.press("A")
    assert [region.name for region in user.regions] == ["Phone", "Sneeze"]
    assert (names(user), user.session.undo.count()) == (["Cough"], 2)


def test_a_thumbnail_shows_the_noise_as_recorded(reviewer):
    drawn = reviewer.repair.review_panel.painter.thumbnails
    reviewer.qtbot.waitUntil(lambda: len(drawn) == 5)
    treble = {span: image.pixelColor(44, 4).lightness() for (_, span), image in drawn.items()}
    assert treble.pop((2.95, 3.3)) > 100 > max(treble.values())


def test_findings_can_be_reviewed_while_the_search_goes_on(user, script):
    script.go.clear()
    script.early = [script.LIKELY]
    user.press("Ctrl+F")
    user.qtbot.waitUntil(lambda: names(user) == ["Noise"])
    user.press("N")
    script.go.set()
    settle(user)
    assert (names(user), user.repair.review.current.title) == (["Noise", "Cough"], "Noise")


def test_a_preview_that_fails_says_why(user, script):
    script.known = [Finding(0.0, 6.0, 0.9)]
    find(user)
    assert "Too little clean sound" in user.repair.outcome.advice.text()


def test_a_project_keeps_the_review(reviewer, script, tmp_path):
    user = reviewer
    for key in "X4":
        user.press(key)
    assert user.session.modified
    for key in "A3":
        user.press(key)
    user.qtbot.keyClick(user.repair.find_panel.sensitivity.dial, Qt.Key.Key_Up)
    user.press("Esc")
    settle(user)
    before, sensitivity = set(rows(user)), user.repair.find_panel.sensitivity.value
    user.session.save(tmp_path / "p.stillroom")
    user.press("Ctrl+Shift+W")
    assert rows(user) == []
    user.open(tmp_path / "p.stillroom")
    assert (set(rows(user)), user.session.modified) == (before, False)
    assert user.repair.find_panel.sensitivity.value == sensitivity != 50
    user.press("N")
    assert user.repair.review.current.span == pytest.approx((5.0, 5.15))
    script.known = []
    user.qtbot.keyClick(user.repair.find_panel.sensitivity.dial, Qt.Key.Key_Home)
    settle(user)
    assert (len(script.searches), sorted(names(user))) == (2, ["Cough", "Door"])


@pytest.mark.parametrize("seed", range(int(os.environ.get("STILLROOM_WALKS", "1"))))
def test_any_run_of_keys_can_be_undone(reviewer, tmp_path, seed):
    user, choices = reviewer, random.Random(seed)
    user.open(shutil.copy(user.path, tmp_path / "other.wav"))
    find(user)
    start = user.session.project()
    keys = [*"AAAXXNNSBL14,M", "Shift+N", "Shift+A", "Esc", "Del", "Ctrl+R", "Ctrl+F", "Ctrl+L"]
    keys += ["Ctrl+A", "Down", "Ctrl+Z", "Ctrl+Z", "Ctrl+Z", "Ctrl+Y", "Ctrl+W"]
    for key in choices.choices(keys, k=80):
        user.press(key if user.session.tracks else "Ctrl+Z")
        user.qtbot.wait(choices.choice([1, 1, 20]))
        row = user.repair.review.current
        assert row is None or row.track is user.track
    user.session.undo.setIndex(0)
    settle(user)
    user.repair.review.choose([])
    user.shell.player.select("Repaired")
    assert user.session.project() == start and np.array_equal(user.heard(), user.noisy)
