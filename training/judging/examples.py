"""Repairs by several methods, each with the truth about how it turned out."""

from collections.abc import Iterator

import numpy as np

from dsp.audio.patch import Patch, Repaired
from dsp.errors import StillroomError
from dsp.progress import no_progress
from dsp.repair.methods import METHODS
from dsp.repair.methods.auto.explanation import fine_edges
from dsp.repair.methods.auto.partials import WINDOW_S
from dsp.repair.methods.judging import features
from dsp.repair.methods.judging.verdict import GONE, LEFT, LOST, VERDICTS
from dsp.repair.scenes.scene import Scene
from dsp.repair.settings import Settings
from training.material.library import Library, weighted
from training.recipe import Example
from training.repair.cases import Case, cases

# Each case is repaired by Automatic, by a part of that repair, and by two of these, each as often
# as its share.
RIVALS = {
    Settings(strength=35): 3, Settings(strength=70): 4, Settings(strength=90): 1,
    Settings(strength=15): 1, Settings("similar"): 4, Settings("context"): 1.2,
    Settings("kam"): 0.8, Settings("rebuild"): 0.5, Settings("room-tone"): 0.8,
    Settings("attenuate"): 0.8,
}  # fmt: skip
# A noise counts as gone if the repair gains this much. It does too if no octave is this far from
# the clean level, and the music under the paint has this SDR.
GOOD_GAIN_DB, GONE_DB, KEPT_DB = 7.0, 6.0, 10.0
LOUD_DB = 15.0  # A noise counts as loud if it leaves the sound with a lower SDR than this.
OCTAVES = slice(6, 21)  # The judge's bands from 250 Hz to 8 kHz.
TINY = 1e-12


def examples(library: Library, rng: np.random.Generator) -> Iterator[Example]:
    """The first axis of every array is the method, and Automatic comes first."""
    for case in cases(library, rng):
        chosen = Settings(), weighted(RIVALS, rng), weighted(RIVALS, rng)
        try:
            noises = {each: _noise(case.scene, each) for each in dict.fromkeys(chosen)}
        except StillroomError:  # A method may refuse a case, as Rebuild does a long one.
            continue
        strengths = [each["strength"] if each.method == "auto" else None for each in chosen]
        made = [
            _repair(case, noises[each], own) for each, own in zip(chosen, strengths, strict=True)
        ]
        made.append(_repair(case, noises[chosen[0]] * np.float32(rng.uniform(0.1, 0.7)), None))
        if made[0]["cells"].shape[1] == features.FRAME_MULTIPLE:
            yield {key: np.stack([each[key] for each in made]) for key in made[0]}


def _noise(scene: Scene, settings: Settings) -> np.ndarray:
    return METHODS[settings.method].estimate(scene, dict(settings.values), no_progress).noise


def _repair(case: Case, noise: np.ndarray, strength: float | None) -> Example:
    scene = case.scene
    seen = features.repair_features(scene, noise, strength)
    result = Repaired(scene.audio, [Patch(scene.start, scene.paint.confine(noise, scene.start))])
    stft = scene.stft(WINDOW_S)
    frames, bins = features.judged_frames(scene, stft), scene.painted(stft)[:: features.FRAME_STEP]
    inside = np.array(frames) * stft.hop
    bins = bins & ((inside >= scene.start) & (inside < scene.stop))[:, None]
    before, after, clean = (stft.forward(x, frames) for x in (scene.audio, result, case.clean))
    pooling = np.repeat(features.band_pooling(stft), np.diff(fine_edges(stft)), axis=0)
    excess = np.abs(after) - np.abs(clean)
    mixed, got, wanted, noisy, error, over, under = (
        (np.square(np.abs(part), dtype=float).mean(axis=0) * bins) @ pooling
        for part in (
            before, after, clean, before - clean, after - clean,
            np.maximum(excess, 0), np.minimum(excess, 0),
        )
    )  # fmt: skip
    floor = 1e-9 * mixed.sum() / len(mixed) + 1e-30
    octaves = (x[:, OCTAVES].reshape(len(x), -1, 3).sum(axis=2) + floor for x in (got, wanted))
    off_db = _db(np.divide(*octaves))
    gain_db, sdr_db, before_db = (
        _db((x.sum() + floor) / (y.sum() + floor))
        for x, y in ((noisy, error), (wanted, error), (wanted, noisy))
    )
    is_level = np.abs(off_db).max() < GONE_DB and (case.in_pause or sdr_db > KEPT_DB)
    is_loud = before_db < LOUD_DB
    is_left = over.sum() > under.sum() if is_loud else off_db.max() > -off_db.min()
    verdict = GONE if is_level or gain_db > GOOD_GAIN_DB else LEFT if is_left else LOST
    cells = np.stack([_db((part + floor) / (got + floor)) / 20 for part in (wanted, error)])
    share_db = _db(error.sum() / (mixed.sum() + floor) + 1e-4)
    return {
        "cells": seen.cells.astype(np.float16),
        "bands": seen.bands.astype(np.float32),
        "truth": np.pad(cells.clip(-2, 2), ((0, 0), (0, seen.cells.shape[1] - len(got)), (0, 0))),
        "facts": np.array([VERDICTS.index(verdict), share_db, gain_db, is_loud, case.drill]),
    }


def _db(ratio: np.ndarray) -> np.ndarray:
    return 10 * np.log10(ratio + TINY)
