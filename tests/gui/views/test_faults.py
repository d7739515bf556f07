import logging
import sys

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from dsp.bundled import VERSION
from dsp.project.storage import load_project
from gui import diagnostics
from gui.views.window.about import AboutBox
from gui.views.window.faults import FaultHandler


@pytest.fixture
def log_file(monkeypatch):
    monkeypatch.setattr(logging.getLogger(), "handlers", [])
    diagnostics.start_log()
    yield
    logging.captureWarnings(False)
    logging.getLogger().handlers[0].close()


def test_a_fault_shows_a_dialog_and_keeps_the_work(user, monkeypatch, private_home, log_file):
    user.paint_the_noise()
    handler = FaultHandler(user.window, user.window.autosave)
    monkeypatch.setattr(sys, "excepthook", handler.handle)
    QTimer.singleShot(0, lambda: 1 / 0)
    user.qtbot.waitUntil(lambda: handler.dialog is not None)
    (rescued,) = (private_home / "Recovery").glob("*.stillroom")
    assert "recover" in handler.dialog.text()
    assert list(load_project(rescued).tracks[0].regions) == user.regions
    next(b for b in handler.dialog.buttons() if "Copy" in b.text()).click()
    assert "ZeroDivisionError" in QApplication.clipboard().text()


def test_the_about_box_gives_the_version_credits_and_diagnostics(newcomer):
    box = AboutBox(newcomer.window)
    assert VERSION in box.title.text()
    assert "Lafay" in box.licences.toPlainText()
    box.copy.click()
    assert f"Stillroom {VERSION}" in QApplication.clipboard().text()
