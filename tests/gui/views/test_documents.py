"""Work survives a second window, a missing drive, and another program's saves."""

import json
import os
import shutil

import numpy as np
import pytest
import soundfile

from dsp import load_project
from gui.models import autosave
from gui.views.shell.dialogs import Button
from gui.views.window.main_window import MainWindow
from tests.gui.views.test_originals import close_project, save
from tests.gui.views.test_recovery import answer


def test_recovered_work_keeps_its_edits_and_is_never_saved_into_recovery(newcomer, tmp_path):
    user = newcomer
    soundfile.write(user.path, user.noisy * 0.9, 16000)  # No other test's file passes for this one.
    user.open()
    user.paint_the_noise()
    user.window.autosave.save_now()
    shutil.copy(user.window.autosave.copy.path, autosave.recovery_folder() / "crashed.stillroom")
    close_project(user)
    away, user.answer = user.path.rename(tmp_path / "away.bin"), Button.No
    answer(user, "Recover")
    user.track.rename(1, "Edited while the drive was away")
    away.rename(user.path)
    assert "A missing track" in user.shell.notices.text
    user.shell.notices.message.button.click()
    user.wait()
    assert user.track.name == "take.wav" and user.session.project_path is None
    user.will_choose(autosave.recovery_folder() / "mine.stillroom")
    assert not user.window.documents.save()
    user.will_choose(kept := tmp_path / "kept.stillroom")
    assert user.window.documents.save()
    user.window.close()
    assert load_project(kept).tracks[0].regions[0].name == "Edited while the drive was away"


def test_a_second_window_cannot_save_over_the_first(user, tmp_path):
    project, second = save(user, tmp_path / "p.stillroom"), MainWindow()
    second.documents.open([project])
    user.qtbot.waitUntil(lambda: "another window" in second.shell.notices.text)
    user.paint_the_noise()
    assert user.window.documents.save() and not second.documents.save()
    user.window.documents.close_project()
    user.answer = Button.No
    assert not second.documents.save() and "somewhere else" in user.questions[-1]
    assert load_project(project).tracks[0].regions
    second.close()
    assert not list(tmp_path.glob(".*"))


def test_files_handed_over_one_by_one_keep_their_order_and_their_errors(newcomer, tmp_path):
    user, names = newcomer, ["long.ogg", "bad.wav", "bad.stillroom", "take.wav"]
    soundfile.write(tmp_path / names[0], np.tile(user.clean, (3, 1)), 16000)
    for name in names[1:3]:
        (tmp_path / name).write_text("No sound")
    for name in names:
        user.window.documents.open([tmp_path / name])
    user.wait()
    assert [track.name for track in user.session.tracks] == ["long.ogg", "take.wav"]
    assert all(name in user.shell.notices.text for name in names[1:3])


@pytest.mark.parametrize("how", ["notice", "export", "open"])
def test_a_recording_that_another_program_saved_is_reloaded_with_its_regions(user, tmp_path, how):
    user.paint_the_noise()
    user.wait()
    regions, notices, out = user.regions, user.shell.notices, tmp_path / "out.wav"
    soundfile.write(user.path, user.noisy / 4, 16000, "FLOAT")
    os.utime(user.path, (1e9, 1e9))
    if how == "open":
        user.open()
    else:
        if how == "export":
            user.export(out)
            assert not out.exists()
        user.qtbot.waitUntil(lambda: "has changed take.wav" in notices.text)
        notices.message.button.click()
    user.wait()
    assert user.regions == regions and user.session.modified
    user.export(out)
    written = soundfile.read(out, dtype="float32")[0]
    assert np.array_equal(written[:40000], user.noisy[:40000] / 4)
    assert (written - user.clean / 4).std() < (user.noisy - user.clean).std() / 8


def test_work_that_cannot_be_opened_is_not_destroyed_by_saving(user, tmp_path):
    project = save(user, tmp_path / "p.stillroom")
    user.window.documents.close_project()
    project.write_text(damaged := json.dumps(json.loads(project.read_bytes()) | {"pins": [7]}))
    user.open(project)
    assert user.window.documents.save() and user.window.documents.save()
    assert [path.read_text() for path in tmp_path.glob("p as*")] == [damaged]
