import numpy as np
import pytest
from PySide6.QtCore import QPointF
from pytest import approx


def covers(region, seconds, hz):
    return region.covers(np.array([seconds]), np.array([hz]))[0, 0]


@pytest.mark.parametrize("log", [True, False])
def test_a_dab_is_round_and_as_large_as_the_cursor(user, log):
    view = user.repair.view
    view.set_log_frequency(log)
    user.press("]")
    radius, centre = user.shell.preferences.brush_px / 2, QPointF(300, 200)
    user.drag(centre)
    mask = user.repair.surface.outlines.mask(user.regions[0])
    for angle in np.linspace(0, 2 * np.pi, 9):
        for reach, inside in ((radius - 1.5, True), (radius + 1.5, False)):
            pixel = centre + QPointF(np.cos(angle), np.sin(angle)) * reach
            assert covers(user.regions[0], *view.from_point(pixel)) == inside
            at = pixel - QPointF(mask.rect.topLeft())
            assert (mask.painted[int(at.y()), int(at.x())] > 127) == inside


@pytest.mark.parametrize("painted_log", [True, False])
@pytest.mark.parametrize("shown_log", [True, False])
def test_what_is_drawn_is_what_is_repaired_on_either_axis(user, painted_log, shown_log):
    view = user.repair.view
    view.set_log_frequency(painted_log)
    user.drag((1, 300), (2, 3000), (3, 900))
    user.press("F")
    user.drag((3.5, 400), (4.5, 6000), (5, 900), shift=True)
    user.press("E")
    user.drag((1, 2000), (5, 2000))
    view.set_log_frequency(shown_log)
    [region] = user.regions
    mask = user.repair.surface.outlines.mask(region)
    rows, columns = mask.painted.shape
    corner = QPointF(mask.rect.topLeft()) + QPointF(0.5, 0.5)
    times_s = [view.from_point(corner + QPointF(x, 0))[0] for x in range(columns)]
    freqs_hz = [view.from_point(corner + QPointF(0, y))[1] for y in range(rows)]
    truth = region.covers(times_s, freqs_hz)
    assert np.sum(truth != (mask.painted > 127)) < 0.03 * truth.sum()


def test_a_stroke_that_touches_the_selected_region_extends_it(user):
    user.drag((1, 500), (1.5, 500))
    user.drag((1.5, 500), (1.5, 2000))
    assert [len(region.shapes) for region in user.regions] == [2]
    user.drag((4, 500), (4.5, 500))
    assert len(user.regions) == 2 and user.session.undo.count() == 3


def test_the_eraser_cuts_regions_and_removes_what_it_empties_in_one_step(user):
    user.press("R")
    user.drag((1, 300), (2, 3000))
    user.drag((3, 950), (3.05, 1050))
    before = user.regions
    user.press("E")
    user.drag((1.5, 1000), (3.2, 1000))
    [left] = user.regions
    assert covers(left, 1.1, 1000) and not covers(left, 1.8, 1000)
    user.press("Ctrl+Z")
    assert user.regions == before


def test_rectangle_span_and_lasso_cover_what_was_drawn(user):
    user.press("R")
    user.drag((1.5, 2000), (1, 500))
    user.press("T")
    user.drag((2, 500), (2.5, 500))
    user.press("F")
    user.drag((4, 500), (5, 500), (4, 4000))
    box, span, lasso = user.regions
    assert box.bounds == approx((1, 1.5, 500, 2000), rel=0.02)
    assert covers(span, 2.2, 0) and covers(span, 2.2, 8000) and not covers(span, 2.6, 500)
    assert covers(lasso, 4.1, 700) and not covers(lasso, 4.9, 3500)


def test_select_moves_and_resizes(user):
    user.press("R")
    user.drag((1, 500), (2, 1000))
    user.press("Esc")
    user.press("V")
    user.drag((1.5, 700), (2.5, 1400))
    assert user.regions[0].bounds == approx((2, 3, 1000, 2000), rel=0.03)
    user.drag((3, 2000), (4, 4000))
    assert user.regions[0].bounds == approx((2, 4, 1000, 4000), rel=0.03)
    assert user.session.undo.count() == 3


def test_a_stroke_over_the_top_edge_keeps_its_size_when_moved(user):
    user.drag((1, 7900), (1, 1000))
    [before] = user.regions[0].shapes
    user.press("V")
    user.drag((1, 2000), (2, 1000))
    [after] = user.regions[0].shapes
    assert after.points[-1] == approx((2, 500), rel=0.03)
    assert (after.radius_s, after.radius_f) == approx((before.radius_s, before.radius_f))


def test_a_moved_time_span_keeps_all_frequencies(user):
    user.paint_the_noise()
    band = user.regions[0].bounds[2:]
    user.press("V")
    user.drag((3.1, 1500), (4.1, 300))
    assert user.regions[0].bounds.start_s == approx(3.97, abs=0.02)
    assert user.regions[0].bounds[2:] == band


def test_a_click_on_bare_picture_seeks_and_paints_nothing(user):
    user.press("R")
    user.drag((2, 500))
    assert not user.regions and user.shell.player.position_s == approx(2, abs=0.02)
