"""The licences of a bundle, found by asking where each of its files came from."""

import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

import sources

ROOT = Path(__file__).resolve().parents[1]
TEXTS = Path(__file__).with_name("licence_texts")
LICENCE_FILE = re.compile(r"(licen[cs]es?|copying|notice)([-._].*)?", re.IGNORECASE)
NATIVE_LIBRARY = re.compile(r"lib.*\.so(\.[\d.]+)?|.*\.(dll|dylib)", re.IGNORECASE)

# What wheels carry without a licence file: the file that shows it, name, terms, source, texts.
CARRIED = [
    (r"(lib)?Qt6?Core(\.so.*|\.dll)?", "Qt", "LGPL-3.0-only. Its libraries are separate files, "
     "which you may replace. The code of others inside Qt is credited at "
     "https://doc.qt.io/qt-6/licenses-used-in-qt.html",
     "https://download.qt.io/official_releases/", ["LGPL-3.0", "GPL-3.0"]),
    (r"whisper-encoder\.npz", "The encoder of Whisper tiny", "Apache-2.0, copyright OpenAI",
     "https://huggingface.co/openai/whisper-tiny", ["Apache-2.0"]),
    (r"libicuuc.*", "ICU", "Unicode licence", "https://icu.unicode.org/", ["ICU"]),
    (r"libsndfile.*", "libsndfile, with LAME, mpg123, FLAC, Ogg, Vorbis and Opus",
     "LGPL-2.1 (the first three; text under soundfile) and BSD-3-Clause",
     "https://github.com/bastibe/libsndfile-binaries", ["Xiph"]),
    (r"(lib)?avcodec.*", "FFmpeg, with LAME", "LGPL-3.0-or-later, and GPL-3.0-or-later when "
     "linked to x264 and x265", "https://ffmpeg.org/ and, for how it and the libraries below "
     "were built, https://github.com/PyAV-Org/pyav-ffmpeg", ["LGPL-3.0", "GPL-3.0"]),
    (r"libx264.*", "x264", "GPL-2.0-or-later, used under version 3 (text under FFmpeg)",
     "https://code.videolan.org/videolan/x264", []),
    (r"libx265.*", "x265", "GPL-2.0-or-later, used under version 3 (text under FFmpeg)",
     "https://bitbucket.org/multicoreware/x265_git", []),
    (r"lib(gnutls|asound)-.*", "GnuTLS and ALSA", "LGPL-2.1-or-later",
     "https://gnutls.org/ and https://www.alsa-project.org/", ["LGPL-2.1"]),
    (r"lib(gmp|nettle|hogweed|unistring)-.*", "GMP, Nettle and libunistring",
     "LGPL-3.0-or-later (text under FFmpeg)", "https://ftp.gnu.org/gnu/", []),
    (r"lib(fribidi|iconv|tasn1)-.*", "FriBidi, libiconv and Libtasn1", "LGPL-2.1-or-later",
     "https://github.com/fribidi/fribidi and https://ftp.gnu.org/gnu/", ["LGPL-2.1"]),
    (r"libfreetype-.*", "FreeType", "GPL-2.0-or-later, used under version 3 (text under FFmpeg)",
     "https://freetype.org/", []),
    (r"libharfbuzz-.*", "HarfBuzz", "MIT-Modern-Variant", "https://harfbuzz.github.io/",
     ["HarfBuzz"]),
    (r"lib(unibreak|z)-.*", "libunibreak and zlib", "Zlib",
     "https://github.com/adah1972/libunibreak and https://zlib.net/", []),
    (r"libwinpthread.*", "winpthreads", "MIT and BSD-3-Clause", "https://www.mingw-w64.org/",
     ["winpthreads"]),
    (r"lib(gcc_s_seh|stdc\+\+)-.*", "GCC's run-time libraries", "GPL-3.0-or-later with the GCC "
     "Runtime Library Exception (text under FFmpeg)", "https://gcc.gnu.org/", []),
    (r"libopus-.*", "Opus", "BSD-3-Clause", "https://opus-codec.org/", ["Xiph"]),
    (r"libdav1d.*", "dav1d", "BSD-2-Clause", "https://code.videolan.org/videolan/dav1d", ["dav1d"]),
    (r"libSvtAv1Enc.*", "SVT-AV1", "BSD-3-Clause-Clear, with the AOMedia patent licence",
     "https://gitlab.com/AOMediaCodec/SVT-AV1", ["SVT-AV1"]),
    (r"libvpx.*", "libvpx", "BSD-3-Clause", "https://www.webmproject.org/code/", ["libvpx"]),
    (r"lib(webp|sharpyuv).*", "libwebp", "BSD-3-Clause", "https://www.webmproject.org/code/",
     ["libwebp"]),
    (r"libvmaf.*", "VMAF", "BSD-2-Clause-Patent, copyright Netflix, Inc.",
     "https://github.com/Netflix/vmaf", []),
    (r"libvpl.*", "Intel VPL", "MIT", "https://github.com/intel/libvpl", ["libvpl"]),
    (r"lib(xcb(-\w+)?|Xau|drm)-[0-9a-f]{8}\..*", "libxcb, libXau and libdrm", "MIT",
     "https://www.x.org/", ["libxcb", "libXau", "libdrm"]),
]  # fmt: skip
GPL_TERMS = """\
Stillroom's own code is under the MIT licence. This build also holds libraries that are under the
GNU General Public License, as listed below. So the build as a whole is distributed under
the GNU GPL, version 3 or later, without any warranty. Whoever passes it on must also make the
source code of Stillroom and of these libraries available.
"""


@dataclass(frozen=True)
class Notice:
    name: str
    terms: str
    text: str
    source: sources.Source | None = None


def describe(files: Iterable[Path]) -> str:
    """A list of what the bundle holds, where its source code is, then every licence in full."""
    files = list(files)
    notices = find_notices(files)
    parts = ["Stillroom and the software that comes with it\n"]
    if any(notice.terms.startswith("GPL") for notice in notices):
        parts.append(GPL_TERMS)
    parts += [f"  {notice.name}: {notice.terms}" for notice in notices]
    known = [notice.source for notice in notices if notice.source]
    parts += ["", sources.offer([*known, *sources.carried(files)])]
    parts += [f"\n{'=' * 72}\n{n.name}\n{n.terms}\n{'=' * 72}\n\n{n.text}" for n in notices]
    return "\n".join(parts) + "\n"


def find_notices(bundle: Iterable[Path]) -> list[Notice]:
    files = {Path(os.path.normpath(file)) for file in bundle}
    notices = [Notice("Stillroom", "MIT", _read(ROOT / "LICENSE")), _python()]
    for file in sorted(file for file in files if file.name == "CREDITS.md"):
        notices.append(Notice(f"Stillroom's {file.parent.name}", "see the credits", _read(file)))
    unclaimed = set(files)
    for package in sorted(metadata.distributions(), key=lambda package: package.name.lower()):
        owned = {Path(os.path.normpath(file.locate())) for file in package.files or []}
        if package.name != "stillroom" and (bundled := owned & unclaimed):
            notices.append(_package(package, owned, bundled))
            unclaimed -= bundled
    for pattern, name, terms, source, texts in CARRIED:
        if any(re.fullmatch(pattern, file.name) for file in files):
            text = "\n\n".join(_read(TEXTS / f"{text}.txt") for text in texts)
            notices.append(Notice(name, terms, f"Source code: {source}\n\n{text}"))
    for file in sorted(unclaimed):
        if NATIVE_LIBRARY.fullmatch(file.name) and not _belongs_to_python(file):
            notices.append(_system_library(file))
    return notices


def _python() -> Notice:
    folders = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    found = [folder / "LICENSE.txt" for folder in folders if (folder / "LICENSE.txt").exists()]
    text = _read(found[0]) if found else "See https://docs.python.org/3/license.html"
    return Notice(f"Python {platform.python_version()}", "PSF-2.0", text, sources.of_python())


def _belongs_to_python(file: Path) -> bool:
    # Elsewhere Python brings its own libraries, under its own licence file.
    with_python = sys.platform != "linux" and file.is_relative_to(sys.base_prefix)
    return with_python or file.name.startswith("libpython")


def _package(package: metadata.Distribution, owned: set[Path], bundled: set[Path]) -> Notice:
    facts = package.metadata
    classified = [
        line.split(" :: ")[-1] for line in facts.get_all("Classifier", []) if "License ::" in line
    ]
    stated = facts.get("License", "").strip()
    terms = facts.get("License-Expression") or ", ".join(classified) or stated.partition("\n")[0]
    parts = [facts.get("Home-page", ""), *facts.get_all("Project-URL", [])[:3]]
    if libraries := sorted({file.name for file in bundled if NATIVE_LIBRARY.fullmatch(file.name)}):
        parts.append(f"Libraries: {', '.join(libraries)}")
    texts = [_read(file) for file in sorted(owned) if _is_licence(file)] or [stated]
    text = "\n\n".join(["\n".join(filter(None, parts)), *dict.fromkeys(texts)]).strip()
    name = f"{package.name} {package.version}"
    return Notice(name, terms or "see its text", text, sources.of_package(package))


def _is_licence(file: Path) -> bool:
    named = LICENCE_FILE.fullmatch(file.name) or file.parent.name == "licenses"
    return bool(named) and file.suffix not in (".py", ".pyc") and file.is_file()


def _system_library(file: Path) -> Notice:
    if shutil.which("dpkg-query"):
        command = ["dpkg-query", "--search", f"*/{file.parent.name}/{file.resolve().name}"]
        owner = subprocess.run(command, capture_output=True, text=True).stdout.partition(":")[0]
        notice = Path("/usr/share/doc", owner, "copyright")
        if owner and notice.exists():
            text = _read(notice)
            common = sorted(set(re.findall(r"/usr/share/common-licenses/[\w.-]*\w", text)))
            texts = [text, *(_read(Path(name)) for name in common if Path(name).is_file())]
            terms, source = f"see its text (package {owner})", sources.of_system_package(owner)
            return Notice(file.name, terms, "\n\n".join(texts), source)
    print(f"Warning: found no licence text for {file}", file=sys.stderr)
    return Notice(file.name, "a library of the system that built this", "No text was found.")


def _read(file: Path) -> str:
    return file.read_text(encoding="utf-8", errors="replace").strip("\n")
