import importlib
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest

TOOLS = ("dpkg-deb", "objdump", "appstreamcli", "desktop-file-validate")
pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, TOOLS)), reason=f"needs {', '.join(TOOLS)}"
)


@pytest.fixture
def linux(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[2] / "packaging")
    return importlib.import_module("linux")


@pytest.fixture
def app(tmp_path):
    """A bundle whose program is dpkg-deb, which is known to link to libc and zlib."""
    folder = tmp_path / "Stillroom"
    folder.mkdir(mode=0o700)
    shutil.copy(shutil.which("dpkg-deb"), folder / "stillroom")
    (folder / "LICENCES.txt").write_text("Licences")
    (folder / "LICENCES.txt").chmod(0o600)
    (folder / "link.txt").symlink_to("LICENCES.txt")
    return folder


def test_dependencies_are_the_libraries_that_the_bundle_lacks(linux, app):
    def names():
        return {entry.split()[0] for entry in linux.dependencies(app)}

    assert any(entry.startswith("libc6 (>= 2.") for entry in linux.dependencies(app))
    assert {"zlib1g", "fonts-dejavu-core"} <= names()
    (app / "libz.so.1").touch()
    assert "zlib1g" not in names()


def test_a_library_that_no_package_has_stops_the_build(linux, app):
    program = app / "stillroom"
    program.write_bytes(program.read_bytes().replace(b"libz.so.1", b"libq.so.9"))
    with pytest.raises(SystemExit, match=r"libq\.so\.9"):
        linux.dependencies(app)


def test_both_installers_hold_a_program_that_anyone_can_run(linux, app, tmp_path, qapp):
    deb, portable = linux.installers(app, tmp_path / "dist", "1.2.3")
    assert set((tmp_path / "dist").iterdir()) == {deb, portable}

    root = tmp_path / "root"
    subprocess.run(["dpkg-deb", "--raw-extract", deb, root], check=True)
    assert "Version: 1.2.3\n" in (root / "DEBIAN/control").read_text()
    assert {path.name for path in (root / "DEBIAN").iterdir()} == {"control", "md5sums"}
    subprocess.run(["md5sum", "--check", "--quiet", "DEBIAN/md5sums"], cwd=root, check=True)
    subprocess.run([root / "usr/bin/stillroom", "--version"], check=True)
    assert all(path.stat().st_mode & 0o006 == 0o004 for path in root.rglob("*"))
    assert 'version="1.2.3"' in (root / linux.METAINFO).read_text()
    assert (root / "usr/share/icons/hicolor/256x256/apps/stillroom.png").stat().st_size

    with tarfile.open(portable) as archive:
        assert archive.getmember("Stillroom/stillroom").mode == 0o755
        assert archive.getmember("Stillroom/link.txt").issym()
        assert b"libc6" in archive.extractfile("Stillroom/README.txt").read()


def test_bad_appstream_data_leaves_no_installer(linux, app, tmp_path, qapp, monkeypatch):
    data = shutil.copytree(linux.DATA, tmp_path / "data")
    (data / "metainfo.xml").write_text("<component/>")
    monkeypatch.setattr(linux, "DATA", data)
    with pytest.raises(SystemExit, match="AppStream"):
        linux.installers(app, tmp_path / "dist", "1.2.3")
    assert not list((tmp_path / "dist").iterdir())


def test_a_missing_tool_is_named(linux, monkeypatch):
    monkeypatch.setattr("shutil.which", lambda name: name != "appstreamcli")
    monkeypatch.setattr(linux.bootstrap, "run_as_root", lambda commands, title: False)
    with pytest.raises(SystemExit, match=r"apt-get install .*appstream"):
        linux.check_tools()
