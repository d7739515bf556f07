from dataclasses import replace

import numpy as np
import pytest
import soundfile

from dsp import Region, Settings, StillroomError, repair_regions
from dsp.audio.channels import describe_channels, parse_channels
from dsp.audio.source import ArrayAudio
from dsp.repair.paint.shapes import Box
from stillroom.cli import main

RATE = 8000
COUGH = Region((Box(1.95, 2.25),))


def noisy(channels):
    times = np.arange(4 * RATE)[:, None] / RATE
    samples = 0.2 * np.sin(2 * np.pi * times * (200 + 40 * np.arange(channels)))
    samples[2 * RATE :][:1600] += np.random.default_rng(0).normal(0, 0.1, (1600, channels))
    return samples.astype(np.float32)


def repaired(samples, *regions):
    return repair_regions(ArrayAudio(samples, RATE), regions).read(0, len(samples))


@pytest.mark.parametrize("method", ["auto", "kam"])
def test_chosen_channels_are_repaired_as_if_they_were_alone(method):
    samples, region = noisy(4), replace(COUGH, settings=Settings(method))
    result = repaired(samples, replace(region, channels=(2, 4)))
    assert result[:, ::2].tobytes() == samples[:, ::2].tobytes()
    assert np.abs(result - samples).max() > 0.1
    assert np.array_equal(result[:, 1::2], repaired(samples[:, 1::2], region))


def test_a_later_region_wins_only_on_its_own_channels():
    samples, left, right = noisy(2), replace(COUGH, channels=(1,)), replace(COUGH, channels=(2,))
    both = repaired(samples, left, right)
    assert np.array_equal(both[:, 0], repaired(samples, left)[:, 0])
    assert np.array_equal(both[:, 1], repaired(samples, right)[:, 1])
    spared = repaired(samples, COUGH, replace(right, settings=Settings(wet=0)))
    assert np.array_equal(spared[:, 0], repaired(samples, COUGH)[:, 0])
    assert np.allclose(spared[2 * RATE :][:1600, 1], samples[2 * RATE :][:1600, 1], atol=1e-6)


def test_the_command_leaves_other_channels_bit_identical(tmp_path, capsys):
    source, out, labels = tmp_path / "in.wav", tmp_path / "out.wav", tmp_path / "labels.txt"
    soundfile.write(source, noisy(16), RATE, "PCM_16")
    labels.write_text("1.95\t2.25\n")
    command = ["repair", str(source), "-o", str(out), "--regions", str(labels), "--channels"]
    assert main([*command, "1,15-16", "--force"]) == 0
    before, after = (soundfile.read(path, dtype="int16")[0] for path in (source, out))
    assert np.flatnonzero((before != after).any(axis=0)).tolist() == [0, 14, 15]
    assert main([*command, "17", "--force"]) != 0
    assert "no channel 17" in capsys.readouterr().err


def test_channels_as_text():
    assert describe_channels(parse_channels("7-5, 1,6")) == "Channels 1, 5–7"
    for text in ("", "0", "left", "1,,2", "1-999"):
        with pytest.raises(StillroomError):
            parse_channels(text)
