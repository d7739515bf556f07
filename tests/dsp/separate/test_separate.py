import json

import numpy as np
import pytest

from dsp import ArrayAudio, Cancelled, StillroomError
from dsp.separate.separate import automatic_k, separate_stems
from dsp.separate.sources import KERNELS, LEARNED, PRESETS, Recipe, Source, kernel_picture

RATE = 8000


def song(seconds):
    """A gliding voice that never repeats, on the left of a looping stereo backing."""
    rng, time = np.random.default_rng(0), np.arange(seconds * RATE) / RATE
    turns = np.arange(0, seconds + 1, 0.15)
    pitch = 330 * 2 ** np.interp(time, turns, rng.uniform(-0.6, 0.6, len(turns)))
    voice = sum(np.sin(h * 2 * np.pi * np.cumsum(pitch) / RATE) / h for h in (1, 2, 3))
    chord = sum(np.sin(2 * np.pi * f * time[:, None] + rng.uniform(0, 6, 2)) for f in (220, 554))
    hit = rng.normal(size=(RATE, 2)) * np.exp(-30 * time[:RATE, None])
    return 0.1 * voice[:, None] * [1.2, 0.7], 0.08 * (chord + np.tile(hit, (seconds, 1)))


def stems_of(samples, *args, **options):
    stems = separate_stems(ArrayAudio(samples, RATE), *args, **options)
    return {name: stem.read(0, len(samples)) for name, stem in stems.items()}


def sdr(truth, estimate):
    return 10 * np.log10(np.sum(truth**2) / np.sum((truth - estimate) ** 2))


@pytest.mark.parametrize(("preset", "least_db"), [("voice-kernels", 3.5), ("one-pass", 3)])
def test_the_voice_comes_out_across_chunks(preset, least_db):
    voice, backing = song(50)
    stems = stems_of(voice + backing, preset)
    np.testing.assert_allclose(sum(stems.values()), voice + backing, atol=1e-5)
    assert sdr(voice, stems["vocals"]) > least_db


def test_direction_and_backfitting_each_help():
    voice, backing = song(10)
    full = PRESETS["voice-kernels"].recipe
    recipes = (full, full.replace(mask="wiener"), full.replace(iterations=1))
    best, *others = (sdr(voice, stems_of(voice + backing, r)["vocals"]) for r in recipes)
    assert best > max(others) + 0.3


def test_clicks_part_from_a_tone():
    tone, clicks = 0.1 * np.sin(np.arange(4 * RATE) * 0.3)[:, None], np.zeros((4 * RATE, 1))
    clicks[2000::4000] = 1
    assert sdr(clicks, stems_of(tone + clicks, "harmonic-percussive")["percussive"]) > 6


@pytest.mark.parametrize("mask", ["spatial", "wiener", "gaussian"])
@pytest.mark.parametrize("shape", [(1, 1), (300, 2), (9000, 3)])
@pytest.mark.parametrize("level", [0, 1, 30000])
def test_every_kernel_sums_to_any_input(mask, shape, level):
    samples = level * np.random.default_rng(0).uniform(-1, 1, shape)
    kernels = enumerate(name for name in KERNELS if name != LEARNED)
    sources = [Source(k, k, {"window_ms": 30 + 60 * (i % 2)}) for i, k in kernels]
    sources.append(Source("singer", LEARNED))
    stems = stems_of(samples, Recipe(sources, {"mask": mask}))
    np.testing.assert_allclose(sum(stems.values()), samples, atol=1e-5 * level)


def test_a_selection_is_silent_outside_and_sums_inside():
    mix = sum(song(30))
    expected = np.zeros_like(mix)
    expected[20 * RATE : 22 * RATE] = mix[20 * RATE : 22 * RATE]
    np.testing.assert_allclose(sum(stems_of(mix, span_s=(20, 22)).values()), expected, atol=1e-5)


def test_progress_rises_and_can_cancel():
    seen = []
    stems_of(sum(song(30)), progress=seen.append)
    assert seen == sorted(seen) and seen[-1] == 1

    def cancel(fraction):
        raise Cancelled

    with pytest.raises(Cancelled):
        stems_of(sum(song(30)), progress=cancel)


def test_the_automatic_k_is_the_one_that_is_used():
    mix, recipe = sum(song(6)), PRESETS["one-pass"].recipe
    vocals, backing = recipe.sources
    fixed = recipe.replace(sources=[vocals, backing.replace(k=automatic_k(ArrayAudio(mix, RATE)))])
    np.testing.assert_allclose(stems_of(mix, fixed)["vocals"], stems_of(mix, recipe)["vocals"])


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: stems_of(np.zeros(0)),
        lambda: stems_of(np.zeros(99), "karaoke"),
        lambda: stems_of(np.zeros(99), span_s=(5, 6)),
        lambda: Source(" ", "cross"),
        lambda: Source("a", "round"),
        lambda: Source("a", "harmonic", {"k": 3}),
        lambda: Recipe([Source("a", "cross")]),
        lambda: Recipe([Source("a", LEARNED), Source("b", LEARNED)]),
    ],
)
def test_mistakes_are_named(mistake):
    with pytest.raises(StillroomError):
        mistake()


def test_recipes_survive_json_and_kernels_look_different():
    for preset in PRESETS.values():
        assert Recipe.from_dict(json.loads(json.dumps(preset.recipe.to_dict()))) == preset.recipe
    source = Source("a", "cross")
    assert len({kernel_picture(source.replace(kernel=k)).tobytes() for k in KERNELS}) == len(
        KERNELS
    )


def test_a_high_rate_is_separated_like_a_usual_one():
    stems = []
    for rate in (48000, 96000):
        times = np.arange(2 * rate) / rate
        ticks = np.exp(-(((times % 0.5 - 0.25) / 2e-4) ** 2))
        audio = ArrayAudio(0.2 * np.sin(2 * np.pi * 440 * times) + ticks, rate)
        parts = [
            s.read(0, audio.length) for s in separate_stems(audio, "harmonic-percussive").values()
        ]
        assert np.allclose(sum(parts), audio.samples, atol=1e-5)
        stems.append(parts[0][:: rate // 48000])
    assert np.std(stems[0] - stems[1]) < 0.02 * np.std(stems[0])
