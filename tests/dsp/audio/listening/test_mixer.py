from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp.audio.listening.mixer import FADE_S, Mixer
from dsp.audio.listening.stream import Stream, downmix_matrix
from dsp.audio.source import ArrayAudio
from dsp.errors import StillroomError

RATE = 8000
FADE = round(FADE_S * RATE)


def tone(hz, rate=RATE, length_s=2):
    return ArrayAudio(0.5 * np.cos(2 * np.pi * hz * np.arange(length_s * rate) / rate), rate)


def playing(audio, start_s=0.0, until_s=None):
    mixer = Mixer(RATE, 1)
    mixer.set_audio(audio)
    mixer.play(start_s, until_s)
    return mixer


@pytest.mark.parametrize("rate", [8000, 11025, 44100, 44101, 48000, 192000])
def test_a_stream_is_the_same_tone_at_the_speakers_rate(rate):
    with ThreadPoolExecutor(1) as reader:
        stream = Stream(tone(440, rate), 12345, 48000, 2, reader)
        heard = np.concatenate([stream.take(700) for _ in range(80)])
    truth = tone(440, 48000).read(12345, 12345 + len(heard))
    np.testing.assert_allclose(heard, np.hstack([truth, truth]), atol=1e-4)


@pytest.mark.parametrize("speakers", [1, 2])
@pytest.mark.parametrize("channels", range(1, 17))
def test_every_channel_is_heard_and_none_can_clip(channels, speakers):
    gains = downmix_matrix(channels, speakers)
    assert gains.shape == (channels, speakers)
    assert gains.sum(axis=1).min() > 0.05
    assert gains.sum(axis=0).max() == pytest.approx(1)


def test_stereo_is_played_as_it_is():
    samples = np.random.default_rng(0).uniform(-1, 1, (RATE, 2)).astype(np.float32)
    assert np.array_equal(Stream(ArrayAudio(samples, RATE), 7, RATE, 2).take(5000), samples[7:5007])


def test_a_switch_keeps_the_position():
    mixer, other = playing(tone(100), 0.5), tone(150)
    mixer.render(1000)
    mixer.set_audio(other)
    assert np.array_equal(mixer.render(1000)[FADE:], other.read(5000 + FADE, 6000))


def test_swapping_in_the_same_sound_cannot_be_heard():
    mixer = playing(tone(100, 11025), 0.5)
    mixer.render(1000)
    blocks = []
    for _ in range(50):
        mixer.set_audio(tone(100, 11025))
        blocks.append(mixer.render(37))
    np.testing.assert_allclose(np.concatenate(blocks), tone(100).read(5000, 6850), atol=1e-4)


def test_a_loop_repeats_exactly():
    audio = tone(101)
    mixer = playing(audio, 0.5)
    mixer.set_loop((0.5, 0.75))
    for turn in mixer.render(6000).reshape(3, 2000, 1):
        assert np.array_equal(turn[FADE:], audio.read(4000 + FADE, 6000))


def test_a_loop_that_shrinks_behind_the_playhead_still_holds_it():
    mixer = playing(tone(100), 1.0)
    mixer.set_loop((0.2, 0.4))
    mixer.render(RATE * 2)
    assert mixer.playing and 0.2 <= mixer.position_s <= 0.4


@pytest.mark.parametrize(("until_s", "frames"), [(1.75, 2000 + FADE), (None, 4000)])
def test_playback_stops_at_the_end_of_the_range_or_sound(until_s, frames):
    mixer = playing(ArrayAudio(np.ones(2 * RATE), RATE), 1.5, until_s)
    heard = mixer.render(RATE)
    assert not mixer.playing
    assert np.count_nonzero(heard) == pytest.approx(frames, abs=1)


def test_only_the_sound_that_is_selected_has_to_be_readable():
    class Closed(ArrayAudio):
        def read(self, start, stop):
            if start:
                raise StillroomError("closed")
            return super().read(start, stop)

    mixer = playing(Closed(np.ones(RATE), RATE))
    mixer.render(1990)
    mixer.set_audio(tone(100))
    assert mixer.render(500).any()
    with pytest.raises(StillroomError):
        playing(Closed(np.ones(RATE), RATE)).render(RATE)


SOUNDS = [tone(20), tone(31), tone(27, length_s=1)]
times = st.floats(0, 2.1)
commands = st.one_of(
    st.tuples(st.just("set_audio"), st.sampled_from([*SOUNDS, None])),
    st.tuples(st.just("play"), times, st.none() | times),
    st.tuples(st.just("pause")),
    st.tuples(st.just("set_loop"), st.none() | st.tuples(times, times)),
)


@given(st.lists(st.tuples(commands, st.integers(0, 3000)), min_size=5, max_size=30))
def test_no_sequence_of_commands_clicks(steps):
    mixer = playing(SOUNDS[0])
    mixer.render(500)
    blocks = [mixer.render(1)]
    for (name, *arguments), frames in steps:
        getattr(mixer, name)(*arguments)
        blocks.append(mixer.render(frames))
    heard = np.concatenate(blocks)[:, 0]
    assert np.abs(heard).max() <= 0.5001
    assert np.abs(np.diff(heard)).max(initial=0) < 0.03  # a cut would step by up to 1


def test_the_volume_glides_to_its_level_whatever_the_size_of_the_blocks():
    mixer = Mixer(48000, 1)
    mixer.monitored(np.ones((64, 1), np.float32))
    mixer.volume = 0.25
    sizes = 7, 100, 300, 1000, 50
    heard = np.concatenate([mixer.monitored(np.ones((n, 1), np.float32)) for n in sizes])[:, 0]
    assert np.abs(np.diff(heard, prepend=1)).max() < 0.002 and heard[-1] == 0.25
