"""The source offer: the version and the source archive of everything in a bundle."""

import platform
import re
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from library_versions import (
    llvm,
    named,
    nettle,
    qt,
    returned,
    stored,
    unistring,
    version_of,
    webp,
    written,
)

INTRODUCTION = """\
Source code

Each part of this build is used as its makers released it, and its source code is at the address
below. Whoever passes the build on must keep these archives available, with Stillroom's own
source code of the same version. The scripts that built FFmpeg and the libraries beside it are at
https://github.com/PyAV-Org/pyav-ffmpeg, and those for libsndfile at
https://github.com/bastibe/libsndfile-binaries. Where a library does not state its version, the
scripts that built it, or the package that brought it, do.
"""
GNU, XIPH = "https://ftp.gnu.org/gnu", "https://downloads.xiph.org/releases"
PUBLISHED = "https://files.pythonhosted.org/packages/source"
TAG = "archive/refs/tags/v{v}.tar.gz"
QT_FOR_PYTHON = (
    "https://download.qt.io/official_releases/QtForPython/pyside6/"
    "PySide6-{v}-src/pyside-setup-everywhere-src-{v}.tar.xz"
)
# These publish wheels only.
ELSEWHERE = {
    "flatbuffers": f"https://github.com/google/flatbuffers/{TAG}",
    "onnxruntime": f"https://github.com/microsoft/onnxruntime/{TAG}",
    "pyqtgraph": "https://github.com/pyqtgraph/pyqtgraph/archive/refs/tags/pyqtgraph-{v}.tar.gz",
    **dict.fromkeys(["pyside6_addons", "pyside6_essentials", "shiboken6"], QT_FOR_PYTHON),
}
# What wheels carry but their own source archives lack: the file, name, its version, the archive.
# In an address, {v} is the version and {series} its first two numbers.
CARRIED = [
    (r"(lib)?Qt6?Core(\.so.*|\.dll)?", "Qt", qt,
     "https://download.qt.io/archive/qt/{series}/{v}/single/qt-everywhere-src-{v}.tar.xz"),
    (r"libicuuc.*", "ICU", written(rb"\0(\d\d\.\d)\0"),
     "https://github.com/unicode-org/icu/archive/refs/tags/release-{dashed}.tar.gz"),
    (r"(lib)?llvmlite\.(so|dll|dylib)", "LLVM", llvm,
     "https://github.com/llvm/llvm-project/archive/refs/tags/llvmorg-{v}.tar.gz"),
    (r"libsndfile.*", "libsndfile", returned("sf_version_string"),
     "https://github.com/libsndfile/libsndfile/releases/download/{v}/libsndfile-{v}.tar.xz"),
    (r"libsndfile.*", "FLAC", written(rb"reference libFLAC ([\d.]+)"),
     f"{XIPH}/flac/flac-{{v}}.tar.xz"),
    (r"libsndfile.*", "Vorbis", written(rb"libVorbis (\d[\d.]+)"),
     f"{XIPH}/vorbis/libvorbis-{{v}}.tar.gz"),
    (r"libsndfile.*", "Ogg", None, f"{XIPH}/ogg/"),
    (r"libsndfile.*", "mpg123", written(rb"\0(1\.[23]\d\.\d+)\0"),
     "https://sourceforge.net/projects/mpg123/files/mpg123/{v}/mpg123-{v}.tar.bz2"),
    (r"libsndfile.*|(lib)?avcodec.*", "LAME", written(rb"(?:\0|LAME)(3\.1\d\d)\b"),
     "https://sourceforge.net/projects/lame/files/lame/{v}/lame-{v}.tar.gz"),
    (r"libsndfile.*|libopus.*", "Opus", written(rb"libopus (\d[\d.]+)"),
     f"{XIPH}/opus/opus-{{v}}.tar.gz"),
    (r"(lib)?avutil.*", "FFmpeg", returned("av_version_info"),
     "https://ffmpeg.org/releases/ffmpeg-{v}.tar.xz"),
    (r"libx264.*", "x264, build", named(r"[-.](\d{3})\b"),
     "https://code.videolan.org/videolan/x264 (no releases; pyav-ffmpeg names the commit)"),
    (r"libx265.*", "x265", stored("x265_version_str"),
     "https://bitbucket.org/multicoreware/x265_git/downloads/x265_{v}.tar.gz"),
    (r"libgnutls.*", "GnuTLS", returned("gnutls_check_version"),
     "https://www.gnupg.org/ftp/gcrypt/gnutls/v{series}/gnutls-{v}.tar.xz"),
    (r"libasound.*", "ALSA", returned("snd_asoundlib_version"),
     "https://www.alsa-project.org/files/pub/lib/alsa-lib-{v}.tar.bz2"),
    (r"libgmp.*", "GMP", stored("__gmp_version"), f"{GNU}/gmp/gmp-{{v}}.tar.xz"),
    (r"libnettle.*", "Nettle", nettle, f"{GNU}/nettle/nettle-{{v}}.tar.gz"),
    (r"libunistring.*", "libunistring", unistring,
     f"{GNU}/libunistring/libunistring-{{v}}.tar.gz"),
    (r"libtasn1.*", "Libtasn1", returned("asn1_check_version"),
     f"{GNU}/libtasn1/libtasn1-{{v}}.tar.gz"),
    (r"libiconv.*", "libiconv", None, f"{GNU}/libiconv/"),
    (r"libfribidi.*", "FriBidi", written(rb"\(GNU FriBidi\) ([\d.]+)"),
     f"https://github.com/fribidi/fribidi/{TAG}"),
    (r"libfreetype-.*", "FreeType", None, "https://download.savannah.gnu.org/releases/freetype/"),
    (r"libharfbuzz-.*", "HarfBuzz", returned("hb_version_string"),
     "https://github.com/harfbuzz/harfbuzz/archive/refs/tags/{v}.tar.gz"),
    (r"libunibreak.*", "libunibreak", None, "https://github.com/adah1972/libunibreak/releases"),
    (r"libz-.*", "zlib", returned("zlibVersion"), f"https://github.com/madler/zlib/{TAG}"),
    (r"libwinpthread.*", "winpthreads", None, "https://www.mingw-w64.org/source/"),
    (r"libdav1d.*", "dav1d", returned("dav1d_version"),
     "https://code.videolan.org/videolan/dav1d/-/archive/{v}/dav1d-{v}.tar.bz2"),
    (r"libSvtAv1Enc.*", "SVT-AV1", returned("svt_av1_get_version"),
     "https://gitlab.com/AOMediaCodec/SVT-AV1/-/archive/v{v}/SVT-AV1-v{v}.tar.bz2"),
    (r"libvpx.*", "libvpx", returned("vpx_codec_version_str"),
     f"https://github.com/webmproject/libvpx/{TAG}"),
    (r"libwebp[-.].*", "libwebp", webp, f"https://github.com/webmproject/libwebp/{TAG}"),
    (r"libvmaf.*", "VMAF", returned("vmaf_version"), f"https://github.com/Netflix/vmaf/{TAG}"),
    (r"libvpl.*", "Intel VPL", named(r"\.so\.(\d+\.\d+)"),
     "https://github.com/intel/libvpl/archive/refs/tags/v{v}.0.tar.gz"),
    (r"lib(xcb|Xau|drm)-[0-9a-f]{8}\..*", "libxcb, libXau and libdrm", None,
     "https://www.x.org/releases/individual/lib/ and https://dri.freedesktop.org/libdrm/"),
    (r"libscipy_openblas.*", "OpenBLAS", written(rb"OpenBLAS (\d+\.\d+\.\d+)"),
     f"https://github.com/OpenMathLib/OpenBLAS/{TAG}"),
    (r"lib(gfortran|quadmath|gcc_s|stdc\+\+)[-._].*", "GCC's run-time libraries", None,
     f"{GNU}/gcc/"),
]  # fmt: skip


@dataclass(frozen=True)
class Source:
    name: str
    version: str  # This is empty if the library does not tell.
    archive: str


def offer(sources: Iterable[Source]) -> str:
    lines = (f"  {s.name} {s.version or '(version not stated)'}\n    {s.archive}" for s in sources)
    return "\n".join([INTRODUCTION, *dict.fromkeys(lines)])


def of_python() -> Source:
    address = "https://www.python.org/ftp/python/{v}/Python-{v}.tar.xz"
    return _source("Python", platform.python_version(), address)


def of_package(package: metadata.Distribution) -> Source:
    name = re.sub(r"[-_.]+", "_", package.name).lower()
    published = f"{PUBLISHED}/{name[0]}/{name}/{name}-{{v}}.tar.gz"
    return _source(package.name, package.version, ELSEWHERE.get(name, published))


def carried(files: Iterable[Path]) -> list[Source]:
    """One for each release: two wheels may bring two of one library."""
    files, sources = sorted(file for file in files if file.suffix != ".py"), []
    for pattern, name, probe, address in CARRIED:
        found = [file for file in files if re.fullmatch(pattern, file.name)]
        versions = {version_of(file, probe) if probe else "" for file in found}
        sources += [_source(name, version, address) for version in sorted(versions)]
    return sources


def of_system_package(owner: str) -> Source:
    fields = "${source:Package} ${source:Version}\n"
    command = ["dpkg-query", "--show", "--showformat", fields, owner]
    name, version = subprocess.check_output(command, text=True).split()[:2]
    if platform.freedesktop_os_release()["ID"] == "debian":
        return Source(name, version, f"https://snapshot.debian.org/package/{name}/{version}/")
    return Source(name, version, f"https://launchpad.net/ubuntu/+source/{name}/{version}")


def _source(name: str, version: str, address: str) -> Source:
    # Without a version, the folder that holds every release is given.
    if not version and "{" in address:
        return Source(name, version, address.partition("{")[0].rpartition("/")[0] + "/")
    series, dashed = ".".join(version.split(".")[:2]), version.replace(".", "-")
    return Source(name, version, address.format(v=version, series=series, dashed=dashed))
