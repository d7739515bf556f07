import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

import dsp
from gui.views.shell.dialogs import Button


def test_open_paint_undo_redo_export_lowers_the_noise(user, tmp_path):
    user.shell.preferences.brush_px = 60
    user.drag((3.125, 40), (3.125, 500), (3.125, 7900))
    user.wait()
    repaired = user.heard()
    user.press("Ctrl+Z")
    assert np.array_equal(user.heard(), user.noisy)
    user.press("Ctrl+Shift+Z")
    user.export(tmp_path / "out.wav")

    exported, rate = soundfile.read(tmp_path / "out.wav", dtype="float32")
    before, after = (np.sum((sound - user.clean) ** 2) for sound in (user.noisy, exported))
    assert 10 * np.log10(before / after) > 10
    assert np.array_equal(exported, repaired)
    assert np.array_equal(exported[: 2 * rate], user.noisy[: 2 * rate])
    assert "Exported out.wav" in user.shell.notices.text


def test_export_waits_for_repairs_and_equals_the_library(user, tmp_path):
    user.paint_the_noise()
    user.wait()
    user.press("R")
    user.drag((3.1, 300), (3.6, 3000))  # overlaps the first
    user.drag((1.0, 300), (1.3, 3000))  # covers music that the first learned from
    assert user.track.repairs.pending
    user.export(tmp_path / "out.wav")
    with dsp.Recording(user.path) as audio:
        expected = dsp.repair_regions(audio, user.regions).read(0, audio.length)
    assert np.array_equal(soundfile.read(tmp_path / "out.wav", dtype="float32")[0], expected)
    assert np.array_equal(user.heard(), expected)


def test_export_never_overwrites_any_open_original(user, tmp_path):
    other, content = tmp_path / "other.wav", user.path.read_bytes()
    other.write_bytes(content)
    user.open(other)
    user.paint_the_noise()
    for path in (user.path, other):
        user.export(path)
        assert path.read_bytes() == content
        assert "never overwrites" in user.shell.notices.text


def test_a_cancelled_export_leaves_no_file(user, tmp_path):
    user.paint_the_noise()
    user.will_choose(tmp_path / "out.flac")
    user.press("Ctrl+E")
    user.shell.notices.tasks[0].button.click()
    user.wait()
    user.qtbot.waitUntil(lambda: list(tmp_path.iterdir()) == [user.path])


def test_a_project_comes_back_as_saved_even_if_its_recording_moved(user, tmp_path):
    user.paint_the_noise()
    user.wait()
    regions, sound = user.regions, user.heard()
    assert user.window.isWindowModified()
    user.will_choose(tmp_path / "work")
    user.press("Ctrl+S")
    user.press("Ctrl+Shift+W")
    assert not user.questions and user.window.welcome.isVisible()

    user.window.welcome.recent_buttons[0].click()
    user.wait()
    assert user.regions == regions and not user.window.isWindowModified()
    assert np.array_equal(user.heard(), sound)

    moved = tmp_path / "moved.wav"
    moved.write_bytes(user.path.read_bytes())
    project = tmp_path / "work.stillroom"
    project.write_text(project.read_text().replace("take.wav", "gone.wav"))
    user.answer = Button.Yes
    user.will_choose(moved)
    user.open(project)
    assert (user.track.path, user.regions) == (moved, regions)
    assert user.window.isWindowModified()


def test_unsaved_work_is_not_discarded_without_asking(user):
    user.paint_the_noise()
    user.answer = Button.Cancel
    assert not user.window.close()
    user.press("Ctrl+W")
    assert len(user.questions) == 2 and len(user.regions) == 1
    user.answer = Button.Discard
    user.press("Ctrl+W")
    assert not user.session.tracks
    user.press("Ctrl+Z")
    assert len(user.regions) == 1


def test_a_drop_opens_what_it_can_and_names_what_it_cannot(newcomer, tmp_path):
    broken = tmp_path / "notes.wav"
    broken.write_text("not a sound")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(p)) for p in (broken, newcomer.path, newcomer.path)])
    keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    newcomer.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, *keys))
    newcomer.wait()
    assert [track.name for track in newcomer.session.tracks] == ["take.wav"]
    assert "notes.wav" in newcomer.shell.notices.text


def test_undo_shows_the_track_that_it_changes(user, tmp_path):
    user.paint_the_noise()
    first = user.track
    soundfile.write(tmp_path / "mono.flac", user.clean[:, 0], 22050)
    user.open(tmp_path / "mono.flac")
    assert user.shell.player.sources["Repaired"].channels == 1
    user.press("Ctrl+Z")
    assert user.track is first and not user.regions
    assert user.window.track_list.list.currentIndex().row() == 0


def test_the_demo_can_be_compared_and_morphed_at_once(newcomer):
    newcomer.window.welcome.demo_button.click()
    newcomer.wait()
    assert newcomer.track.name == "Demo concert.wav" and not newcomer.session.modified
    newcomer.press("Ctrl+2")
    aligned = newcomer.window.workspace.aligned
    newcomer.qtbot.waitUntil(lambda: not aligned.aligning, timeout=120_000)
    _, rehearsal = aligned.takes
    # The second phrase starts 24 eighth notes in, and the rehearsal takes 1.12 times as long.
    assert rehearsal.from_reference(0.15 + 7.2) == pytest.approx(0.15 + 1.12 * 7.2, abs=0.05)
    notes = [newcomer.session.track_with(note.track) for note in newcomer.session.work.morph.notes]
    assert [note.name for note in notes] == ["Demo piano note.wav", "Demo sung note.wav"]


def test_the_demo_opens_and_offers_to_paint_its_noises(newcomer):
    newcomer.window.welcome.demo_button.click()
    newcomer.wait()
    newcomer.shell.notices.message.button.click()
    assert len(newcomer.regions) >= 2
    smallest = newcomer.window.minimumSizeHint()
    assert smallest.width() <= 1280 and smallest.height() <= 680
