"""Autosave, and recovery after a window's process is really killed."""

import errno
import os
import subprocess
import sys

import pytest

from dsp.project.storage import load_project
from gui.models import autosave
from gui.views.window.main_window import MainWindow
from gui.views.window.recovery import _find

OTHER_WINDOW = """
import sys
from pathlib import Path
from PySide6.QtCore import QCoreApplication, QTimer
from dsp import Recording
from dsp.repair.region import Region
from dsp.repair.settings import Settings
from dsp.repair.paint.shapes import Box
from gui.models.autosave import Autosave
from gui.models.session import Session

app, session = QCoreApplication(), Session()
autosave = Autosave(session, app)
track = session.add(Recording(Path(sys.argv[1])))
session.save(Path(sys.argv[2]))
track.add([Region((Box(3.0, 3.25),), Settings(), "Cough", False)], "Paint")
timer = QTimer(interval=20)
timer.timeout.connect(lambda: autosave.copy.path.exists() and (print(flush=True), timer.stop()))
timer.start()
app.exec()
"""


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(autosave, "DELAY_MS", 10)


def left_behind():
    return list(autosave.recovery_folder().glob("*"))


def answer(user, text, then_open=()):
    recovery = user.window.recovery
    recovery.offer(then_open)
    user.qtbot.waitUntil(lambda: recovery.dialog is not None)
    next(button for button in recovery.dialog.buttons() if button.text() == text).click()
    user.wait()


def test_work_is_offered_only_once_its_process_is_dead(newcomer, tmp_path):
    user, project = newcomer, tmp_path / "Концерт.stillroom"
    command = [sys.executable, "-c", OTHER_WINDOW, user.path, project]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        try:
            assert child.stdout.readline()
            assert _find(None) == []
        finally:
            child.kill()
    answer(user, "Ask next time")
    assert not user.session.tracks
    answer(user, "Recover", then_open=[project])
    assert [region.name for region in user.regions] == ["Cough"]
    assert (user.session.project_path, user.session.modified) == (project, True)
    assert not any("Recovery" in path for path in user.shell.preferences.recent)
    assert _find(None) == []
    assert not load_project(project).tracks[0].regions
    user.window.documents.save()
    assert list(load_project(project).tracks[0].regions) == user.regions
    assert load_project(project).copy_of is None
    user.window.close()
    assert left_behind() == []


def test_the_copy_follows_edits_and_another_window_leaves_it_alone(user):
    path = user.window.autosave.copy.path
    user.paint_the_noise()
    user.qtbot.waitUntil(path.exists)
    assert list(load_project(path).tracks[0].regions) == user.regions
    assert _find(None) == []
    MainWindow().close()
    assert path.exists()
    user.press("Ctrl+Z")
    user.qtbot.waitUntil(lambda: not path.exists())
    user.press("Ctrl+Y")
    user.qtbot.waitUntil(path.exists)
    user.window.close()
    user.qtbot.wait(50)
    assert left_behind() == []


def test_discarding_deletes_the_copy_but_not_one_that_cannot_be_read(user):
    user.paint_the_noise()
    user.window.autosave.save_now()
    folder = autosave.recovery_folder()
    (folder / "old.stillroom").write_bytes(user.window.autosave.copy.path.read_bytes())
    (folder / "newer.stillroom").write_text('{"format": "stillroom-project", "version": 99}')
    answer(user, "Discard")
    user.window.close()
    assert left_behind() == [folder / "newer.stillroom"]


def test_a_full_disk_is_reported_and_autosave_resumes(user, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(autosave, "RETRY_MS", 50)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        user.paint_the_noise()
        user.qtbot.waitUntil(lambda: "no space left" in user.shell.notices.text)
    user.qtbot.waitUntil(user.window.autosave.copy.path.exists)
