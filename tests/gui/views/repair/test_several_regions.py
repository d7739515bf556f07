import pytest
from PySide6.QtCore import Qt

from dsp import Region, Settings
from dsp.repair.paint.shapes import Box


@pytest.fixture
def three(user):
    settings = Settings(strength=20), Settings("kam", wet=70), Settings()
    regions = [
        Region((Box(s, s + 0.3),), each) for s, each in zip((1, 2, 4), settings, strict=True)
    ]
    user.track.add(regions, "Paint")
    user.press("V")
    return user


def test_a_knob_changes_only_its_own_setting_in_all_that_are_selected(three):
    three.drag((1.15, 500))
    three.drag((2.15, 500), shift=True)
    three.repair.rack.form.controls["strength"].enter(80)
    assert [region.settings for region in three.regions] == [
        Settings(strength=80),
        Settings("kam", strength=80, wet=70),
        Settings(),
    ]
    three.press("Ctrl+Z")
    assert [region.settings["strength"] for region in three.regions] == [20, 50, 50]
    three.drag((1.15, 500), shift=True)
    assert three.track.selection == (2,)


def test_a_method_goes_to_all_and_each_keeps_its_strength(three):
    three.press("Ctrl+A")
    three.qtbot.keyClick(three.repair.rack.method, Qt.Key.Key_Down)
    assert len({region.settings.method for region in three.regions}) == 1
    assert [region.settings["wet"] for region in three.regions] == [100, 70, 100]


def test_a_drag_on_bare_picture_selects_the_passage_and_its_regions(three):
    three.drag((0.5, 500), (1.5, 500), (3, 500))
    three.press("L")
    assert three.shell.player.loop == pytest.approx((0.5, 3), abs=0.01)
    three.drag((2.15, 500), (0.1, 900))
    starts_s = [region.bounds.start_s for region in three.regions]
    assert starts_s == pytest.approx([0, 1, 4])  # together, and no further than the first can go
    three.press("M")
    assert [region.enabled for region in three.regions] == [False, False, True]
    three.press("Del")
    assert list(three.track.regions) == [3]
