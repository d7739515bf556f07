"""The frame at any moment is the one that decoding from the start shows there."""

import numpy as np
import pytest

from dsp import Recording
from dsp.audio.video.frames import FrameReader
from tests.cameras import Sound, clicks, edited, film, shown


@pytest.mark.parametrize("kind", ["mov", "mkv", "trimmed", "ts", "restarted"])
def test_frames_in_any_order(tmp_path, kind):
    if kind in ("ts", "restarted"):
        path = film(
            tmp_path / "a.ts", [Sound(clicks([], 4), "mp2")], range(100), 25, 50, "mpeg2video"
        )
        path.write_bytes(path.read_bytes() * (2 if kind == "restarted" else 1))
    else:
        path = film(
            tmp_path / f"a.{kind.replace('trimmed', 'mov')}", [Sound(clicks([], 4))], range(100)
        )
        path = edited(path, [(0.6, 3.4)]) if kind == "trimmed" else path
    numbers, recording = shown(path)[1], Recording(path)
    reader, delay_s = (
        FrameReader(recording),
        recording.facts.picture_start_s - recording.facts.start_s,
    )
    for index in [
        0,
        1,
        2,
        len(numbers) - 1,
        *np.random.default_rng(0).integers(0, len(numbers), 25),
    ]:
        frame = reader.frame_at(delay_s + (index + 0.6) / 25, (64, 64))
        assert frame.shape == (48, 64, 3)
        assert frame.mean() / 2 == pytest.approx(numbers[index], abs=0.3)
    reader.close()
