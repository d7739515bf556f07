import plistlib
import shutil
import struct
import subprocess
import sys

import pytest
from PySide6.QtGui import QImage, QImageReader


@pytest.fixture
def app(tmp_path):
    folder = tmp_path / "frozen app"
    (folder / "_internal" / "Qt").mkdir(parents=True)
    for name in ("Stillroom App.exe", "stillroom.exe", "_internal/Qt/é $1.dll", "_internal/bare"):
        (folder / name).write_text(name, encoding="utf-8")
    return folder


@pytest.mark.skipif(not shutil.which("makensis"), reason="NSIS is not installed")
def test_the_windows_installer_compiles_without_warnings(load, app, tmp_path):
    [installer] = load("windows").installers(app, tmp_path / "dist", "1.2")
    content = installer.read_bytes()
    assert content.startswith(b"MZ")
    assert b'level="asInvoker"' in content  # needs no administrator
    assert load("icons").png(48) in content


def test_the_uninstaller_names_each_file_and_never_empties_a_folder(load, app):
    lines = load("windows").removals(app)
    assert lines.index(r'Delete "$INSTDIR\_internal\Qt\é $$1.dll"') < lines.index(
        r'RMDir "$INSTDIR\_internal\Qt"'
    )
    assert len(lines) == 6
    assert "RMDir /r" not in "\n".join(lines) + load("windows").SCRIPT.read_text("utf-8")


@pytest.mark.parametrize(("system", "advice"), [("windows", "NSIS"), ("macos", "hdiutil")])
def test_a_missing_tool_is_named(load, monkeypatch, system, advice):
    monkeypatch.setattr("shutil.which", lambda *_, **__: None)
    with pytest.raises(SystemExit, match=advice):
        load(system).check_tools()


def test_the_mac_app_owns_projects_and_only_offers_to_open_audio(load):
    plist = plistlib.loads(plistlib.dumps(load("macos").info_plist("1.2.3")))
    project, audio = plist["CFBundleDocumentTypes"]
    [declared] = plist["UTExportedTypeDeclarations"]
    assert project["LSItemContentTypes"] == [declared["UTTypeIdentifier"]]
    assert declared["UTTypeTagSpecification"]["public.filename-extension"] == ["stillroom"]
    assert (project["LSHandlerRank"], audio["LSHandlerRank"]) == ("Owner", "Alternate")
    assert {"wav", "flac", "mp3"} <= set(audio["CFBundleTypeExtensions"])


@pytest.mark.parametrize(
    ("systems", "oldest"),
    [
        ([], "11.0"),
        ([(10, 13)], "11.0"),
        ([(14, 4), (13, 0)], "14.4"),
        ([(26, 0), (15, 0)], "26.0"),
    ],
)
def test_the_mac_app_declares_the_oldest_system_that_its_binaries_run_on(
    load, tmp_path, systems, oldest
):
    (tmp_path / "notes.txt").write_text("This is no binary.")
    for major, minor in systems:
        header = struct.pack("<8I", 0xFEEDFACF, 0x0100000C, 0, 6, 1, 24, 0, 0)
        build_version = struct.pack("<6I", 0x32, 24, 1, major << 16 | minor << 8, 0, 0)
        (tmp_path / f"{major}.dylib").write_bytes(header + build_version)
    assert load("macos").info_plist("1", tmp_path.iterdir())["LSMinimumSystemVersion"] == oldest


@pytest.mark.skipif(sys.platform != "win32", reason="Only Windows lacks a C++ runtime.")
def test_the_networks_use_the_cpp_runtime_that_we_bring():
    code = (
        "import _winapi, ctypes, dsp, onnxruntime; "
        "print(ascii(_winapi.GetModuleFileName(ctypes.WinDLL('msvcp140.dll')._handle)))"
    )
    assert "shiboken6" in subprocess.check_output([sys.executable, "-c", code], text=True)


def test_the_png_is_drawn_with_clear_corners(load, tmp_path):
    load("icons").write_png(tmp_path / "app.png", 512)
    image = QImage(str(tmp_path / "app.png"))
    assert image.size().toTuple() == (512, 512)
    assert (image.pixelColor(0, 0).alpha(), image.pixelColor(256, 256).alpha()) == (0, 255)


@pytest.mark.parametrize(("kind", "sizes"), [("ico", {16, 32, 256}), ("icns", {32, 512, 1024})])
def test_qt_reads_the_icon_files_back(load, qapp, tmp_path, kind, sizes):
    path = tmp_path / f"app.{kind}"
    getattr(load("icons"), f"write_{kind}")(path)
    reader, found = QImageReader(str(path)), set()
    for index in range(reader.imageCount()):
        reader.jumpToImage(index)
        found.add(reader.read().width())
    assert sizes <= found
