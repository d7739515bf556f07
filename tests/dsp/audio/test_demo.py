import numpy as np

from dsp.audio.demo import make_demo


def test_the_noises_are_loud_and_lie_inside_their_labels():
    demo = make_demo()
    rate, clean = demo.clean.rate, demo.clean.samples
    noise = demo.noisy.samples - clean
    assert clean.shape == (20 * rate, 2)
    assert 0.3 < abs(demo.noisy.samples).max() < 0.95
    assert 0.5 < np.corrcoef(clean.T)[0, 1] < 0.99
    assert len(demo.labels) == 4
    for label in demo.labels:
        span = slice(round(label.start_s * rate), round(label.end_s * rate))
        assert noise[span].std() > 0.3 * clean[span].std()
        power = abs(np.fft.rfft(noise[span, 0])) ** 2
        hz = np.fft.rfftfreq(span.stop - span.start, 1 / rate)
        inside = (hz >= (label.low_hz or 0)) & (hz <= (label.high_hz or rate))
        assert power[inside].sum() > 0.999 * power.sum()
        noise[span] = 0
    assert not noise.any()


def test_the_demo_is_the_same_every_time():
    assert np.array_equal(make_demo().noisy.samples, make_demo().noisy.samples)
