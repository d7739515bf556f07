"""A few steps of training, where PyTorch is installed."""

import json
from dataclasses import replace

import numpy as np
import pytest
import soundfile

torch = pytest.importorskip("torch")
pytest.importorskip("onnx")

import onnxruntime  # noqa: E402

from dsp.bundled import MODELS  # noqa: E402
from tests.material import RATE, melody  # noqa: E402
from training import __main__ as command  # noqa: E402
from training import examples, fit  # noqa: E402
from training.export import export, load_exported  # noqa: E402
from training.material import library, pack  # noqa: E402
from training.recipe import Recipe, shuffled, stacked  # noqa: E402


def doubles(_, rng):
    cells = rng.normal(size=(1, 8, 8)).astype("f4")
    yield {"cells": cells, "truth": 2 * cells}


def batches(paths, rng):
    return map(stacked, shuffled(paths, 4, rng))


def scores(network, batch):
    return {"loss": (network(batch["cells"])[0] - batch["truth"]).square().mean()}


def tiny_network():
    return torch.nn.Sequential(torch.nn.Conv2d(1, 4, 1), torch.nn.Conv2d(4, 1, 1))


TINY = Recipe(
    "tiny", 7, tiny_network, {"cells": (1, "frames", "bands")}, ("answer",), doubles, batches,
    scores, seeds=8, held_out_seeds=4, steps=400, learning_rate=0.1,
    calibrate=lambda network, paths: {"count": [len(paths)]},
)  # fmt: skip


@pytest.fixture
def work(tmp_path, monkeypatch):
    """A pack with two coughs from each of sixteen people."""
    names = [f"noise/cough/coswara-{n:02}-{how}.wav" for n in range(16) for how in ("a", "b")]
    for name in [*names, "rooms/hall.wav", "programme/classical-tune.wav"]:
        (path := tmp_path / "learn" / name).parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, melody(1), RATE)
    for module in (library, pack):
        monkeypatch.setattr(module, "PACK", tmp_path / "material.zip")
    monkeypatch.setattr(pack, "MADE", tmp_path / "made")
    monkeypatch.setattr(pack, "MADE_NOISES", tmp_path / "made")
    monkeypatch.setattr(command, "WORK", tmp_path)
    monkeypatch.setattr(examples, "_library", library.Library)
    monkeypatch.setattr(fit, "STEPS_A_ROUND", 100)
    pack.write_pack(tmp_path / "learn")
    return tmp_path


def test_whole_people_are_held_out(work):
    taught, held_out = (
        {name[:-6] for name in library.Library(side).noises["cough"]} for side in (False, True)
    )
    assert (len(taught), len(held_out)) == (14, 2) and not taught & held_out


def test_a_model_learns_and_carries_its_version_and_calibration(work):
    command.train(TINY, work / "tiny.onnx")
    session = onnxruntime.InferenceSession(work / "tiny.onnx")
    (answer,) = session.run(None, {"cells": np.ones((1, 1, 3, 5), "f4")})
    assert np.allclose(answer, 2, atol=0.3)
    notes = session.get_modelmeta().custom_metadata_map
    assert notes["cues"] == "7" and json.loads(notes["calibration"]) == {"count": [4]}


def test_a_stopped_training_ends_as_one_that_ran_through(work, monkeypatch):
    command.train(replace(TINY, name="whole"), work / "whole.onnx")
    (work / "whole/checkpoint.pt").unlink()
    validate, rounds = fit.validate, iter([True, True, False])
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(fit, "validate", lambda *given: validate(*given) if next(rounds) else 1 / 0)
        command.train(replace(TINY, name="whole"), work / "resumed.onnx")
    assert torch.load(work / "whole/checkpoint.pt")["done"] == 200
    command.train(replace(TINY, name="whole"), work / "resumed.onnx")
    assert (work / "resumed.onnx").read_bytes() == (work / "whole.onnx").read_bytes()


@pytest.mark.parametrize("name", ["detector", "repair-partials", "repair-envelope"])
def test_training_can_go_on_from_a_shipped_model(name, tmp_path):
    recipe = command.recipe_named(name)
    load_exported(network := recipe.network(), MODELS / f"{name}.onnx")
    export(recipe, network, tmp_path / "again.onnx", {})
    rng = np.random.default_rng(0)
    inputs = {
        key: rng.normal(size=[1, *(32 if isinstance(n, str) else n for n in shape)]).astype("f4")
        for key, shape in recipe.inputs.items()
    }
    shipped, again = (
        onnxruntime.InferenceSession(path).run(None, inputs)[0]
        for path in (MODELS / f"{name}.onnx", tmp_path / "again.onnx")
    )
    assert np.allclose(shipped, again, atol=1e-2)
