import importlib
import os
import re
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest

from dsp.bundled import ENCODER


@pytest.fixture
def bootstrap(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[2] / "packaging")
    return importlib.import_module("bootstrap")


@pytest.fixture
def debian_user(bootstrap, monkeypatch):
    """A Debian system on which we may not install anything."""
    monkeypatch.setattr("shutil.which", lambda name: name == "apt-get")
    monkeypatch.setattr(bootstrap, "run_as_root", lambda commands, title: False)


def test_installs_again_only_when_something_changed(bootstrap, monkeypatch, tmp_path):
    installs = []
    monkeypatch.setattr(bootstrap, "can_run", lambda python, code: True)
    monkeypatch.setattr(bootstrap, "install_project", lambda *call: installs.append(call[2]))
    python = tmp_path / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    python.parent.mkdir(parents=True)
    python.touch()
    (tmp_path / "pyproject.toml").write_text("one")
    for extras in (set(), set(), {"test"}, {"test"}, set()):
        assert bootstrap.prepare_environment(tmp_path, extras) == python
    assert installs == [set(), {"test"}]
    (tmp_path / "pyproject.toml").write_text("two")
    bootstrap.prepare_environment(tmp_path, set())
    assert installs[2:] == [{"test"}]


def test_an_older_wheel_is_preferred_to_compiling(bootstrap, monkeypatch, tmp_path):
    commands = []
    monkeypatch.setattr("subprocess.call", lambda command, **_: commands.append(command))
    bootstrap.install_project(Path("python"), tmp_path, set())
    assert "--prefer-binary" in commands[0]


def test_an_old_python_is_named(bootstrap, monkeypatch, capsys):
    monkeypatch.setattr(bootstrap, "OLDEST_PYTHON", (3, 99))
    assert bootstrap.main([]) == 1
    assert "needs Python 3.99 or newer" in capsys.readouterr().err


@pytest.mark.parametrize("machine", ["x86_64", "arm64"])
def test_an_intel_mac_is_told_which_python_it_needs(bootstrap, monkeypatch, machine):
    monkeypatch.setattr(bootstrap, "sys", SimpleNamespace(platform="darwin", version_info=(3, 14)))
    monkeypatch.setattr("platform.machine", lambda: machine)
    refused = pytest.raises(bootstrap.SetupError, match=r"Intel Mac.* 3\.11 to 3\.13")
    with refused if machine == "x86_64" else nullcontext():
        bootstrap.check_python()


def test_a_python_too_new_for_the_packages_is_named(bootstrap, monkeypatch, tmp_path):
    monkeypatch.setattr("subprocess.call", lambda command, **_: 1)
    monkeypatch.setattr(bootstrap, "NEWEST_TRIED_PYTHON", (3, 10))
    with pytest.raises(bootstrap.SetupError, match=r"install Python 3\.10 beside it"):
        bootstrap.install_project(Path("python"), tmp_path, set())


def test_the_launchers_and_the_workflow_know_the_newest_tried_python(bootstrap):
    for name in ("run", "run.cmd", ".github/workflows/tests.yml"):
        text = (bootstrap.ROOT / name).read_text()
        newest = max(int(minor) for minor in re.findall(r"3[.,] ?(\d\d)\b", text))
        assert (3, newest) == bootstrap.NEWEST_TRIED_PYTHON, name


def test_a_missing_venv_module_gets_its_line(bootstrap, debian_user, monkeypatch, tmp_path):
    with monkeypatch.context() as patch, pytest.raises(bootstrap.SetupError) as caught:
        patch.setattr("importlib.util.find_spec", lambda name: None)
        bootstrap.create_environment(tmp_path / ".venv")
    caught.match(r"sudo apt-get install .* python3\.\d+-venv")


def test_a_missing_library_stops_only_runs_that_need_it(
    bootstrap, debian_user, monkeypatch, capsys
):
    monkeypatch.setattr("system_libraries.missing", lambda: ["libxcb-cursor.so.0"])
    line = "sudo apt-get install -y --no-install-recommends libxcb-cursor0"
    with pytest.raises(bootstrap.SetupError, match=line):
        bootstrap.prepare_system(qt=False, window=True)
    bootstrap.prepare_system(qt=True, window=False)
    assert line in capsys.readouterr().err

    monkeypatch.setattr("system_libraries.missing", lambda: ["libEGL.so.1"])
    bootstrap.prepare_system(qt=False, window=False)
    with pytest.raises(bootstrap.SetupError, match="libegl1"):
        bootstrap.prepare_system(qt=True, window=False)


def test_a_failed_fetch_of_the_encoder_is_not_repeated_at_each_launch(
    bootstrap, monkeypatch, tmp_path, capsys
):
    calls = []
    monkeypatch.setattr("subprocess.call", lambda command, **_: calls.append(command) or 1)
    (tmp_path / ".venv").mkdir()
    for again, count in ((False, 1), (False, 1), (True, 2)):
        assert not bootstrap.prepare_encoder(Path("python"), tmp_path, again)
        assert len(calls) == count
    assert "works without it" in capsys.readouterr().err
    assert bootstrap.ROOT / bootstrap.ENCODER == ENCODER
