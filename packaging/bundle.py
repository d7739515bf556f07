"""What goes into the frozen app and what stays out. Used by stillroom.spec."""

import posixpath
import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path, PurePath, PurePosixPath

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("dsp", "gui", "resources", "stillroom")
Entry = tuple[str, str, str]  # PyInstaller's place in the bundle, source and kind

# Libraries import these if they happen to be installed.
EXCLUDED_MODULES = """
    IPython OpenGL PyQt5 PyQt6 _distutils_hack _pytest charset_normalizer curses
    hypothesis mypy numba.np.ufunc.omppool numba.np.ufunc.tbbpool
    numba.tests numpy.distutils pandas pkg_resources pydoc_data pygments pyqtgraph.examples
    pyqtgraph.opengl pytest readline rich scipy.datasets setuptools sklearn tkinter yaml
    dask distributed onnx sympy torch PIL.AvifImagePlugin PIL._avif
    PySide6.QtDBus PySide6.QtQml PySide6.QtQuick PySide6.QtUiTools
""".split()  # noqa: SIM905

# QAudioSink is part of Qt Multimedia itself: the plug-ins in "multimedia" only play media files.
QT_PLUGINS = re.compile(
    r"platforms/(lib)?q(xcb|wayland.*|offscreen|windows|cocoa)\.\w+"
    r"|(imageformats|iconengines)/(lib)?qsvg(icon)?\.\w+"
    r"|platforminputcontexts/lib(compose|ibus).*"
    r"|platformthemes/libqxdgdesktopportal\.so"
    r"|wayland-(decoration-client|shell-integration)/lib(adwaita|bradient|xdg-shell)\.so"
    r"|styles/.*"
)
# Any other library of a Linux system has to match its drivers, fonts and sound server, so the
# user's own is used. These differ between systems or are often missing, and match nothing.
PORTABLE_LIBRARIES = re.compile(
    r"lib(python3.*|ffi|ssl|crypto|sqlite3|mpdec|bz2|xcb-(cursor|icccm|image|keysyms|render-util|util))"
    r"\.so.*"
)


def own_sources(root: Path = ROOT) -> dict[str, Path]:
    """Each of our modules by name. Commands and checks are imported by name, so all are taken."""
    files = sorted(file for package in PACKAGES for file in (root / package).rglob("*.py"))
    names = (".".join(file.relative_to(root).with_suffix("").parts) for file in files)
    return {name.removesuffix(".__init__"): file for name, file in zip(names, files, strict=True)}


def scipy_modules(root: Path = ROOT) -> list[str]:
    """After a plain `import scipy` its parts load on first use, which PyInstaller cannot see."""
    code = "\n".join(file.read_text(encoding="utf-8") for file in own_sources(root).values())
    return sorted(set(re.findall(r"\b(scipy\.[a-z]+)\.\w", code)))


def own_data(root: Path = ROOT) -> list[tuple[str, str]]:
    return [
        (str(file), str(file.parent.relative_to(root)))
        for package in PACKAGES
        for file in sorted((root / package).rglob("*"))
        if file.is_file() and file.suffix != ".py" and "__pycache__" not in file.parts
    ]


def manual_data(root: Path = ROOT) -> list[tuple[str, str]]:
    """The manual's pages and pictures, with the pages beside it that it links to."""
    files = [root / "README.md", root / "CHANGELOG.md"]
    files += [file for file in sorted((root / "docs").rglob("*")) if file.suffix in (".md", ".png")]
    return [(str(file), str(file.parent.relative_to(root))) for file in files]


def kernel_modules(root: Path = ROOT) -> list[str]:
    """The modules that stay source files: numba ignores NUMBA_CACHE_DIR for any other."""
    imports_numba = re.compile(rb"^\s*(from|import) numba\b", re.MULTILINE).search
    return [name for name, file in own_sources(root).items() if imports_numba(file.read_bytes())]


def is_wanted(place: str, source: str) -> bool:
    path = PurePath(place).as_posix()
    if path.startswith("PySide6/"):
        if "/plugins/" in path:
            return bool(QT_PLUGINS.fullmatch(path.split("/plugins/")[1]))
        return "/translations/" not in path and not path.endswith("opengl32sw.dll")
    if sys.platform == "linux" and re.fullmatch(r"lib[^/]*\.so[^/]*", path):
        return "site-packages" in source or bool(PORTABLE_LIBRARIES.fullmatch(path))
    return True


def prune(
    binaries: list[Entry], data: list[Entry], links_to: Callable[[str], Iterable[str]]
) -> tuple[list[Entry], list[Entry]]:
    """Both lists without the unwanted files, and without the libraries that only those use."""
    entries = [e for e in binaries + data if e[2] == "SYMLINK" or is_wanted(e[0], e[1])]
    files = {PurePath(e[0]).name.lower(): e for e in entries if e in binaries and e[2] != "SYMLINK"}
    unused = {name for name, entry in files.items() if _is_only_for_linking(entry)}
    waiting = [name for name in files if name not in unused]
    while waiting:
        used = unused & {PurePath(name).name.lower() for name in links_to(files[waiting.pop()][1])}
        unused -= used
        waiting += used
    gone = {files[name][0] for name in unused}
    frameworks = tuple(p.split(".framework")[0] + ".framework" for p in gone if ".framework" in p)
    entries = [e for e in entries if e[0] not in gone and not e[0].startswith(frameworks)]
    gone = {e[0] for e in binaries + data} - {e[0] for e in entries}
    kept = {e for e in entries if e[2] != "SYMLINK" or _target(e) not in gone}
    return [e for e in binaries if e in kept], [e for e in data if e in kept]


def _is_only_for_linking(entry: Entry) -> bool:
    """Qt's libraries and ONNX Runtime's C library are needed only if something links to them."""
    parts = PurePath(entry[0]).parts
    is_qt = parts[0] == "PySide6" and "plugins" not in parts
    is_runtime = parts[0] == "onnxruntime" and re.match(r"(lib)?onnxruntime\.", parts[-1])
    return entry[2] == "BINARY" and bool(is_qt or is_runtime)


def _target(link: Entry) -> str:
    return posixpath.normpath(PurePosixPath(link[0]).parent / link[1])  # Windows has no links
