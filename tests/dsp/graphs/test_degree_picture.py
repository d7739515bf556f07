import numpy as np
import pytest

from dsp.audio.source import ArrayAudio
from dsp.graphs.degree_picture import degree_picture, spectrum_graph

RATE = 8000
TONE = np.sin(2 * np.pi * 1000 * np.arange(4 * RATE) / RATE)
NOISY = ArrayAudio(0.1 * TONE + np.random.default_rng(0).normal(0, 0.1, len(TONE)), RATE)


def picture(audio, columns, hop, draft=False):
    edges = np.linspace(50, 3950, 40)  # 1000 Hz is in row 9
    return degree_picture(audio, columns, hop=hop, size=512, edges_hz=edges, draft=draft)


@pytest.mark.parametrize("hop", [4, 64, 1024])
def test_tiles_meet_and_the_tone_stands_out(hop):
    whole = picture(NOISY, range(3, 28), hop)
    parts = [picture(NOISY, columns, hop) for columns in (range(3, 13), range(13, 28))]
    np.testing.assert_allclose(whole, np.concatenate(parts), rtol=1e-4)
    assert whole.mean(axis=0).argmax() == 9
    assert picture(NOISY, range(3, 28), hop, draft=True).shape == whole.shape == (25, 39)


def test_silence_is_dark():
    assert picture(ArrayAudio(0 * TONE, RATE), range(10), 64).max() < 1e-6


def test_links_are_the_clear_lines_of_sight():
    graph = spectrum_graph(NOISY, 1.0, 128)
    y = graph.magnitudes.astype(float)
    assert graph.hz[y.argmax()] == 1000

    def clear(a, b):
        return (y[a + 1 : b] < np.linspace(y[a], y[b], b - a + 1)[1:-1]).all()

    assert graph.seen_from(16).tolist() == [
        i for i in range(65) if i != 16 and clear(*sorted((i, 16)))
    ]
