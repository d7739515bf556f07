"""A reference, and a long recording with four takes of it."""

import csv

import numpy as np
import pytest
import rpp
import soundfile
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog
from pytest import approx

from tests.dsp.compare.playing import CHORDS, RATE, perform, session
from tests.gui.views.compare.material import LEFT, drag, point, settle, show

SAMPLES, IN_REFERENCE = perform(CHORDS, 0)
LONG, STARTS = session([(1, 0, 25), (3, 15, 45), (3, 40, 60), (3, 10, 35)])


@pytest.fixture
def mapped(newcomer, tmp_path):
    soundfile.write(tmp_path / "a.wav", SAMPLES, RATE)
    soundfile.write(tmp_path / "long.wav", LONG, RATE)
    newcomer.open(tmp_path / "a.wav", tmp_path / "long.wav")
    compare = show(newcomer)
    settle(newcomer)
    return compare


def numbers(compare):
    return [take.stored.number for take in compare.aligned.found]


def comped(user, compare):
    user.qtbot.waitUntil(lambda: not compare.comping.busy, timeout=60_000)
    return [each.take.name for each in compare.comping.comp.parts]


def test_a_comp_is_made_from_one_long_file_and_all_of_it_is_saved(newcomer, mapped, tmp_path):
    assert numbers(mapped) == [1, 2, 3, 4] and mapped.inspector.pane.title == "Takes"
    assert not newcomer.session.modified
    drag(mapped, *(point(mapped, 0, IN_REFERENCE[chord]) for chord in (26, 33)))
    heard = []
    for key in "..,":
        newcomer.press(key)
        heard.append((mapped.aligned.heard.key[1], newcomer.shell.player.loop[0]))
    second, fourth = approx(STARTS[1][11], abs=0.1), approx(STARTS[3][16], abs=0.1)
    assert heard == [(2, second), (4, fourth), (2, second)]
    newcomer.press("R")
    QTest.keyClicks(mapped.takes_page.name, "<b>Best</b>")
    mapped.stack.setFocus()
    newcomer.press("U")
    assert comped(newcomer, mapped) == ["a.wav", "Take 2 · <b>Best</b>", "a.wav"]
    assert not mapped.found.remove.isEnabled()

    third = mapped.take_map.box_for(mapped.aligned.found[2]).center().toPoint()
    QTest.mouseClick(mapped.take_map, LEFT, pos=third)
    mapped.stack.timeline.select((IN_REFERENCE[45], len(SAMPLES) / RATE))
    newcomer.press("U")
    assert comped(newcomer, mapped)[2:] == ["a.wav", "Take 3"]
    spans = [each.own_s for each in mapped.comping.comp.parts]
    assert spans[3] == approx((STARTS[2][5], STARTS[2][-1] + 0.8), abs=0.45)

    newcomer.session.save(project := tmp_path / "p.stillroom")
    newcomer.press("Ctrl+Shift+W")
    newcomer.open(project)
    settle(newcomer)
    assert len(comped(newcomer, mapped)) == 4
    assert [each.own_s for each in mapped.comping.comp.parts] == spans
    assert mapped.aligned.found[1].stored.rating == 1
    for action, name in ((mapped.comp_page.reaper, "c.rpp"), (mapped.found.table, "t.csv")):
        newcomer.will_choose(tmp_path / name)
        action.trigger()
        newcomer.wait()
    assert len(rpp.loads((tmp_path / "c.rpp").read_text(encoding="utf-8")).findall(".//ITEM")) == 4
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        assert {row["take"] for row in csv.DictReader(file)} == set("1234")


def test_takes_are_corrected_and_found_again(newcomer, mapped):
    first = mapped.aligned.inspected.stored
    end = point(mapped, 1, first.end_s)
    drag(mapped, end, QPoint(point(mapped, 1, STARTS[0][15]).x(), end.y()))
    settle(newcomer)
    assert mapped.aligned.inspected.alignment.covered_a[1] == approx(IN_REFERENCE[15], abs=0.4)

    mapped.found.choose(mapped.aligned.found[1], IN_REFERENCE[30])
    mapped.found.split.trigger()
    settle(newcomer)
    assert numbers(mapped) == [1, 2, 5, 3, 4]
    assert mapped.aligned.found[2].alignment.covered_a[0] == approx(IN_REFERENCE[30], abs=0.4)
    mapped.found.choose(mapped.aligned.found[4], 0)
    mapped.found.remove.trigger()
    mapped.found.find.trigger()
    newcomer.wait()
    assert numbers(mapped) == [1, 2, 5, 3, 6]
    assert mapped.aligned.found[0].stored.end_s < first.end_s - 3

    mapped.found.forget.trigger()
    settle(newcomer)
    assert not mapped.aligned.found and mapped.inspector.pane.title == "Tempo"
    newcomer.press("Ctrl+Z")
    assert len(mapped.aligned.found) == 5


def test_the_charts_and_the_figure_show_the_chosen_take(newcomer, mapped, tmp_path):
    mapped.found.choose(mapped.aligned.found[2], 0)
    inspector = mapped.inspector
    inspector.tabs.setCurrentIndex([pane.title for pane in inspector.panes].index("Pitch"))
    newcomer.qtbot.waitUntil(lambda: inspector.ready, timeout=60_000)
    table = inspector.pane.chart.table
    played = table["reference_s"][abs(table["take2_cents"]) < 10]
    assert played[0] == approx(IN_REFERENCE[40], abs=0.5)
    mapped.figure.action.trigger()
    dialog = newcomer.window.findChild(QDialog)
    assert dialog.panes == ("pitch",)
    newcomer.will_choose(tmp_path / "f.svg")
    dialog.accept()
    newcomer.wait()
    assert "Take 3" in (tmp_path / "f.svg").read_text(encoding="utf-8")


def test_a_passage_that_runs_on_into_the_final_silence_still_offers_its_takes(newcomer, tmp_path):
    soundfile.write(tmp_path / "a.wav", np.pad(SAMPLES, (0, 3 * RATE)), RATE)
    soundfile.write(tmp_path / "long.wav", LONG, RATE)
    newcomer.open(tmp_path / "a.wav", tmp_path / "long.wav")
    compare = show(newcomer)
    settle(newcomer)
    compare.stack.timeline.select((IN_REFERENCE[50], len(SAMPLES) / RATE + 3))
    assert [take.stored.number for take in compare.found.candidates()] == [3]
