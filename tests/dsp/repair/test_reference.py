import numpy as np
import pytest

from dsp import ArrayAudio, repair_regions
from dsp.repair.engine.other_take import Reference
from dsp.repair.engine.repairer import Repairer
from tests.material import RATE, gain_db, melody, span, with_burst

# No note comes twice, so the take itself cannot explain the notes under the noise.
PITCHES = 150 * 2 ** (np.random.default_rng(0).permutation(32) / 12)
CLEAN = melody(16, pitches=PITCHES)
NOISY = with_burst(CLEAN, 6.0, 7.0)


def gain_with(reference, method="kam"):
    regions = [span(6.0, 7.0, method=method)]
    result = repair_regions(ArrayAudio(NOISY, RATE), regions, reference=reference)
    return gain_db(CLEAN, NOISY, result.read(0, len(NOISY)))


@pytest.mark.parametrize(("rate", "semitones", "level"), [(RATE, 0, 1), (22050, -1, 0.2)])
def test_another_take_holds_the_notes_that_never_repeat(rate, semitones, level):
    take = level * melody(16, rate, PITCHES * 2 ** (semitones / 12), seed=5)
    late_stereo = np.pad(take, ((rate, 0), (0, 0))).repeat(2, axis=1)
    assert gain_with(ArrayAudio(late_stereo, rate)) > gain_with(None) + 6


@pytest.mark.parametrize("method", ["auto", "kam"])
@pytest.mark.parametrize("other", [melody(16), 0 * CLEAN, with_burst(0 * CLEAN, 0, 16)])
def test_a_poor_match_does_no_harm(method, other):
    assert gain_with(ArrayAudio(other, RATE), method) > gain_with(None, method) - 0.3


def test_what_is_painted_in_the_take_is_not_lent():
    take, regions = ArrayAudio(melody(16, pitches=PITCHES, seed=5), RATE), [span(6.0, 7.0)]
    repairer = Repairer(ArrayAudio(NOISY, RATE))
    alone = repairer.repair(regions, 0)
    repairer.reference = Reference(take, painted=((0.0, 16.0),))
    assert not repairer.is_current(alone, regions, 0)
    np.testing.assert_array_equal(repairer.repair(regions, 0).patch.removed, alone.patch.removed)
