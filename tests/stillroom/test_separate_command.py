import numpy as np
import pytest
import soundfile

from dsp import StillroomError, export_audio
from stillroom.cli import main
from tests.material import RATE, melody


@pytest.fixture
def loud(tmp_path):
    soundfile.write(tmp_path / "loud.wav", np.clip(50 * melody(3), -1, 1), RATE, "PCM_16")
    return tmp_path / "loud.wav"


def separate(take, out, *flags):
    return main(["separate", str(take), "-o", str(out), *flags])


@pytest.mark.parametrize(
    ("flags", "names"),
    [
        ([], ["accompaniment", "vocals"]),
        (["--k", "auto"], ["accompaniment", "vocals"]),
        (["--preset", "one-pass", "--k", "7"], ["accompaniment", "vocals"]),
        (["--preset", "harmonic-percussive"], ["harmonic", "percussive"]),
    ],
)
def test_the_files_sum_to_a_recording_at_full_scale(loud, flags, names):
    assert not separate(loud, loud.parent / "out", *flags)
    files = sorted((loud.parent / "out").iterdir())
    assert [file.stem for file in files] == names
    total = sum(soundfile.read(file)[0] for file in files)
    np.testing.assert_allclose(total, soundfile.read(loud)[0], atol=1e-5)


def test_a_failed_second_stem_leaves_no_first(loud, monkeypatch):
    written = []

    def export_once(audio, path, progress):
        if written:
            raise StillroomError("The disk is full.")
        written.append(path)
        return export_audio(audio, path)

    monkeypatch.setattr("stillroom.commands.separate.export_audio", export_once)
    assert separate(loud, loud.parent / "out")
    assert written and not (loud.parent / "out").exists()


def test_an_input_named_like_a_stem_is_kept(loud):
    take = loud.rename(loud.with_name("vocals.wav"))
    before = take.read_bytes()
    assert separate(take, take.parent)
    assert take.read_bytes() == before
