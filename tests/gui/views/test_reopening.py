"""What a project brings back, and what it must not carry into the next."""

import json

import numpy as np
import pytest
import soundfile
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from dsp import Region, Settings, repair_regions
from dsp.audio.markers import Marker
from dsp.repair.engine import stored
from dsp.repair.engine.repairer import Repairer
from dsp.repair.paint.shapes import Box


def reopen(user, path):
    user.press("Ctrl+Shift+W")
    assert not user.session.tracks
    user.open(path)


def test_names_markers_and_the_view_come_back(user, tmp_path):
    user.press("T")
    for start_s in (1, 3, 5):
        user.drag((start_s, 500), (start_s + 0.2, 500))
    user.track.change({1: None}, "Delete")
    timeline = user.track.timeline
    user.shell.player.seek(2.25)
    user.press("Q")
    timeline.select((2.0, 3.5))
    timeline.show(timeline.view.with_times(1.5, 4).with_frequencies(100, 4000))
    user.window.show_workspace(user.window.workspaces[2])
    view = timeline.view
    user.session.save(tmp_path / "p.stillroom")
    user.window.show_workspace(user.repair)
    timeline.show_all()
    assert not user.session.modified

    reopen(user, tmp_path / "p.stillroom")
    track = user.track
    assert [track.name_of(key) for key in track.regions] == ["Region 2", "Region 3"]
    assert (track.selected, track.timeline.markers) == (3, (Marker(2.25, "Marker 1"),))
    assert (track.timeline.view, track.timeline.selection) == (view, (2.0, 3.5))
    assert (user.shell.player.position_s, user.window.workspace.title) == (2.25, "Separate")
    assert not user.session.modified


def test_a_damaged_view_costs_no_work(user, tmp_path):
    path = tmp_path / "p.stillroom"
    user.paint_the_noise()
    user.session.save(path)
    document = json.loads(path.read_text())
    for damage in (None, "x", [], [1], [-1e300, 0], -7, 1e300, {}):
        view = {
            name: state | {key: damage}
            for name, state in document["view"].items()
            for key in [list(state)[len(str(damage)) % len(state)]]
        }
        path.write_text(json.dumps(document | {"view": view}))
        reopen(user, path)
        user.window.repaint()
        assert len(user.regions) == 1 and not user.shell.notices.text


def test_settings_stay_out_of_the_next_project(user):
    user.paint_the_noise()
    rack = user.repair.rack
    rack.settings_edited.emit(Settings("nmf", strength=90, keywords=["cough"]), 1, "")
    user.repair.finding.field.set_words(["door"])
    reopen(user, user.path)
    user.paint_the_noise()
    assert user.regions[0].settings == rack.settings == Settings()
    assert user.repair.finding.field.line.text() == ""


def test_the_demo_is_not_saved_into_the_hidden_folder(newcomer, monkeypatch, private_home):
    offered = []
    monkeypatch.setattr(
        QFileDialog, "getSaveFileName", lambda _, __, name, *___: offered.append(name) or ("", "")
    )
    newcomer.window.commands.demo.trigger()
    newcomer.wait()
    for keys in ("Ctrl+S", "Ctrl+E"):
        newcomer.press(keys)
    assert len(offered) == 2 and not any(str(private_home) in name for name in offered)


def test_the_keyword_field_gives_the_keys_back(user):
    field = user.repair.rack.form.controls["keywords"]
    for typed, key in (("cough", "Return"), (", zzz", "Esc")):
        field.setFocus()
        QTest.keyClicks(field.line, typed)
        user.press(key)
        assert user.repair.view.canvas.hasFocus()
        assert (field.line.text(), user.repair.rack.settings["keywords"]) == ("cough", ("cough",))


@pytest.fixture
def estimates(monkeypatch):
    """The regions that have been repaired from scratch."""
    made, estimate = [], Repairer._estimate
    monkeypatch.setattr(Repairer, "_estimate", lambda *a: made.append(a[1]) or estimate(*a))
    return made


def test_repairs_come_from_disk_until_the_engine_changes(user, tmp_path, estimates, monkeypatch):
    user.drag((3.0, 1000), (3.25, 3000))
    user.repair.rack.settings_edited.emit(Settings("kam", wet=80), 1, "")
    user.press("Esc")
    user.repair.rack.settings_edited.emit(Settings(keywords=["cough"]), 2, "")
    user.paint_the_noise()
    user.wait()

    def outcome():
        repairs = map(user.track.repairs.repair_of, user.track.regions)
        return user.heard().tobytes(), [(r.report, r.hubness, r.sources) for r in repairs]

    before = outcome()
    user.session.save(tmp_path / "p.stillroom")
    estimates.clear()
    reopen(user, tmp_path / "p.stillroom")
    assert outcome() == before and not estimates
    monkeypatch.setattr(stored, "RESULTS_REVISION", -1)
    reopen(user, tmp_path / "p.stillroom")
    assert outcome() == before and len(estimates) == 2


def test_a_stored_repair_is_not_used_beside_other_paint_or_on_other_sound(user):
    first, second = (Region((Box(start_s, start_s + 0.3),)) for start_s in (2.97, 1.0))
    for regions, samples in (([first], None), ([first, second], None), ([first], user.clean)):
        user.press("Ctrl+Shift+W")
        if samples is not None:
            soundfile.write(user.path, samples, 16000, "FLOAT")
        user.open()
        user.track.add(regions, "Paint")
        user.wait()
        fresh = repair_regions(user.track.audio, regions)
        assert np.array_equal(user.heard(), fresh.read(0, len(user.noisy)))
