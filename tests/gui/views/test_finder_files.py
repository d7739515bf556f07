from pathlib import Path

import pytest
from PySide6.QtGui import QFileOpenEvent

from gui import app


@pytest.fixture
def opened(newcomer, monkeypatch):
    paths = []
    monkeypatch.setattr(newcomer.window.documents, "open", paths.extend)
    return paths


def hand_over(finder, path):
    assert finder.eventFilter(finder, QFileOpenEvent(str(path)))


def test_a_file_named_in_a_terminal_is_not_opened_again_by_its_echo(newcomer, opened, monkeypatch):
    monkeypatch.chdir(newcomer.path.parent)
    finder, other = app.FinderFiles(newcomer.window, [Path("take.wav")]), Path.cwd() / "other.wav"
    hand_over(finder, newcomer.path)
    hand_over(finder, other)
    assert opened == [other]
    hand_over(finder, newcomer.path)
    assert opened == [other, newcomer.path]


def test_without_an_echo_the_finder_can_open_that_file_later(newcomer, opened, monkeypatch, qtbot):
    monkeypatch.setattr(app, "ECHO_MS", 0)
    finder = app.FinderFiles(newcomer.window, [newcomer.path])
    qtbot.wait(20)
    hand_over(finder, newcomer.path)
    assert opened == [newcomer.path]
