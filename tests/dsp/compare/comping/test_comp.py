from dataclasses import replace

import numpy as np
import pytest
import soundfile
from pytest import approx

from dsp import ArrayAudio, StillroomError, align, read_labels
from dsp.audio.clock import Clock
from dsp.compare.alignment.path import Alignment
from dsp.compare.comping.comp import CompSegment, make_comp, overlaid
from dsp.compare.differences.performances import AlignedTake
from stillroom.cli import main

RATE = 16000
KEYS = np.random.default_rng(0).integers(50, 75, 30)
IN_A = 0.3 + 0.4 * np.arange(30)
IN_B = 1.0 + np.cumsum(np.random.default_rng(1).uniform(0.45, 0.6, 30))


def play(starts_s, rate=RATE):
    """Ringing notes. Each begins with a tick at 6 kHz, by which it can be counted."""
    sound, t = np.zeros(round((starts_s[-1] + 1.5) * rate)), np.arange(rate) / rate
    tick = np.sin(2 * np.pi * 6000 * t) * np.sin(np.pi * np.minimum(t / 0.01, 1)) ** 2
    for key, start_s in zip(KEYS, starts_s, strict=True):
        tone = sum(np.sin(2 * np.pi * k * 440 * 2 ** ((key - 69) / 12) * t) / k for k in (1, 2, 3))
        shape = (
            np.exp(-4 * t) * np.sin(np.pi / 2 * np.minimum(np.minimum(t, t[::-1]) / 0.01, 1)) ** 2
        )
        sound[round(start_s * rate) :][:rate] += 0.2 * tone * shape + 0.05 * tick
    return sound[:, None]


def band(sound, low_hz, high_hz):
    spectrum, hz = np.fft.rfft(sound[:, 0]), np.fft.rfftfreq(len(sound), 1 / RATE)
    shape = np.interp(hz, (low_hz - 300, low_hz, high_hz, high_hz + 300), (0, 1, 1, 0))
    return np.abs(np.fft.ifft(2 * spectrum * shape, len(sound)))


def ticks(sound):
    loud = np.flatnonzero(band(sound, 5600, 6400) > 0.004)
    return loud[np.diff(loud, prepend=-99) > 20] / RATE


def aligned_takes(a, b, path=None):
    same = Alignment.identity(a.length / a.rate)
    return AlignedTake(1, "a", a, same), AlignedTake(2, "b", b, path or align(a, b))


A = ArrayAudio(play(IN_A), RATE)


@pytest.mark.parametrize(("rate", "gains", "fade_ms"), [(RATE, [0.3], 5), (44100, [2, 1], 500)])
def test_every_note_is_played_once_at_its_own_tempo_without_a_click(rate, gains, fade_ms):
    b = ArrayAudio(play(IN_B, rate) * gains, rate)
    comp = make_comp(aligned_takes(A, b), [CompSegment(4.2, 8.4, 1)], crossfade_ms=fade_ms)
    sound = comp.read(0, comp.length)
    gaps = np.r_[np.diff(IN_A)[:10], np.diff(IN_B)[10:20], np.diff(IN_A)[20:]]
    assert np.diff(ticks(sound)) == approx(gaps, abs=0.015)
    assert band(sound, 3600, 4600).max() < 1.5 * band(A.samples, 3600, 4600).max() + 1e-4
    assert comp.parts[1].gain == approx(1 / np.sqrt(np.mean(np.square(gains))), rel=0.2)
    assert comp.channels == len(gains) and not comp.warnings
    assert np.array_equal(sound[: 3 * RATE, 0], A.samples[: 3 * RATE, 0])
    assert np.array_equal(sound[-3 * RATE :, 0], A.samples[-3 * RATE :, 0])
    assert comp.alignment.to_b(IN_A) == approx(ticks(sound), abs=0.04)
    pieces = np.concatenate([comp.read(at, at + 5000) for at in range(0, comp.length, 5000)])
    assert pieces[: comp.length] == approx(sound, abs=1e-4)


def test_a_take_may_open_and_close_the_comp_and_keep_its_level():
    b = ArrayAudio(play(IN_B) / 2, RATE)
    comp = make_comp(
        aligned_takes(A, b), [CompSegment(0, 3, 1), CompSegment(9, 99, 1)], match_level=False
    )
    sound = comp.read(0, comp.length)
    assert len(ticks(sound)) == 30
    assert np.array_equal(sound[: 2 * RATE], b.samples[: 2 * RATE])
    assert sound[-2 * RATE :] == approx(b.samples[-2 * RATE :], abs=1e-6)


def test_a_second_recorder_joins_without_a_trace():
    b = ArrayAudio(-A.read(-777, A.length), RATE)
    path = Alignment.by_clock(Clock(777 / RATE, 1, -1), A.length / RATE, b.length / RATE)
    comp = make_comp(aligned_takes(A, b, path), [CompSegment(3, 6, 1)], match_level=False)
    assert comp.read(0, comp.length) == approx(A.samples, abs=0.01)


def test_later_choices_lie_over_earlier_ones_and_leave_no_slivers():
    uses = [
        CompSegment(0.1, 6, 1),
        CompSegment(2, 3, 2),
        CompSegment(3.1, 4, 0),
        CompSegment(5, 7, 1),
    ]
    assert [each[:3] for each in overlaid(uses, 10)] == [
        (0, 2, 1),
        (2, 3.1, 2),
        (3.1, 4, 0),
        (4, 7, 1),
        (7, 10, 0),
    ]


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        ((5, 4), "must lie"),
        ((50, 60), "must lie"),
        ((np.nan, 1), "must lie"),
        ((9, 11), "not play"),
    ],
)
def test_impossible_passages_are_refused(use, cause):
    path = Alignment(np.array([0, 6, 13.4]), np.array([0, 6, 6.0]), np.array([1, 1, 0], bool))
    with pytest.raises(StillroomError, match=cause):
        make_comp(aligned_takes(A, A, path), [CompSegment(*use, 1)])


def test_the_command_writes_the_comp_and_its_edit_list(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    soundfile.write("a.wav", A.samples, RATE)
    soundfile.write("b.wav", play(IN_B), RATE)
    command = ["align", "a.wav", "b.wav", "-o", "path.csv", "--use", "4.2", "8.4"]
    assert not main([*command, "--comp", "c.flac", "--edits-out", "e.txt", "--crossfade-ms", "20"])
    sound, edits = soundfile.read("c.flac", always_2d=True)[0], read_labels("e.txt")
    assert [label.text[:5] for label in edits] == ["a.wav", "b.wav", "a.wav"]
    assert [label.start_s + 0.02 for label in edits[1:]] == approx(ticks(sound)[[10, 20]], abs=0.02)
    assert main(command) and "--comp" in capsys.readouterr().err


@pytest.mark.parametrize(
    "kept_s", [[(4, 9)], [(0.9, 11.2)], [(0, 9)], [(4, 14)], [(0, 4.2), (8.2, 14)]]
)
def test_the_reference_plays_whatever_the_chosen_take_lacks(kept_s):
    slower = play(IN_A * 1.05)
    pieces = [slower[round(a * 1.05 * RATE) : round(b * 1.05 * RATE)] for a, b in kept_s]
    takes = aligned_takes(A, ArrayAudio(np.concatenate(pieces), RATE))
    comp = make_comp(takes, [CompSegment(0, 99, 1)])
    assert len(ticks(comp.read(0, comp.length))) == 30
    assert any(each.take is takes[1] for each in comp.parts)


def test_two_takes_cut_from_one_performance_meet_at_one_gain():
    performance = play(IN_B)
    performance *= np.geomspace(0.3, 1.5, len(performance))[:, None]  # a crescendo of 14 dB
    early, late = (ArrayAudio(x, RATE) for x in (performance[: 12 * RATE], performance[6 * RATE :]))
    takes = [*aligned_takes(A, early), AlignedTake(3, "c", late, align(A, late))]
    comp = make_comp(takes, [CompSegment(2, 6, 1), CompSegment(6, 10, 2)])
    assert 20 * np.log10(comp.parts[1].gain / comp.parts[2].gain) == approx(0, abs=0.2)


def test_a_stereo_reference_stays_stereo_beside_a_take_with_more_channels():
    a, b = ArrayAudio(A.samples * [1, 0.2], RATE), ArrayAudio(play(IN_B) * np.ones(4), RATE)
    comp = make_comp(aligned_takes(a, b), [CompSegment(4.2, 8.4, 1)])
    assert np.array_equal(comp.read(0, RATE), np.pad(a.samples[:RATE], ((0, 0), (0, 2))))
    assert "2 of the comp's 4 channels" in comp.warnings[0]


def test_a_settled_comp_stays_as_it_is_under_another_path():
    takes = aligned_takes(A, ArrayAudio(play(IN_B), RATE))
    comp = make_comp(takes, [CompSegment(4.2, 8.4, 1)], match_level=False)
    path = takes[1].alignment
    astray = replace(takes[1], alignment=replace(path, times_b=path.to_b(0.9 * path.times_a)))
    again = make_comp([takes[0], astray], comp.settled, match_level=False)
    assert np.array_equal(again.read(0, again.length), comp.read(0, comp.length))

    first, middle, last = comp.settled
    uses = first, middle._replace(crossfade_ms=300), last, CompSegment(7.0, 9.0, 0, True)
    edited = make_comp(takes, uses, crossfade_ms=20)
    assert edited.settled[1].cut == middle.cut and edited.settled[2].cut != last.cut
    assert [each.join.fade_s for each in edited.parts[1:]] == [0.3, 0.02]
