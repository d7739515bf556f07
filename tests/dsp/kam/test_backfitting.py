import numpy as np
import pytest
from scipy import ndimage

from dsp.kam.backfit import gaussian_mask
from dsp.kam.medians import cross_median, kernel_median
from dsp.kam.repetition import find_period, frame_distances, neighbour_rows, periodic_rows
from dsp.kam.spatial import add_image_powers, covariances, filter_pair


def noise(*shape):
    return np.random.default_rng(0).random(shape, np.float32)


@pytest.mark.parametrize("reaches", [(15, 0), (0, 15), (1, 1), (4, 7), (0, 0)])
def test_lines_and_crosses_equal_scipy(reaches):
    frames = noise(40, 301)
    footprint = np.zeros([2 * reach + 1 for reach in reaches], bool)
    footprint[reaches[0]] = footprint[:, reaches[1]] = True
    expected = ndimage.median_filter(frames, footprint=footprint)
    np.testing.assert_array_equal(cross_median(frames, *reaches), expected)


def test_the_median_of_any_number_of_neighbours_equals_numpy():
    frames, rng = noise(50, 140), np.random.default_rng(1)
    for k in [*range(1, 36), 64, 100, 201]:
        rows = rng.integers(50, size=(9, k))
        np.testing.assert_array_equal(kernel_median(frames, rows), np.median(frames[rows], axis=1))


def test_context_distances_follow_their_definition():
    frames, distances = noise(30, 8), frame_distances(noise(30, 8), 3)
    for i, j in [(3, 20), (10, 11), (26, 5)]:
        expected = np.sum((frames[i - 3 : i + 4] - frames[j - 3 : j + 4]) ** 2) / 7
        assert distances[i, j] == pytest.approx(expected, rel=1e-4)


def test_neighbours_are_the_repeats_and_keep_their_distance():
    rows = neighbour_rows(np.tile(noise(10, 16), (5, 1)), k=4, apart=3)
    steps = rows - np.arange(50)[:, None]
    assert np.all(steps % 10 == 0) and np.all(steps != 0)


@pytest.mark.parametrize("period", [13, 22, 41])
def test_the_period_is_found_and_followed(period):
    frames = np.tile(noise(period, 30), (40, 1))[:400] + noise(400, 30)
    assert find_period(frames, 8, 200) == period
    rows = periodic_rows(400, period)
    assert np.all((rows - np.arange(400)[:, None]) % period == 0)
    assert np.all(np.diff(rows) == period)


def test_the_fused_filter_is_the_multichannel_wiener_filter():
    pair = (noise(2, 20, 33, 2) - 0.5).view(np.complex64)[..., 0].copy()
    shares = noise(3, 20, 33) + 0.01
    shares /= shares.sum(axis=0)
    spatial = covariances(pair, shares, np.array([True, False, False]))
    a, d, re, im = spatial.transpose(1, 0, 2).astype(float)
    matrices = np.array([[a, re + 1j * im], [re - 1j * im, d]])
    each = np.einsum("jtf,cdjf->jtfcd", shares, matrices)
    expected = np.einsum("jtfcd,tfde,etf->jctf", each, np.linalg.inv(each.sum(axis=0)), pair)
    images = filter_pair(pair, shares, spatial, np.eye(3, dtype=bool))
    np.testing.assert_allclose(images, expected, atol=1e-4)
    powers = np.zeros_like(shares)
    add_image_powers(pair, shares, spatial, powers)
    np.testing.assert_allclose(powers, np.sum(abs(expected) ** 2, axis=1), atol=1e-4)


def test_the_gaussian_mask_falls_with_the_log_distance():
    mask = gaussian_mask(np.array([1, np.e, 1 / np.e]), np.ones(3))
    np.testing.assert_allclose(mask, np.exp([0, -0.5, -0.5]), rtol=1e-6)
