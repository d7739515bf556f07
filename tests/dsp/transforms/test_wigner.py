import numpy as np
import pytest

from dsp.transforms.wigner import analytic, smoothed_pseudo_wigner


def naive(z, lag_window, time_window, hop, bins):
    def at(n):
        return z[n] if 0 <= n < len(z) else 0

    out = np.zeros((-(-len(z) // hop) + 1, bins), complex)
    for frame in range(len(out)):
        for k in range(1 - len(lag_window), len(lag_window)):
            first = frame * hop - len(time_window) // 2
            mean = sum(w * at(n + k) * np.conj(at(n - k)) for n, w in enumerate(time_window, first))
            turns = k * np.arange(bins) / bins
            out[frame] += 2 * lag_window[abs(k)] * mean * np.exp(-2j * np.pi * turns)
    return out


@pytest.mark.parametrize(
    ("length", "hop", "width"), [(50, 1, 1), (101, 7, 20), (64, 16, 5), (40000, 3000, 11)]
)
def test_equals_the_defining_sums(length, hop, width):
    rng = np.random.default_rng(length)
    z = rng.normal(size=length) + 1j * rng.normal(size=length)
    settings = rng.random(8), rng.random(width), hop, 24
    np.testing.assert_allclose(smoothed_pseudo_wigner(z, *settings), naive(z, *settings), atol=1e-9)


def test_time_smoothing_removes_the_cross_term_between_two_tones():
    n = np.arange(4000)
    z = analytic(np.cos(2 * np.pi * 0.1 * n) + np.cos(2 * np.pi * 0.2 * n))
    lags = np.hanning(129)[64:]
    raw = smoothed_pseudo_wigner(z, lags, np.ones(1), 100, 500)[20]
    smooth = smoothed_pseudo_wigner(z, lags, np.hanning(101), 100, 500)[20]
    assert raw[150] == pytest.approx(2 * raw[100], rel=0.01)
    assert abs(smooth[150]) < 1e-3 * smooth[100]
    assert smooth[200] == pytest.approx(smooth[100], rel=0.01)
