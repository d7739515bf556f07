import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from dsp.audio.listening.mixer import Mixer
from dsp.project.separate import Fader
from dsp.project.storage import load_project, save_project
from dsp.separate.sources import PRESETS
from gui.views.separate.workspace import SeparateWorkspace

LEFT = Qt.MouseButton.LeftButton
EXAMPLE = Path(__file__).parents[3] / "examples" / "project-v1.stillroom"


@pytest.fixture
def page(user):
    page = next(w for w in user.window.workspaces if isinstance(w, SeparateWorkspace))
    user.window.show_workspace(page)
    QTest.keyClick(page.rack.preset, Qt.Key.Key_Down)
    assert list(page.lanes.stems) == ["harmonic", "percussive"]
    user.qtbot.wait(10)
    return page


def separate(user, page):
    QTest.mouseClick(page.run_button, LEFT)
    user.wait()
    assert page.stems.whole, user.shell.notices.text


def test_the_mix_is_the_original_until_a_fader_moves(user, page):
    separate(user, page)
    assert user.shell.player.selected == "Mix"
    assert np.allclose(user.heard(), user.noisy, atol=1e-4)
    QTest.mouseClick(page.lanes.stems["percussive"].mute, LEFT)
    muted = user.heard()
    assert np.std(muted - user.clean) < 0.7 * np.std(user.noisy - user.clean)
    user.press("Ctrl+Z")
    QTest.mouseClick(page.lanes.stems["harmonic"].solo, LEFT)
    assert np.array_equal(user.heard(), muted)
    page.lanes.stems["harmonic"].level.enter(-20)
    assert np.allclose(user.heard(), muted / 10, atol=1e-6)
    user.press("B")
    assert np.array_equal(user.heard(), user.noisy)


def test_muting_while_playing_does_not_click(user, page):
    separate(user, page)
    mixer = Mixer(16000, 2)
    mixer.set_audio(user.shell.player.sources["Mix"])
    mixer.play(0)
    before = mixer.render(4010)
    QTest.mouseClick(page.lanes.stems["harmonic"].mute, LEFT)
    mixer.set_audio(user.shell.player.sources["Mix"])
    played = np.concatenate([before, mixer.render(2000)])
    steepest = np.abs(np.diff(user.noisy[:8000], axis=0)).max()
    assert np.abs(np.diff(played, axis=0)).max() < 1.1 * steepest
    assert np.abs(played[-1000:]).max() < 0.5 * np.abs(before).max()


def test_a_drag_previews_its_passage_and_lanes_zoom_together(user, page):
    view = page.lanes.stems["percussive"].view
    start, end = (view.to_point(time_s, 1000).toPoint() for time_s in (2, 4))
    QTest.mousePress(view.canvas, LEFT, pos=start)
    QTest.mouseMove(view.canvas, end)
    QTest.mouseRelease(view.canvas, LEFT, pos=end)
    user.qtbot.waitUntil(lambda: page.stems.shown is not None, timeout=60_000)
    heard = user.heard()
    assert np.allclose(heard[34000:62000], user.noisy[34000:62000], atol=1e-4)
    assert not heard[:30000].any() and not page.exports()
    view.timeline.zoom(3)
    assert {lane.view.time_range() for lane in page.lanes.all} == {view.time_range()}
    user.press("Esc")
    assert list(user.shell.player.sources) == ["Original"]


def test_it_separates_the_repaired_track_and_notices_later_repairs(user, page):
    separate(user, page)
    user.window.show_workspace(user.repair)
    user.paint_the_noise()
    user.wait()
    repaired = user.heard()
    user.window.show_workspace(page)
    assert "Separate again" in page.status.text() and not page.exports()
    separate(user, page)
    assert np.allclose(user.heard(), repaired, atol=1e-4)


def test_cancel_leaves_no_stems(user, page):
    QTest.mouseClick(page.run_button, LEFT)
    assert not page.run_button.isEnabled()
    QTest.mouseClick(user.shell.notices.tasks[0].button, LEFT)
    user.qtbot.wait(100)
    assert page.stems.shown is None and page.run_button.isEnabled()


def test_stems_are_exported_and_opened_without_replacing_files(user, page, tmp_path, monkeypatch):
    separate(user, page)
    QTest.mouseClick(page.lanes.stems["harmonic"].solo, LEFT)
    user.export(tmp_path / "mix.wav")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    for action in (page.outputs.export_all, page.outputs.open_all):
        action.trigger()
        user.wait()
    names = ["take.wav", "take harmonic 2.wav", "take percussive 2.wav"]
    assert [track.name for track in user.session.tracks] == names
    files = ("take harmonic.wav", "take percussive.wav", "mix.wav")
    harmonic, percussive, mix = (soundfile.read(tmp_path / name)[0] for name in files)
    assert np.allclose(harmonic + percussive, user.noisy, atol=1e-4)
    assert np.array_equal(mix, harmonic)


def test_sources_are_edited_undone_and_saved(user, page, tmp_path):
    rack = page.rack
    QTest.mouseClick(rack.fold.button, LEFT)
    assert not rack.remove.isEnabled()
    rack.add.trigger()
    rack.stem.selectAll()
    QTest.keyClicks(rack.stem, "loop\r")
    QTest.keyClick(rack.kernel, Qt.Key.Key_Down)
    dial, steps = rack.form.controls["period_s"].dial, user.session.undo.count()
    QTest.mousePress(dial, LEFT, pos=QPoint(20, 30))
    for y in (20, 10, 0):
        QTest.mouseMove(dial, QPoint(20, y))
    QTest.mouseRelease(dial, LEFT, pos=QPoint(20, 0))
    assert user.session.undo.count() == steps + 1
    QTest.mouseClick(page.lanes.stems["loop"].mute, LEFT)
    setup = page.stems.setup
    assert setup.recipe.sources[2].kernel == "periodic" and setup.recipe.sources[2]["period_s"] > 0
    user.session.save(tmp_path / "work.stillroom")
    user.session.undo.setIndex(0)
    assert rack.recipe == PRESETS["voice"].recipe and user.session.modified
    user.open(tmp_path / "work.stillroom")
    assert page.stems.setup == setup and page.lanes.stems["loop"].mute.isChecked()
    user.session.remove(user.track)
    assert not user.shell.player.sources


def test_the_saved_example_opens(user, page, tmp_path):
    path = Path(shutil.copy(EXAMPLE, tmp_path))
    user.session.change("Restore", separations=load_project(path).separations)
    assert list(page.lanes.stems) == ["notes", "drums"]
    assert page.stems.setup.faders == {"drums": Fader(-6, False, True)}


def test_a_project_reopens_with_its_stems_from_the_cache(user, page, tmp_path, monkeypatch):
    separate(user, page)
    before = page.stems.whole.stems["percussive"].read(0, len(user.noisy))
    save_project(path := tmp_path / "stems.stillroom", user.session.project())
    user.session.clear()
    monkeypatch.setattr("dsp.separate.chunk.ChunkSeparator._separated", None)
    user.open(path)
    user.window.show_workspace(page)
    user.qtbot.waitUntil(lambda: page.stems.whole is not None)
    assert np.allclose(page.stems.whole.stems["percussive"].read(0, len(before)), before, atol=1e-6)
