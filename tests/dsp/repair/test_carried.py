import numpy as np
from pytest import approx

from dsp.compare.alignment.path import Alignment
from dsp.repair.carried import carry_regions, missing_from
from dsp.repair.paint.shapes import Box, Lasso, Stroke
from dsp.repair.region import Region

# B takes twice as long as A, an octave higher, and lacks A's last five seconds.
PATH = Alignment(np.array([0, 10, 15.0]), np.array([0, 20, 20.0]), np.array([1, 1, 0], bool), 12)
SHAPES = (
    Box(1, 2, 900, 1100),
    Lasso(((1, 4000), (2, 4000), (1.5, 4400))),
    Stroke(((1.2, 2000), (1.8, 2000)), 0.1, 0.05, log=True),
    Box(1.4, 1.6, erase=True),
)
PHONE = Region(SHAPES, name="phone", channels=(2,))


def test_a_carried_region_covers_the_same_music_on_the_same_channel():
    (carried,) = carry_regions([PHONE, Region((Box(12, 13),))], PATH, 2)
    times, freqs = np.linspace(0.503, 2.503, 70), np.geomspace(501, 8001, 300)
    assert np.array_equal(carried.covers(2 * times, 2 * freqs), PHONE.covers(times, freqs))
    assert (carried.name, carried.channels) == ("phone", (2,))
    assert carry_regions([Region((Box(1, 2),))], PATH, 2)[0].bounds == approx((2, 4, 0, 1e6))


def test_a_channel_that_the_take_lacks_is_not_taken_for_another():
    assert carry_regions([PHONE], PATH, 1)[0].channels == ()
    assert not carry_regions([Region(SHAPES, channels=(3,))], PATH, 2)


def test_carrying_twice_adds_nothing():
    left = Region(SHAPES, channels=(1,))
    first, again = (carry_regions(regions, PATH, 2) for regions in ([PHONE], [PHONE, left]))
    assert missing_from(first, again) == again[1:]
    assert missing_from([], again) == again
