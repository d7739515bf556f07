"""A repair begins while the mouse is still down."""

import threading

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from dsp import repair_regions
from dsp.repair.engine.repairer import Repairer

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def begun(monkeypatch):
    """The regions whose repair has begun. Each then waits until `begun.go` is set."""
    estimate = Repairer._estimate

    class Begun(list):
        go = threading.Event()

    def noted(repairer, region, *rest):
        regions.append(region)
        assert regions.go.wait(60)
        return estimate(repairer, region, *rest)

    regions = Begun()
    monkeypatch.setattr(Repairer, "_estimate", noted)
    yield regions
    regions.go.set()


def hold(user, begun, *points):
    """Drag through `points`, and keep the button down until a repair has begun."""
    view, count = user.repair.view, len(begun)
    pixels = [view.to_point(*point).toPoint() for point in points]
    QTest.mousePress(view.canvas, LEFT, pos=pixels[0])
    for pixel in pixels[1:]:
        QTest.mouseMove(view.canvas, pixel)
    user.qtbot.waitUntil(lambda: len(begun) > count, timeout=60_000)
    return pixels[-1]


def assert_as_the_command(user):
    wanted = repair_regions(user.track.audio, user.regions)
    np.testing.assert_array_equal(user.heard(), wanted.read(0, wanted.length))


@pytest.mark.parametrize("tool", "TRFD")
def test_the_release_takes_over_the_repair_that_is_under_way(user, begun, tool):
    user.press(tool)
    last = hold(user, begun, (2.97, 300), (3.1, 5000), (3.28, 3000))
    assert not user.regions and not user.track.sound.patches
    QTest.mouseRelease(user.repair.view.canvas, LEFT, pos=last)
    begun.go.set()
    user.wait()
    assert begun == list(user.regions)
    assert_as_the_command(user)


def test_a_hand_that_moves_on_gets_the_region_where_it_lets_go(user, begun):
    user.press("T")
    hold(user, begun, (2.97, 1000), (3.1, 1000))
    view = user.repair.view
    QTest.mouseRelease(view.canvas, LEFT, pos=view.to_point(3.5, 1000).toPoint())
    begun.go.set()
    user.wait()
    assert user.regions[0].bounds.end_s > 3.4 > begun[0].bounds.end_s
    assert_as_the_command(user)


def test_a_cancelled_drag_leaves_the_sound_alone(user, begun):
    user.press("T")
    last = hold(user, begun, (2.97, 1000), (3.28, 1000))
    user.press("Esc")
    QTest.mouseRelease(user.repair.view.canvas, LEFT, pos=last)
    begun.go.set()
    user.wait()
    assert not user.regions and not user.track.sound.patches
