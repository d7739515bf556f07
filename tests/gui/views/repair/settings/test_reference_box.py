import numpy as np
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from dsp import Recording, repair_regions


def test_choosing_another_take_repairs_from_it_and_can_be_undone(user, tmp_path):
    box, track = user.repair.reference, user.track
    assert not box.isEnabled()
    user.paint_the_noise()
    user.wait()
    alone = user.heard()
    soundfile.write(other := tmp_path / "rehearsal.wav", user.clean, track.audio.rate, "FLOAT")
    user.open(other)
    user.session.set_current(track)
    QTest.keyClick(box, Qt.Key.Key_Down)
    user.wait()
    assert box.currentText() == "rehearsal.wav"
    with Recording(other) as take:
        expected = repair_regions(track.audio, user.regions, reference=take).read(0, len(alone))
    assert not np.array_equal(expected, alone)
    np.testing.assert_array_equal(user.heard(), expected)
    user.session.undo.undo()
    user.wait()
    assert box.currentText() == "None"
    np.testing.assert_array_equal(user.heard(), alone)
