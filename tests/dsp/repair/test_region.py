import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp import ArrayAudio, Label, Region, Settings, StillroomError
from dsp.audio.spans import merged, without
from dsp.repair.paint.confinement import PaintedArea
from dsp.repair.paint.shapes import Bounds, Box, Lasso, Stroke
from tests.material import RATE, span

TIMES, FREQS = np.linspace(0, 4, 201), np.linspace(0, 4000, 201)
spans = st.lists(st.tuples(st.integers(0, 50), st.integers(0, 50)), max_size=6)


def area(region):
    return region.covers(TIMES, FREQS).mean() * 16000


def test_shapes_cover_their_geometric_area():
    stroke = Stroke(((1, 2000), (3, 2000)), 0.5, 500, log=False)
    assert area(Region((stroke,))) == pytest.approx(2000 + np.pi * 250, rel=0.04)
    triangle = Lasso(((1, 1000), (3, 1000), (2, 3000)))
    assert area(Region((triangle,))) == pytest.approx(2000, rel=0.04)


def test_the_eraser_subtracts_only_what_came_before():
    box, eraser = Box(1, 2, 1000, 2000), Stroke(((1.5, 1500),), 2, 2000, log=False, erase=True)
    assert Region((box, eraser)).is_empty
    assert area(Region((box, eraser, box))) == area(Region((box,)))


@pytest.mark.parametrize("log", [False, True])
def test_a_fitted_region_has_the_bounds_asked_for(log):
    region = Region((Stroke(((1, 500), (2, 900)), 0.1, 0.5 if log else 100, log),))
    assert region.fitted(Bounds(2, 5, 300, 3000), log).bounds == pytest.approx((2, 5, 300, 3000))


@pytest.mark.parametrize("label", [Label(1, 2, "cough"), Label(1, 2, "", 100, 200)])
def test_labels_round_trip(label):
    assert Region.from_label(label).to_label() == label


def test_the_painted_area_holds_only_its_band_however_it_is_read():
    times = np.arange(2 * RATE) / RATE
    low, high = np.sin(2 * np.pi * 300 * times), np.sin(2 * np.pi * 2000 * times)
    alone = PaintedArea(ArrayAudio(low + high, RATE), span(0.5, 1.5, 1000, 3000))
    blocks = np.concatenate([alone.read(at, at + 1000) for at in range(0, 2 * RATE, 1000)])[:, 0]
    np.testing.assert_allclose(blocks[8000:24000], high[8000:24000], atol=1e-3)
    assert not blocks[:7800].any()


@given(spans, spans)
def test_span_arithmetic_matches_sets(some, holes):
    def points(ranges):
        return {point for start, stop in ranges for point in range(start, stop)}

    assert points(merged(some)) == points(some)
    assert points(without(some, holes)) == points(some) - points(holes)


@pytest.mark.parametrize(
    "values", [{"method": "magic"}, {"strength": 101}, {"wet": "nan"}, {"colour": 1}]
)
def test_bad_settings_are_refused(values):
    with pytest.raises(StillroomError):
        Settings(**values)


def test_a_new_method_keeps_shared_settings():
    assert Settings("kam", strength=70, k=3).replace(method="auto") == Settings(strength=70)
