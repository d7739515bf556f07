import threading

import pytest
import shiboken6
from PySide6.QtCore import QObject

from gui.workers import LatestJob, Pool, run_job, shut_down


@pytest.fixture
def owner(qapp):
    yield QObject()
    shut_down()


def endless(progress):
    while True:
        progress(0.5)
        threading.Event().wait(0.002)


def test_work_runs_elsewhere_and_reports_on_the_gui_thread(qtbot, owner):
    seen = []

    def work(progress):
        progress(0.25)
        return threading.current_thread()

    def note(value):
        seen.append((value, threading.current_thread()))

    job = run_job(work, owner=owner, on_done=note, on_progress=note)
    qtbot.waitUntil(lambda: not job.running)
    main = threading.main_thread()
    assert seen[0] == (0.25, main)
    assert seen[1][0] is not main and seen[1][1] is main


@pytest.mark.parametrize("end", ["cancel", "delete"])
def test_a_finished_result_is_dropped_once_unwanted(qtbot, owner, end):
    seen, finished = [], threading.Event()
    job = run_job(lambda _: finished.set(), owner=owner, on_done=seen.append)
    assert finished.wait(5)
    job.cancel() if end == "cancel" else shiboken6.delete(owner)
    qtbot.wait(50)
    assert seen == [] and not job.running


def test_errors_reach_on_error_or_else_the_excepthook(qtbot, owner):
    seen = []
    with qtbot.captureExceptions() as unexpected:
        run_job(lambda _: 1 / 0, owner=owner, on_done=print, on_error=seen.append)
        run_job(lambda _: [][0], owner=owner, on_done=print)
        qtbot.waitUntil(lambda: bool(seen and unexpected))
    assert isinstance(seen[0], ZeroDivisionError)
    assert [kind for kind, *_ in unexpected] == [IndexError]


def test_only_the_latest_job_counts(qtbot, owner):
    seen, latest = [], LatestJob(owner)
    for _ in range(8):
        latest.start(endless, on_done=seen.append)
    latest.start(lambda _: "new", on_done=seen.append)
    qtbot.waitUntil(lambda: not latest.running)
    assert seen == ["new"]


def test_a_full_lane_does_not_hold_up_another_and_shut_down_empties_it(qtbot, owner):
    seen = []
    jobs = [run_job(endless, owner=owner, on_done=print, pool=Pool.FILES) for _ in range(8)]
    run_job(lambda _: "repair", owner=owner, on_done=seen.append)
    qtbot.waitUntil(lambda: seen == ["repair"])
    shut_down()
    assert not any(job.running for job in jobs)
