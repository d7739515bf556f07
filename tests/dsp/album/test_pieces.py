"""Edits of pieces, and the sound that they give."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dsp import ArrayAudio, Label, StillroomError
from dsp.album.labelled import pieces_from_labels, set_applause
from dsp.album.pieces import Piece, merge_pieces
from dsp.album.settings import Album
from dsp.album.sound import AlbumSound, find_room_tone
from dsp.progress import no_progress

RATE = 8000
NOISE = ArrayAudio(np.random.default_rng(0).normal(0, 0.1, (20 * RATE, 2)), RATE)
SECTIONS = [
    *(Label(1, 4, "talk"), Label(6, 30, "music"), Label(30, 42, "applause")),
    *(Label(50, 70, "music"), Label(75, 80, "talk")),
]


def played(*pieces, source=NOISE, **settings):
    sound = AlbumSound(source, Album(pieces, **settings))
    return sound.read(0, sound.length)


@pytest.mark.parametrize("seed", range(5))
def test_splitting_changes_no_sample_and_merging_undoes_it(seed):
    random = np.random.default_rng(seed)
    piece = Piece(1, 19, "Kyrie").without((4, 5)).without((12, 12.5))
    halves = piece.split(random.choice([2, 6, 14]) + random.random())
    assert np.array_equal(played(*halves), played(piece))
    assert merge_pieces(halves) == piece


def test_a_cut_is_crossfaded_at_an_even_level_and_keeps_the_rest():
    sound = played(Piece(0, 20, crossfade_ms=2000).without((5, 9)))
    assert len(sound) == 16 * RATE
    assert np.array_equal(sound[RATE : 4 * RATE], NOISE.samples[RATE : 4 * RATE])
    assert np.array_equal(sound[6 * RATE : 15 * RATE], NOISE.samples[10 * RATE : 19 * RATE])
    assert sound[4 * RATE : 6 * RATE].reshape(4, -1).std(axis=1) == approx(0.1, rel=0.05)


def test_a_cut_that_reaches_an_end_moves_it():
    piece = Piece(2, 10).without((4, 5)).without((1, 4.5)).without((9, 99))
    assert piece.passages == [(5, 9)]
    with pytest.raises(StillroomError, match="nothing"):
        piece.without((5, 9))


def test_pieces_play_in_their_order_with_their_gaps():
    sound = AlbumSound(NOISE, Album((Piece(10, 14, gap_s=1), Piece(2, 5, gap_s=9))))
    assert sound.starts == [0, 5 * RATE, 8 * RATE] and not sound.read(4 * RATE, 5 * RATE).any()
    assert [sound.to_track(time_s) for time_s in (1, 4.5, 5, 6)] == approx([11, 14, 2, 3])
    assert [sound.from_track(time_s) for time_s in (11, 3, 7, 0, 15)] == approx([1, 6, 0, 5, 8])


def test_room_tone_fills_a_gap_with_no_dip_and_is_never_music_or_digital_silence():
    samples = NOISE.samples.copy()
    samples[: 4 * RATE] = 0
    samples[8 * RATE :] *= 0.01
    source = ArrayAudio(samples, RATE)
    span_s = find_room_tone(source, Album((Piece(8, 14),)), no_progress)
    assert span_s[0] >= 14
    with pytest.raises(StillroomError, match="No quiet second"):
        find_room_tone(source, Album((Piece(8, 20),)), no_progress)
    first = Piece(9, 12, fade_out_s=2, gap_s=9)
    sound = played(first, Piece(15, 18, fade_in_s=1), source=source, room_tone_s=span_s)
    levels = sound[RATE : 14 * RATE].reshape(52, -1).std(axis=1)
    assert levels == approx(0.001, rel=0.1)


def test_sections_give_pieces_whose_fades_spare_the_music():
    first, second = pieces_from_labels(SECTIONS, 90)
    assert (first.start_s + first.fade_in_s, first.end_s) == (6, 30)
    assert (second.start_s + second.fade_in_s, second.end_s - second.fade_out_s) == (50, 70)
    applauded = pieces_from_labels(SECTIONS, 90, with_applause=True)
    assert applauded == [replace(first, end_s=42, fade_out_s=4), second]
    assert [set_applause(each, SECTIONS, 90, False) for each in applauded] == [first, second]
    movement, _ = first.split(12)
    assert set_applause(movement, SECTIONS, 90, True) == movement


def test_sections_may_be_renamed_in_another_program():
    labels = [Label(6, 30, "Kyrie"), *SECTIONS[2:]]
    assert [piece.name for piece in pieces_from_labels(labels, 90)] == ["Kyrie", ""]


def test_markers_are_where_pieces_begin():
    pieces = pieces_from_labels([Label(8, 8, "Two"), Label(1, 1, "One")], 20)
    assert [(p.start_s, p.end_s, p.name) for p in pieces] == [(1, 8, "One"), (8, 20, "Two")]
