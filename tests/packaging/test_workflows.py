import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
TESTS, INSTALLERS = (ROOT / ".github/workflows" / f"{n}.yml" for n in ("tests", "installers"))


@pytest.mark.parametrize("workflow", [TESTS, INSTALLERS], ids=lambda path: path.stem)
def test_all_three_systems_run_on_machines_that_are_not_retired(workflow):
    runners = set(re.findall(r"\b(?:ubuntu|windows|macos)-[\w.]+", workflow.read_text()))
    assert runners == {"ubuntu-latest", "windows-latest", "macos-latest"}


def test_the_linux_installer_is_built_in_a_container_of_a_fixed_age():
    assert re.search(r'ubuntu-latest, container: "debian:\d+"', INSTALLERS.read_text())


def test_the_manual_offers_no_disk_image_that_nothing_builds():
    manual = (ROOT / "docs/installing.md").read_text(encoding="utf-8")
    assert re.findall(r"macos-(\w+)\.dmg", manual) == ["arm64"]
    assert "x86_64" not in manual.partition("## macOS")[2]


@pytest.mark.skipif(not shutil.which("actionlint"), reason="actionlint is not installed")
def test_actionlint_finds_nothing():
    done = subprocess.run(["actionlint", TESTS, INSTALLERS], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
