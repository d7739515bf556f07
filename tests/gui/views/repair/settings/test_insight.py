"""What the window tells about a repair, and that there is room to tell it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTabBar

from dsp.keywords.dictionary import learn_dictionary
from dsp.keywords.store import delete_keyword, save_keyword
from dsp.repair.methods import METHODS
from dsp.repair.settings import Settings
from gui.models.keywords import notifier


def test_sources_are_marked_while_a_region_is_selected(user):
    user.paint_the_noise()
    user.wait()
    assert "rebuilt from" in user.repair.marks.accessibleDescription()
    user.press("Esc")
    assert user.repair.marks.accessibleDescription() == "Regions"


def test_advanced_shows_the_hubness_curve_only_for_an_automatic_k(user):
    rack = user.repair.rack
    user.repair.surface.settings = Settings("kam")
    user.paint_the_noise()
    user.wait()
    user.qtbot.mouseClick(rack.form.fold.button, Qt.MouseButton.LeftButton)
    assert rack.hubness.isVisible()
    assert rack.hubness.curve == user.track.selected_repair.hubness
    rack.hubness.repaint()
    user.qtbot.keyClick(rack.form.controls["k"].dial, Qt.Key.Key_PageUp)
    user.wait()
    assert not rack.hubness.isVisible()


def test_a_keyword_typed_in_the_rack_is_used_and_followed(user):
    user.paint_the_noise()
    save_keyword(learn_dictionary("hiss", [user.track.audio]))
    line = user.repair.rack.form.controls["keywords"].line
    user.qtbot.keyClicks(line, "hiss")
    user.qtbot.keyClick(line, Qt.Key.Key_Return)
    user.wait()
    assert user.regions[0].settings["keywords"] == ("hiss",)
    assert user.track.repairs.errors == {}
    delete_keyword("hiss")
    notifier().changed.emit()
    user.wait()
    assert "hiss" in user.track.repairs.errors[user.track.selected]


def test_every_method_fits_a_small_screen_beside_four_workspaces(user):
    rack = user.repair.rack
    assert sum(map(user.window.findChild(QTabBar).isTabVisible, range(5))) == 4
    user.press("T")
    rack.form.fold.button.setChecked(True)
    for name, method in METHODS.items():
        rack.set_settings(Settings(name))
        user.qtbot.wait(10)
        assert rack.advice.text() == method.help
        least = user.window.minimumSizeHint()
        assert least.width() <= 1280 and least.height() <= 720
        assert rack.form.geometry().right() < rack.form.parentWidget().parentWidget().width()


def test_unfolding_advanced_shows_its_knobs_whole(user):
    rack = user.repair.rack
    for name, method in METHODS.items():
        rack.form.fold.button.setChecked(False)
        rack.set_settings(Settings(name))
        user.qtbot.wait(10)
        rack.form.fold.button.click()
        user.qtbot.wait(10)
        for control in (rack.form.controls[p.name] for p in method.parameters if p.advanced):
            assert control.visibleRegion().boundingRect().height() == control.height(), name
