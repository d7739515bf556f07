from dataclasses import replace

import numpy as np
import pytest

import dsp


@pytest.fixture
def strip(user):
    user.paint_the_noise()
    user.wait()
    return user.repair.alternatives


def hear(user, digit):
    user.press(str(digit))
    model = user.repair.alternatives.model
    user.qtbot.waitUntil(lambda: digit - 1 in model.made, timeout=60_000)
    return user.heard()


def test_a_digit_plays_what_the_command_would_give_and_enter_keeps_it(user, strip):
    first, steps = user.heard(), user.session.undo.count()
    assert not strip.isVisible()
    user.press("U")
    assert strip.isVisible() and user.shell.player.loop
    heard, region = hear(user, 5), strip.model.offered[4].region
    expected = dsp.repair_regions(user.track.audio, [region]).read(0, len(heard))
    assert np.array_equal(heard, expected) and not np.array_equal(heard, first)
    assert np.array_equal(user.track.sound.repaired.read(0, len(heard)), first)
    assert np.array_equal(hear(user, 1), first)
    hear(user, 5)
    user.press("Return")
    user.wait()
    assert user.regions == [region] and np.array_equal(user.heard(), expected)
    assert user.session.undo.count() == steps + 1
    assert not strip.isVisible() and not user.shell.player.loop


@pytest.mark.parametrize("key", ["Esc", "U", "Ctrl+2"])
def test_leaving_changes_nothing(user, strip, key):
    first, regions = user.heard(), user.regions
    user.press("U")
    hear(user, 3)
    user.press(key)
    user.press("Ctrl+1")
    assert not strip.isVisible() and user.track.selected is not None
    assert user.regions == regions and np.array_equal(user.heard(), first)


def test_an_edit_or_closing_the_track_ends_it(user, strip):
    user.press("U")
    hear(user, 2)
    user.press("Del")
    assert not strip.isVisible() and np.array_equal(user.heard(), user.noisy)
    user.press("Ctrl+Z")
    user.track.select(*user.track.regions)
    user.press("U")
    hear(user, 2)
    user.press("Ctrl+W")
    assert strip.model.track is None


def test_one_that_fails_says_why_and_cannot_be_kept(user, strip):
    (key,), (region,) = user.track.regions, user.regions
    region = replace(region, source_s=(3.0, 3.1))
    user.track.change({key: region}, "")
    user.press("U")
    hear(user, 1 + [each.label for each in strip.model.offered].index("Room tone"))
    user.press("Return")
    assert "painted over" in strip.status.text() and user.regions == [region]


@pytest.mark.parametrize("pressed", ["", "3"])
def test_the_cleanest_comes_first_unless_a_digit_was_pressed(user, strip, pressed):
    model, (region,) = strip.model, user.regions
    user.press("U")
    offered = list(model.offered)
    if pressed:
        user.press(pressed)
    user.qtbot.waitUntil(lambda: model.cleanest is not None, timeout=60_000)
    errors = [model.made[place].report.error for place in range(len(offered))]
    assert errors[model.cleanest] == min(filter(None, errors))
    assert f"Number {model.cleanest + 1} seems cleanest" in strip.status.text()
    if pressed:
        assert (model.offered, model.chosen) == (offered, 2)
    else:
        assert model.cleanest == 0 and model.offered[model.chosen].region == region
