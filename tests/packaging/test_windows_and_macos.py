import plistlib
import shutil
from importlib.metadata import Distribution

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
    [([], "14.0"), (["11_0"], "14.0"), (["15_2"], "15.2"), (["16_0", "15_0"], "15.0")],
)
def test_the_mac_app_declares_the_oldest_system_that_its_wheels_run_on(
    load, monkeypatch, tmp_path, systems, oldest
):
    (tmp_path / "WHEEL").write_text("".join(f"Tag: cp312-abi3-macosx_{s}_arm64\n" for s in systems))
    monkeypatch.setattr("importlib.metadata.distributions", lambda: [Distribution.at(tmp_path)])
    assert load("macos").info_plist("1.2.3")["LSMinimumSystemVersion"] == oldest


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
