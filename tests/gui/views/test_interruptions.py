"""Each kind of job is held at a progress report, and then cancelled, orphaned or quit on."""

import threading
import time

import pytest
import soundfile

from gui import workers
from gui.views.shell.dialogs import Button


def repair(user):
    user.paint_the_noise()
    return user.session.undo.undo


def find(user):
    user.track.suggestions.search([])
    return user.track.suggestions.cancel


def similar(user):
    user.repair.similar_panel.button.click()
    return user.repair.matching.matches.cancel


def align(user):
    user.press("Ctrl+2")
    return user.window.workspace.aligned.stop


def separate(user):
    user.press("Ctrl+3")
    user.window.workspace.run.trigger()
    return user.shell.notices.tasks[0].button.click


def morph(user):
    user.press("Ctrl+4")
    return lambda: user.press("Ctrl+1")


def export(user):
    user.will_choose(user.path.with_name("out.wav"))
    user.press("Ctrl+E")
    return user.shell.notices.tasks[0].button.click


class Hold:
    """Keeps the jobs that were started from now on reporting progress, until they are stopped."""

    def __init__(self, monkeypatch):
        self.held, self.released = [], threading.Event()
        earlier = {job for pool in workers._pools.values() for job in pool.unfinished.copy()}
        report = workers.Job._report

        def hold(job, fraction):
            report(job, fraction)
            if job not in earlier and threading.current_thread().name in ("work", "files"):
                self.held.append(job)
                while not self.released.is_set():
                    time.sleep(0.005)
                    report(job, fraction)

        monkeypatch.setattr(workers.Job, "_report", hold)


@pytest.mark.parametrize("how", ["cancel", "close track", "quit"])
@pytest.mark.parametrize("start", [repair, find, similar, align, separate, morph, export])
def test_a_job_can_be_interrupted(newcomer, monkeypatch, tmp_path, start, how):
    user = newcomer
    soundfile.write(tmp_path / "other.wav", user.clean, 16000)
    user.open(tmp_path / "other.wav", user.path)
    if start is similar:
        user.paint_the_noise()
        user.wait()
    (tmp_path / "out.wav").write_bytes(b"the old file")
    files, original = set(tmp_path.iterdir()), user.path.read_bytes()
    hold = Hold(monkeypatch)
    try:
        cancel = start(user)
        user.qtbot.waitUntil(lambda: bool(hold.held), timeout=60_000)
        job = hold.held[-1]
        if how == "quit":
            answers = [Button.Yes] * len(user.shell.notices.tasks[:1]) + [Button.Discard]
            monkeypatch.setattr("gui.views.shell.dialogs.ask", lambda *_: answers.pop(0))
            assert user.window.close()
            answers.append(Button.Discard)
        elif how == "cancel":
            cancel()
        else:
            user.press("Ctrl+W")
            if start is morph:  # each note has a job of its own
                user.press("Ctrl+W")
        finishes = start is export and how == "close track"  # the file was asked for
        assert job.running == finishes
    finally:
        hold.released.set()
    user.wait()
    workers.shut_down()
    assert set(tmp_path.iterdir()) == files
    assert user.path.read_bytes() == original
    if finishes:
        assert (soundfile.read(tmp_path / "out.wav", dtype="float32")[0] == user.noisy).all()
    else:
        assert (tmp_path / "out.wav").read_bytes() == b"the old file"
