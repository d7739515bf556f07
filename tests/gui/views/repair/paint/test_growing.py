import numpy as np
import soundfile


def test_one_click_with_the_wand_covers_the_noise(user):
    user.press("W")
    user.drag((3.1, 3000))
    user.wait()
    (region,) = user.regions
    assert 2.7 < region.bounds.start_s < 3.03
    assert 3.22 < region.bounds.end_s < 3.8
    user.press("Ctrl+Z")
    assert user.regions == []


def test_a_box_on_a_ring_tone_extends_to_its_harmonics(newcomer):
    user, rate = newcomer, 16000
    times = np.arange(len(user.clean)) / rate
    ring = sum(0.1 * np.sin(2 * np.pi * 1500 * k * times) for k in (1, 2, 3))
    ring *= (times > 3) & (times < 3.6)
    soundfile.write(user.path, user.clean + ring[:, None], rate, "FLOAT")
    user.open()
    user.press("R")
    user.drag((2.98, 1420), (3.62, 1580))
    user.press("H")
    user.wait()
    covered = user.regions[0].covers([3.3], [1500, 2250, 3000, 4500])
    assert covered.ravel().tolist() == [True, False, True, True]
    user.press("Ctrl+Z")
    assert len(user.regions[0].shapes) == 1
