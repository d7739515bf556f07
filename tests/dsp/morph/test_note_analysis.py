import numpy as np
import pytest
import soundfile

from dsp import ArrayAudio
from dsp.errors import StillroomError
from dsp.morph.analysis import ANALYSIS, analyse_note, render_partials
from dsp.morph.surfaces import Peaks
from dsp.morph.tracking import track_peaks

RATE = 22050


def tone(hz=220.0, rate=RATE, ratios=(1, 2, 3, 4, 5, 6), vibrato=0.0):
    """One second; partial k has amplitude 0.3 / k at its peak of attack, 0.1 s in."""
    t = np.arange(rate) / rate
    phase = 2 * np.pi * np.cumsum(hz * (1 + vibrato * np.sin(2 * np.pi * 5 * t))) / rate
    envelope = np.interp(t, [0, 0.1, 0.9, 1], [0, 1, 0.5, 0])
    return envelope * sum(0.3 / k * np.cos(r * phase + k) for k, r in enumerate(ratios, 1))


def level_db(part, whole):
    return 20 * np.log10(np.std(part) / np.std(whole))


@pytest.mark.parametrize("analysis", ANALYSIS.options)
@pytest.mark.parametrize("vibrato", [0, 0.03])
def test_finds_the_partials_of_a_known_tone(analysis, vibrato):
    samples = tone(vibrato=vibrato)
    note = analyse_note(ArrayAudio(samples, RATE), analysis=analysis)
    numbers = np.arange(1, 7)
    assert note.pitch_hz == pytest.approx(220, rel=0.005)
    assert [p.mean_hz for p in note.partials] == pytest.approx(220 * numbers, rel=0.005)
    assert [p.peak_amplitude for p in note.partials] == pytest.approx(0.3 / numbers, rel=0.04)
    assert [p.peak_s for p in note.partials] == pytest.approx([0.1] * 6, abs=0.02)
    assert level_db(note.residual, samples) < -40


def test_the_residual_is_the_noise_and_completes_the_note():
    noise = np.random.default_rng(0).normal(0, 0.003, RATE)
    samples = tone() + noise
    note = analyse_note(ArrayAudio(samples, RATE))
    assert np.corrcoef(note.residual, noise)[0, 1] > 0.8
    whole = render_partials(note.partials, RATE, RATE) + note.residual
    np.testing.assert_allclose(whole, samples, atol=1e-5)


def test_keeps_the_inharmonic_partials_of_a_bar():
    note = analyse_note(ArrayAudio(tone(500, ratios=(1,)) + 0.1 * tone(1380, ratios=(1,)), RATE))
    assert [p.mean_hz for p in note.partials] == pytest.approx([500, 1380], rel=0.002)


@pytest.mark.parametrize(
    ("hz", "rate", "gains"),
    [(220, 8000, [1]), (41.2, 48000, [1e-4] * 6), (3000, 192000, [50]), (220, 44100, [1, -1])],
)
def test_any_pitch_rate_level_and_channels(hz, rate, gains):
    samples = np.outer(tone(hz, rate), gains)
    note = analyse_note(ArrayAudio(samples, rate))
    assert note.pitch_hz == pytest.approx(hz, rel=0.005)
    assert (note.rate, len(note.residual)) == (rate, rate)
    assert level_db(note.residual, samples) < -25


def test_a_span_picks_one_note_of_a_long_recording():
    samples = np.concatenate([tone(), np.zeros(20 * RATE), tone(330)])
    note = analyse_note(ArrayAudio(samples, RATE), span_s=(21, 23))
    assert (note.pitch_hz, note.duration_s) == pytest.approx((330, 1), rel=0.005)


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        (np.zeros(RATE), "silent"),
        (np.ones(RATE), "silent"),
        (tone()[:100], "too short"),
        (np.full(RATE, np.nan), "not numbers"),
        (np.random.default_rng(0).normal(size=RATE), "no clear pitch"),
        (tone(262) + tone(330) + tone(392), "chord"),
        (tone(220) + tone(330), "chord"),
        (np.concatenate([tone(262), tone(294), tone(330)]), "melody"),
    ],
)
def test_says_why_a_sound_is_not_one_note(samples, message):
    with pytest.raises(StillroomError, match=message):
        analyse_note(ArrayAudio(samples, RATE))


def test_a_whole_song_is_refused_unread():
    class Song:
        rate, length, channels = RATE, 200 * RATE, 2

    with pytest.raises(StillroomError, match="too long for one note"):
        analyse_note(Song())


def test_tracks_are_born_sleep_and_die():
    heard = [[100], [101, 300], [300], [102, 301], [302], [303], [304], [100, 305]]
    frames = [Peaks(np.array(freqs, float), np.ones(len(freqs))) for freqs in heard]
    tracks = track_peaks(frames, np.full(len(frames), 100.0))
    assert [track.frames for track in tracks] == [[0, 1, 3], [1, 2, 3, 4, 5, 6, 7], [7]]


@pytest.mark.parametrize(
    ("name", "midi"),
    [
        ("flute-A4", 69),
        ("oboe-A4", 69),
        ("organ-C3", 60),  # its lowest partial is middle C, whatever the name says
        ("soprano-E4", 64),
        ("trumpet-A4", 69),
        ("vibraphone-C6", 84),
        ("violin-B3", 59),
    ],
)
def test_real_notes(shared_data, name, midi):
    samples, rate = soundfile.read(shared_data / "notes" / f"{name}.wav")
    note = analyse_note(ArrayAudio(samples, rate))
    assert 69 + 12 * np.log2(note.pitch_hz / 440) == pytest.approx(midi, abs=0.25)
    assert level_db(note.residual, samples) < -25


def test_real_piano_chords_are_refused(shared_data):
    audio = ArrayAudio(*soundfile.read(shared_data / "music" / "piano.wav"))
    for start_s in (3, 9, 15, 21):
        with pytest.raises(StillroomError, match="several notes"):
            analyse_note(audio, span_s=(start_s, start_s + 1))


def test_a_short_note_in_a_long_silence_keeps_its_partials():
    samples = np.pad(tone(110)[: RATE // 4], RATE)
    note = analyse_note(ArrayAudio(samples, RATE))
    assert [round(p.mean_hz / 110) for p in note.partials] == [1, 2, 3, 4, 5, 6]


def test_a_stiff_treble_string_is_no_chord():
    ratios = [k * np.sqrt(1 + 0.003 * (k * k - 1)) for k in range(1, 9)]
    note = analyse_note(ArrayAudio(tone(880, ratios=ratios), RATE))
    assert note.pitch_hz == pytest.approx(880, rel=0.005)
    assert [p.mean_hz / 880 for p in note.partials] == pytest.approx(ratios, rel=0.002)
