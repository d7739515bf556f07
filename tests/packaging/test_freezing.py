import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import av
import numpy
import pytest
import soxr
from PySide6 import QtCore

PACKAGING = Path(__file__).resolve().parents[2] / "packaging"


@pytest.fixture
def start_up(monkeypatch):
    monkeypatch.setattr(os, "environ", dict(os.environ))
    return runpy.run_path(str(PACKAGING / "hooks" / "start_up.py"))


def test_modules_imported_by_name_and_resources_are_collected(load):
    from stillroom.commands import COMMANDS

    bundle = load("bundle")
    assert {f"stillroom.commands.{name}" for name in COMMANDS} <= set(bundle.own_sources())
    data = {(Path(folder) / Path(file).name).as_posix() for file, folder in bundle.own_data()}
    assert {"resources/keywords/cough.json", "resources/icons/app.svg"} <= data


def test_only_modules_with_kernels_stay_source_files(load, tmp_path):
    (tmp_path / "dsp").mkdir()
    (tmp_path / "dsp" / "__init__.py").write_text("# numba is slow to import")
    (tmp_path / "dsp" / "fast.py").write_text("import math\nfrom numba import njit")
    assert load("bundle").kernel_modules(tmp_path) == ["dsp.fast"]


def test_a_dropped_plugin_takes_its_libraries_and_links_along(load):
    links = {
        "PySide6/Qt/plugins/platforms/libqxcb.so": ["libQt6XcbQpa.so.6"],
        "PySide6/Qt/lib/libQt6XcbQpa.so.6": ["libQt6Gui.so.6"],
        "PySide6/Qt/lib/libQt6Gui.so.6": [],
        "PySide6/Qt/plugins/imageformats/libqpdf.so": ["libQt6Pdf.so.6", "libQt6Gui.so.6"],
        "PySide6/Qt/lib/libQt6Pdf.so.6": ["libQt6Gui.so.6"],
    }
    gui, pdf = (
        (name, f"PySide6/Qt/lib/{name}", "SYMLINK") for name in ("libQt6Gui.so.6", "libQt6Pdf.so.6")
    )
    translation = ("PySide6/Qt/translations/qt_de.qm", "qt_de.qm", "DATA")
    binaries = [(name, name, "BINARY") for name in links]
    kept = load("bundle").prune(binaries, [gui, pdf, translation], links.get)
    assert kept == (binaries[:3], [gui])


@pytest.mark.parametrize(
    ("name", "wanted"),
    [("libstdc++.so.6", False), ("libpulse.so.0", False), ("libpython3.11.so.1.0", True)],
)
def test_libraries_that_must_match_the_host_stay_out(load, monkeypatch, name, wanted):
    monkeypatch.setattr(sys, "platform", "linux")
    assert load("bundle").is_wanted(name, f"/usr/lib/{name}") == wanted


def test_licences_follow_the_bundled_files(load):
    notices = load("licences").find_notices([Path(numpy.__file__), Path(soxr.__file__)])
    texts = {notice.name.split()[0]: notice.text for notice in notices}
    assert list(texts) == ["Stillroom", "Python", "numpy", "soxr"]
    assert "NumPy Developers" in texts["numpy"]
    assert "LESSER GENERAL PUBLIC LICENSE" in texts["soxr"]


def test_qt_gets_the_licence_text_that_its_wheel_lacks(load):
    core = next(Path(QtCore.__file__).parent.rglob("*Qt6Core.*"), None)
    if core is None:
        pytest.skip("Qt is a framework on this system")
    assert "Version 3, 29 June 2007" in load("licences").describe([core])


def test_every_library_in_pyavs_wheel_is_bundled_and_has_terms(load):
    libraries = sorted((Path(av.__file__).parents[1] / "av.libs").glob("*"))
    if not libraries:
        pytest.skip("this wheel keeps its libraries elsewhere")
    licences = load("licences")
    for file in libraries:
        assert load("bundle").is_wanted(f"av.libs/{file.name}", str(file))
        if not file.name.removeprefix("lib").startswith(("av", "sw")):
            assert any(re.fullmatch(entry[0], file.name) for entry in licences.CARRIED), file.name
    assert "as a whole is distributed under\nthe GNU GPL" in licences.describe(libraries)


def test_a_library_of_unknown_origin_is_listed_with_a_warning(load, tmp_path, capsys):
    assert "libstray.so.1" in load("licences").describe([tmp_path / "libstray.so.1"])
    assert "no licence text" in capsys.readouterr().err


def test_progress_can_be_shown_without_a_console(start_up, monkeypatch):
    from stillroom.console import progress_line

    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, None)
    start_up["supply_streams"]()
    with sys.stdout, sys.stderr, progress_line("Working") as progress:
        progress(0.5)
        assert sys.stdout.write("é♪") == 2


def test_each_build_has_its_own_kernel_cache_outside_the_bundle(start_up, tmp_path):
    folders = []
    for build in ("1.0-a", "1.0-b", "1.0-a"):
        (tmp_path / "build-id.txt").write_text(build)
        start_up["choose_kernel_cache"](tmp_path)
        folders.append(Path(os.environ["NUMBA_CACHE_DIR"]))
    assert folders[0] == folders[2] != folders[1]
    assert not folders[0].is_relative_to(tmp_path)


def test_the_two_windows_programs_do_not_share_kernels(start_up, tmp_path, monkeypatch):
    (tmp_path / "build-id.txt").write_text("1.0-a")
    folders = set()
    for program in ("stillroom.exe", "Stillroom App.exe"):
        monkeypatch.setattr(sys, "executable", str(tmp_path / program))
        start_up["choose_kernel_cache"](tmp_path)
        folders.add(os.environ["NUMBA_CACHE_DIR"].lower())
    assert len(folders) == 2


def test_started_programs_get_the_users_library_path(start_up, monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    os.environ.update(LD_LIBRARY_PATH="/bundle:/mine", LD_LIBRARY_PATH_ORIG="/mine")
    start_up["restore_library_path"]()
    assert os.environ["LD_LIBRARY_PATH"] == "/mine"


def test_launching_leaves_slow_imports_for_later_and_they_are_still_bundled(load):
    code = "import sys, stillroom.cli, gui.app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy.fft", "scipy.ndimage", "numba"} & set(loaded)
    assert {"scipy.fft", "scipy.ndimage"} <= set(load("bundle").scipy_modules())


@pytest.mark.parametrize("linked", [[], ["libonnxruntime.so.1"]])
def test_onnx_runtimes_c_library_stays_only_if_it_is_linked(load, linked):
    names = "onnxruntime_pybind11_state.so", "libonnxruntime.so.1"
    binaries = [(f"onnxruntime/capi/{name}", name, "BINARY") for name in names]
    kept = load("bundle").prune(binaries, [], lambda name: linked)[0]
    assert kept == binaries[: 1 + len(linked)]
