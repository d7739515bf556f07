"""Clip lists against a naive mix, exact tones and the files that they come from."""

import numpy as np
import pytest
import soundfile
from pytest import approx

from dsp import ArrayAudio, Recording, StillroomError, export_audio
from dsp.audio.analyses import once_per_sound
from dsp.audio.chunks import pack
from dsp.audio.clips import Clip, ClipList, Fade, at_rate, excerpt, on_clock
from dsp.audio.clock import Clock
from dsp.audio.markers import Marker
from dsp.audio.metadata.model import Tags
from dsp.audio.metadata.source import read_metadata
from dsp.audio.metadata.wav_chunks import bext_chunk, cue_chunks
from dsp.audio.patch import Patch, Repaired
from dsp.audio.source import Derived

RATE = 8000
NOISE = np.random.default_rng(0).uniform(-0.5, 0.5, (4 * RATE, 2))


def recording(folder, subtype="PCM_16", chunks=(), name="in.wav"):
    soundfile.write(path := folder / name, NOISE, RATE, subtype)
    content = path.read_bytes() + pack(list(chunks))
    path.write_bytes(content[:4] + (len(content) - 8).to_bytes(4, "little") + content[8:])
    return Recording(path)


def test_clips_add_up_on_their_channels_with_their_gains():
    stereo, mono = ArrayAudio(NOISE, RATE), ArrayAudio(NOISE[:, 0], RATE)
    clips = [
        Clip(stereo, 100, 10, Clock(1.0), gain=0.5),
        Clip(stereo, 100, 50, Clock(0.0, polarity=-1), channels=(0, 0, 2)),
        Clip(mono, 20, 140),
    ]
    expected = np.zeros((170, 3))
    expected[10:110, :2] += NOISE[RATE : RATE + 100] / 2
    expected[50:150, 2] -= NOISE[:100, 1]
    expected[140:160] += NOISE[:20, :1]
    assert ClipList(clips, RATE).read(0, 170) == approx(expected, abs=1e-7)


@pytest.mark.parametrize("correlation", [0, 1])
def test_a_crossfade_keeps_the_level_even(correlation):
    one, fade = ArrayAudio(np.ones(500), RATE), Fade(100, correlation)
    clips = [
        Clip(one, 200, channels=(1, 0), fade_out=fade),
        Clip(one, 200, 100, channels=(0, 1), fade_in=fade),
    ]
    gains = ClipList(clips, RATE).read(0, 300)
    assert (gains ** (2 - correlation)).sum(axis=1) == approx(1, abs=1e-6)


@pytest.mark.parametrize(
    ("clock", "rate"),
    [(Clock(0.0), 44100), (Clock(0.1234567), 48000), (Clock(0.2, 1.0001, -1), 96000)],
)
def test_another_clock_gives_the_true_tone_in_any_ranges(clock, rate):
    def tone(times_s):
        return 0.5 * np.sin(2 * np.pi * 15000 * times_s)

    source = ArrayAudio(tone(np.arange(96000) / 48000), 48000)
    whole = on_clock(source, clock, rate, rate).read(0, rate)
    expected = clock.polarity * tone(clock.to_b(np.arange(rate) / rate))
    assert abs(whole[999:, 0] - expected[999:]).max() < 3e-5
    again = on_clock(source, clock, rate, rate)
    edges = [0, *np.sort(np.random.default_rng(0).integers(rate, size=9)).tolist(), rate]
    assert np.array_equal(np.concatenate(list(map(again.read, edges, edges[1:]))), whole)


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_32", "DOUBLE"])
def test_a_clip_is_bit_identical_outside_its_fades(tmp_path, subtype):
    source = recording(tmp_path, subtype)
    clip = Clip(Repaired(source, []), RATE, 0, Clock(1.0), fade_in=Fade(80), fade_out=Fade(80))
    assert export_audio(ClipList([clip], RATE), tmp_path / "out.wav") == []
    assert soundfile.info(tmp_path / "out.wav").subtype == subtype
    before, after = soundfile.read(source.path)[0], soundfile.read(tmp_path / "out.wav")[0]
    assert np.array_equal(after[80:-80], before[RATE + 80 : 2 * RATE - 80])
    assert abs(after[[0, -1]]).max() < 3e-4


def test_a_wrapper_that_only_passes_sound_through_changes_no_sample(tmp_path):
    class Passing(Derived):
        def read(self, start, stop):
            return self.source.read(start, stop)

    export_audio(Passing(source := recording(tmp_path)), tmp_path / "out.wav")
    assert np.array_equal(soundfile.read(tmp_path / "out.wav")[0], soundfile.read(source.path)[0])


def test_markers_and_the_time_stamp_follow_cuts_and_a_new_rate(tmp_path):
    markers = [Marker(0.5, "before"), Marker(1.5, "kept"), Marker(1.75, "ends later", 2.0)]
    ixml = b"<BWFXML><BWF_TIME_REFERENCE_LOW>800</BWF_TIME_REFERENCE_LOW></BWFXML>\n"
    chunks = [bext_chunk(Tags(), 800), (b"iXML", ixml), *cue_chunks(markers, RATE)]
    sound = at_rate(
        excerpt(excerpt(recording(tmp_path, chunks=chunks), (0.75, 4)), (0.25, 2.25)), 16000
    )
    assert export_audio(sound, tmp_path / "out.wav") == []
    found = read_metadata(Recording(tmp_path / "out.wav"))
    assert found.markers == [Marker(0.5, "kept"), Marker(0.75, "ends later", 1.25)]
    assert found.time_reference == 17600 and b">17600<" in found.first(b"iXML")


def test_no_recording_of_a_list_is_overwritten(tmp_path):
    first, second = (recording(tmp_path, name=name) for name in ("a.wav", "b.wav"))
    with pytest.raises(StillroomError, match="original recording"):
        export_audio(ClipList([Clip(first, 9), Clip(second, 9, 9)], RATE), second.path)


def test_a_rebuilt_sound_is_analysed_once_and_another_sound_anew(tmp_path):
    source, analysed = recording(tmp_path), []
    analyse = once_per_sound(analysed.append)
    patch = Patch(0, np.ones((9, 2), np.float32))
    for _ in range(2):
        again = Recording(source.path)
        for sound in (again, Repaired(again, []), Repaired(again, [patch])):
            analyse(excerpt(sound, (0, 1)))
            analyse(excerpt(sound, (0, 2)))
    assert len(analysed) == 4
