import numpy as np
import pytest

from dsp import ArrayAudio
from dsp.transforms.spectrum import spectrum


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
@pytest.mark.parametrize("span_s", [(1.0, 1.0), (0.2, 1.8)])
def test_tones_read_at_their_frequency_and_level_even_out_of_phase(rate, span_s):
    times = np.arange(2 * rate) / rate
    tones = 0.5 * np.sin(2 * np.pi * 997.3 * times) + 0.001 * np.sin(2 * np.pi * 50 * times)
    found = spectrum(ArrayAudio(np.stack([tones, -tones], axis=1), rate), *span_s)
    assert found.peak() == pytest.approx((997.3, -6.02), abs=0.4)
    assert found.peak(near_hz=52) == pytest.approx((50, -60), abs=0.4)
