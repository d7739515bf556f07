import re
import shutil
from importlib import metadata
from pathlib import Path

import av
import pytest
import soundfile


@pytest.mark.parametrize(
    "name", ["chardet", "lazy_loader", "librosa", "mutagen", "onnxruntime", "pyqtgraph"]
)
def test_a_bundled_package_is_offered_with_its_version_and_archive(load, name):
    package = metadata.distribution(name)
    source = load("sources").of_package(package)
    assert source.version == package.version
    assert re.fullmatch(rf"https://\S+/{name}/\S+{package.version}\.tar\.gz", source.archive)


def test_the_offer_is_part_of_the_licences_and_follows_the_bundled_files(load):
    text = load("licences").describe([Path(soundfile.__file__)])
    assert f"/soundfile-{metadata.version('soundfile')}.tar.gz\n" in text
    assert "/Python-3." in text and "/numpy-" not in text


def test_the_libraries_beside_ffmpeg_tell_their_own_versions(load):
    libraries = list((Path(av.__file__).parents[1] / "av.libs").glob("*"))
    if not libraries:
        pytest.skip("this wheel keeps its libraries elsewhere")
    sources = load("sources")
    found = {source.name: source for source in sources.carried(libraries)}
    assert found["FFmpeg"].archive.endswith(f"/ffmpeg-{av.ffmpeg_version_info}.tar.xz")
    assert found["x265"].version and found["x264, build"].version
    parts_of_others = ("av", "sw", "hogweed", "sharpyuv", "webpmux", "xcb-")
    for file in libraries:
        if not file.name.removeprefix("lib").startswith(parts_of_others):
            assert any(re.fullmatch(entry[0], file.name) for entry in sources.CARRIED), file.name


def test_a_library_that_does_not_tell_gets_no_made_up_version(load, tmp_path):
    (file := tmp_path / "libgmp.so.10").write_text("no library")
    sources = load("sources")
    text = sources.offer(sources.carried([file, tmp_path / "libsndfile.py"]))
    assert "FLAC" not in text
    assert text.endswith("GMP (version not stated)\n    https://ftp.gnu.org/gnu/gmp/")


@pytest.mark.skipif(not shutil.which("dpkg-query"), reason="needs Debian's tools")
def test_a_library_of_the_system_is_offered_as_its_source_package(load):
    source = load("sources").of_system_package("libbz2-1.0")
    assert source.name == "bzip2" and f"/bzip2/{source.version}" in source.archive
