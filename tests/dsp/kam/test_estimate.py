import numpy as np

from dsp.graphs.neighbours import nearest, squared_distances
from dsp.kam.estimate import median_of, soft_mask
from dsp.kam.wiener import spatial_covariance, wiener_part

rng = np.random.default_rng(0)


def test_kam_matches_the_naive_definition():
    mixture, clean = rng.random((5, 30)), rng.random((40, 30))
    mask = soft_mask(mixture, median_of(clean, nearest(squared_distances(mixture, clean), 7)))
    for frame, got in zip(mixture, mask, strict=True):
        music = np.median(sorted(clean, key=lambda c: np.sum((c - frame) ** 2))[:7], axis=0)
        np.testing.assert_allclose(got, music / (music + np.maximum(frame - music, 0)))


def test_the_wiener_filter_matches_the_matrix_formula():
    spectra = (rng.normal(size=(3, 9, 4)) + 1j * rng.normal(size=(3, 9, 4))).astype(np.complex64)
    share, edges = rng.random((9, 4), np.float32), np.arange(5)
    own, other = (spatial_covariance(spectra, w**2, edges) for w in (share, 1 - share))
    got = wiener_part(spectra, share, edges)
    for t, f in np.ndindex(9, 4):
        one, two = share[t, f] * own[f], (1 - share[t, f]) * other[f]
        expected = one @ np.linalg.solve(one + two, spectra[:, t, f])
        np.testing.assert_allclose(got[:, t, f], expected, atol=1e-4)
