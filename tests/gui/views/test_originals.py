import shutil

import numpy as np
import soundfile
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from dsp import Recording
from gui.views.shell.dialogs import Button
from gui.workers import shut_down
from tests.dsp.audio.writing.test_video import make_video, picture


def overwrite(user, answer):
    def click():
        buttons = QApplication.activeModalWidget().buttons()
        next(button for button in buttons if answer in button.text()).click()

    QTimer.singleShot(0, click)
    user.window.commands.overwrite.trigger()
    user.wait()


def save(user, path):
    user.will_choose(path)
    user.window.documents.save_as()
    return path


def test_regions_are_never_applied_twice_after_overwriting(user, tmp_path):
    assert not user.window.commands.overwrite.isEnabled()
    user.paint_the_noise()
    user.wait()
    original, repaired = user.path.read_bytes(), user.heard()
    before = save(user, tmp_path / "before.stillroom")
    overwrite(user, "Cancel")
    assert user.path.read_bytes() == original
    for _ in range(2):
        overwrite(user, "overwrite")
        assert np.allclose(soundfile.read(user.path)[0], repaired, atol=1e-6)
        assert np.array_equal(user.heard(), repaired)
    assert user.track.path.read_bytes() == original
    user.will_choose(user.path)
    user.window.commands.export.trigger()  # off screen, keys do not return after a dialog
    assert "never overwrites" in user.shell.notices.text
    for project in (save(user, tmp_path / "after.stillroom"), before):
        user.window.documents.close_project()
        user.open(project)
        assert np.array_equal(user.heard(), repaired)
    assert "was overwritten" in user.shell.notices.text


def close_project(user):
    recordings = user.session.recordings()  # held, as by a worker or a stale picture
    user.window.documents.close_project()
    user.qtbot.waitUntil(lambda: all(each._reader._file.closed for each in recordings))
    shut_down()


def test_closing_the_project_frees_its_files(user):
    close_project(user)
    assert user.path.rename(user.path.with_stem("moved")).exists()


def test_a_missing_track_loses_nothing(user, tmp_path):
    user.paint_the_noise()
    regions, other = user.regions, tmp_path / "other.flac"
    soundfile.write(other, user.clean, 16000)
    user.open(other)
    project = save(user, tmp_path / "p.stillroom")
    close_project(user)
    away = user.path.rename(tmp_path / "away.bin")
    user.answer = Button.No
    user.open(project)
    assert [track.name for track in user.session.tracks] == ["Missing: take.wav", "other.flac"]
    assert "take.wav is not there" in user.questions[0]
    user.session.set_current(user.session.tracks[0])
    user.export(tmp_path / "silence.wav")
    assert "missing" in user.shell.notices.text and not (tmp_path / "silence.wav").exists()
    assert user.window.documents.save()
    shutil.copy(away, user.path)
    user.open(project)
    assert (user.track.name, user.regions, user.shell.notices.text) == ("take.wav", regions, "")


def test_changed_audio_is_mentioned(user, tmp_path):
    project = save(user, tmp_path / "p.stillroom")
    user.window.documents.close_project()
    soundfile.write(user.path, user.clean, 16000)
    user.open(project)
    assert "take.wav has changed" in user.shell.notices.text


def test_a_video_is_exported_with_its_picture(newcomer, tmp_path):
    source, out = make_video(tmp_path / "film.mov"), tmp_path / "out.mov"
    newcomer.open(source)
    newcomer.press("T")
    newcomer.drag((0.97, 1000), (1.13, 1000))
    newcomer.export(out)
    assert picture(out)[0] == picture(source)[0]
    assert Recording(out).read(48000, 52800).std() < 0.025
