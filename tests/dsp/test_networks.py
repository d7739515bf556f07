import pytest

from dsp import StillroomError, networks
from dsp.repair.methods.auto import envelope, features, partials


@pytest.mark.parametrize("name", [partials.NETWORK, envelope.NETWORK])
def test_a_model_refuses_inputs_of_another_version(name):
    assert networks.load_network(name, features.VERSION)
    with pytest.raises(StillroomError, match="another version"):
        networks.load_network(name, features.VERSION + 1)


@pytest.mark.parametrize("name", ["missing", "damaged"])
def test_a_broken_installation_names_the_model(name, tmp_path, monkeypatch):
    (tmp_path / "damaged.onnx").write_bytes(b"no model")
    monkeypatch.setattr(networks, "MODELS", tmp_path)
    with pytest.raises(StillroomError, match=f"model {name} is missing or damaged"):
        networks.load_network(name, features.VERSION)


def test_the_models_stay_small():
    assert 0 < sum(path.stat().st_size for path in networks.MODELS.glob("*.onnx")) < 15e6
