from pathlib import Path

from PySide6.QtGui import QDesktopServices

from gui.views.shell.notices import show_folder


def test_the_offer_opens_the_folder_whatever_its_name(tmp_path, monkeypatch):
    opened, folder = [], tmp_path / "Op. 10 #3, 100% étude"
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    text, act = show_folder(folder)
    assert (text, opened) == ("Show folder", [])
    act()
    assert [Path(url.toLocalFile()) for url in opened] == [folder]
