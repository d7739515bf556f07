"""The tune has a note every 0.4 s in the reference, and every 0.5 s in the other take."""

import csv
import json

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from pytest import approx

from dsp.audio.labels.files import read_labels
from gui.models.onsets import onsets_model
from tests.gui.views.compare.material import LEFT, settle


def at(compare, time_s):
    return QPoint(round(compare.bar_ruler.x_of(time_s)), 10)


def find_notes(user):
    model = onsets_model(user.session)
    user.qtbot.waitUntil(lambda: all(map(model.of, user.session.tracks)), timeout=60_000)


@pytest.fixture
def barred(takes, compare, tmp_path):
    """With a beat on every second note, in bars of three."""
    rows = (f"{0.8 * n:.9f},{n // 3 + 1}.{n % 3 + 1}\n" for n in range(19))
    (tmp_path / "instants.csv").write_text("".join(rows))
    takes.will_choose(tmp_path / "instants.csv")
    compare.beats.read.trigger()
    takes.wait()
    return compare


def test_taps_on_one_take_snap_to_its_notes_and_reach_the_reference(takes, compare):
    find_notes(takes)
    takes.press("2")
    for time_s in (2.06, 2.95, 4.08, 4.03):
        takes.shell.player.seek(time_s)
        takes.press("A")
    assert compare.bars.beats.times_s == approx([1.6, 2.4, 3.2], abs=0.03)
    takes.press("X")
    assert len(compare.bars.beats) == 2 and takes.session.modified


def test_tapping_along_replaces_the_beats_that_it_passes(takes, barred):
    find_notes(takes)
    takes.press("1")
    player = takes.shell.player
    player.playing = True  # there may be no audio device
    for player.position_s in (2.0, 4.0, 6.0):
        takes.press("A")
    player.playing = False
    assert barred.bars.beats.times_s[:7] == approx([0, 0.8, 1.6, 2, 4, 6, 7.2], abs=0.03)


def test_beats_are_dragged_added_counted_and_deleted_on_the_ruler(takes, barred):
    find_notes(takes)
    ruler, bars = barred.bar_ruler, barred.bars
    QTest.mousePress(ruler, LEFT, pos=at(barred, 4.0))
    for time_s in (4.2, 4.47):
        QTest.mouseMove(ruler, at(barred, time_s))
    QTest.mouseRelease(ruler, LEFT, pos=at(barred, 4.47))
    assert bars.beats.times_s[5] == approx(4.4, abs=0.02)
    takes.press("Ctrl+Z")
    assert bars.beats.times_s[5] == 4.0
    QTest.mouseDClick(ruler, LEFT, pos=at(barred, 1.2))
    assert [bars.beats.name(n) for n in range(5)] == ["1.1", "1.2", "1.3", "2.1", "2.2"]
    QTest.keyClick(ruler, Qt.Key.Key_Delete)
    QTest.mouseClick(ruler, LEFT, pos=at(barred, 5.6))
    takes.press("Shift+A")
    barred.bars_page.per_bar.setValue(2)
    assert [bars.beats.name(n) for n in range(5, 10)] == ["2.3", "3.1", "4.1", "4.2", "5.1"]
    assert not barred.grab().isNull()


def test_each_take_has_its_own_tempo_in_chart_table_and_files(takes, barred, tmp_path):
    inspector = barred.inspector
    takes.qtbot.waitUntil(lambda: inspector.ready, timeout=60_000)
    assert (
        inspector.pane.read_out(inspector.pane.pair, 5.0) == "Bar 3.1  ·  1: 75 BPM  ·  2: 60 BPM"
    )
    rows = inspector.summary.rows
    assert float(rows.index(1, 2).data().split()[0]) == approx(60, abs=0.2)
    takes.press("2")
    for action, name in zip(barred.beats.exports, ("b.csv", "t.csv", "l.txt"), strict=True):
        takes.will_choose(tmp_path / name)
        action.trigger()
        takes.wait()
    table = np.genfromtxt(tmp_path / "b.csv", delimiter=",", names=True)
    assert table["take2_s"] == approx(np.arange(19), abs=0.04)
    summary = list(csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["mean_bpm"]) for row in summary] == approx([75, 60], abs=0.2)
    label = read_labels(tmp_path / "l.txt")[4]
    assert (label.text, label.start_s) == ("2.2", approx(4, abs=0.04))


def test_beats_follow_another_reference_and_are_saved(takes, barred, tmp_path):
    QTest.keyClick(barred.panel.reference, Qt.Key.Key_Down)
    settle(takes)
    takes.session.save(project := tmp_path / "p.stillroom")
    takes.press("Ctrl+Shift+W")
    assert not barred.bars.beats
    takes.open(project)
    settle(takes)
    assert barred.bars.beats.times_s == approx(range(19), abs=0.04)
    assert barred.bars.beats.name(4) == "2.2" and not takes.session.modified
    stored = json.loads(project.read_text())
    stored["bars"][0]["beats"]["times_s"][3] = -1
    project.write_text(json.dumps(stored))
    takes.open(project)
    assert len(takes.session.tracks) == 2 and "in order" in takes.shell.notices.text


def test_a_first_guess_can_be_undone(takes, compare):
    compare.beats.find.trigger()
    takes.qtbot.waitUntil(lambda: bool(compare.bars.beats), timeout=240_000)
    notes = compare.bars.beats.array / 0.4
    assert len(notes) > 15 and notes == approx(notes.round(), abs=0.1)
    takes.press("Ctrl+Z")
    assert not compare.bars.beats
