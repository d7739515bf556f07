import pytest
from PySide6.QtCore import QUrl
from PySide6.QtTest import QTest

from dsp.disk_cache import cache_folder, store
from dsp.keywords.freesound_key import stored_key
from gui.models.manual import Manual, anchor, manual_folder
from gui.models.preferences import Preferences
from gui.views.window.manual import ManualWindow, Page
from gui.views.window.preferences import PreferencesWindow


def heading_at_the_top(page):
    return (
        page.cursorForPosition(page.viewport().rect().adjusted(30, 4, 0, 0).topLeft())
        .block()
        .text()
    )


def test_each_workspace_opens_its_own_page(user):
    for workspace in user.window.workspaces:
        user.window.show_workspace(workspace)
        user.window.commands.manual.trigger()
        manual = user.window.findChild(ManualWindow)
        assert manual.page.path.stem == workspace.title.lower() and manual.isVisible()
        user.wait()
        assert manual.page.verticalScrollBar().value() == 0


def test_a_search_leads_to_its_section_and_back(newcomer):
    newcomer.press("Shift+F1")
    manual = newcomer.window.findChild(ManualWindow)
    manual.resize(700, 300)
    QTest.keyClicks(manual.search, "ZOOM turn\r")
    assert heading_at_the_top(manual.page) == "Zoom and turn" and manual.page.extraSelections()
    manual.page.anchorClicked.emit(QUrl("methods/../several-files.md#export"))
    assert heading_at_the_top(manual.page) == "Export"
    manual.back.click()
    assert heading_at_the_top(manual.page) == "Zoom and turn"
    manual.search.setText("(*xylophonic")
    assert manual.note.isVisible() and not manual.list.rows.items


def test_every_section_can_be_reached_and_no_page_scrolls_sideways(qtbot):
    manual, page = Manual(manual_folder()), Page()
    qtbot.addWidget(page)
    page.resize(760, 500)
    page.show()
    for path in manual.titles:
        page.show_page(path)
        shown = {
            anchor(block.text()) for block in page._blocks() if block.blockFormat().headingLevel()
        }
        assert shown == {anchor(each.heading) for each in manual.sections if each.page == path}
        assert page.horizontalScrollBar().maximum() == 0, path.name


@pytest.fixture
def preferences(newcomer):
    newcomer.window.commands.preferences.trigger()
    return newcomer.window.findChild(PreferencesWindow)


def test_preferences_take_effect_and_are_kept(newcomer, preferences):
    preferences.follow.click()
    QTest.keyClicks(preferences.send_back, "O")
    kept = Preferences.load()
    assert (kept.follow_playhead, kept.send_back) == (False, "over")
    assert not newcomer.shell.navigator.follow.isChecked()
    store(("picture",), {})
    preferences.cache.click()
    newcomer.qtbot.waitUntil(lambda: "Freed" in preferences.status.text())
    assert not list(cache_folder().iterdir())


def test_the_freesound_key_is_checked_stored_and_deleted(preferences):
    QTest.keyClicks(preferences.key, "not a key\r")
    assert "not a Freesound API key" in preferences.status.text() and not stored_key()
    preferences.key.selectAll()
    QTest.keyClicks(preferences.key, "Example123\r")
    assert stored_key() == "Example123" and preferences.isVisible()
    QTest.keyClicks(preferences.key, "\b" * 10)
    preferences.reject()
    assert not stored_key()
