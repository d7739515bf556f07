"""The Linux libraries that Qt's wheels link to but do not bring, and how to get them."""

import ctypes
import shutil
import sys

# Each library with its package on Debian and Ubuntu, and on Arch. Fedora installs by file name.
QT = {
    "libbrotlidec.so.1": ("libbrotli1", "brotli"),
    "libbz2.so.1": ("libbz2-1.0", "bzip2"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libgssapi_krb5.so.2": ("libgssapi-krb5-2", "krb5"),
    "libgthread-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libpulse.so.0": ("libpulse0", "libpulse"),
    "libva-drm.so.2": ("libva-drm2", "libva"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libXrandr.so.2": ("libxrandr2", "libxrandr"),
    "libzstd.so.1": ("libzstd1", "zstd"),
}
# Needed only to show a window.
DISPLAY = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}
PACKAGES = {**QT, **DISPLAY}


def missing() -> list:
    """The libraries that do not load. On Windows and macOS the wheels bring everything."""
    return [name for name in PACKAGES if not _loads(name)] if sys.platform == "linux" else []


def install_commands(libraries: list) -> list:
    """The commands that root runs to install `libraries`; none on an unknown system."""
    if shutil.which("apt-get"):
        return apt_commands(sorted({PACKAGES[name][0] for name in libraries}))
    if shutil.which("dnf"):
        return [["dnf", "install", "-y", *(f"{name}()(64bit)" for name in libraries)]]
    if shutil.which("pacman"):
        packages = sorted({PACKAGES[name][1] for name in libraries})
        return [["pacman", "-S", "--needed", "--noconfirm", *packages]]
    return []


def apt_commands(packages: list) -> list:
    if not shutil.which("apt-get"):
        return []
    return [
        ["apt-get", "update"],
        ["apt-get", "install", "-y", "--no-install-recommends", *packages],
    ]


def _loads(name: str) -> bool:
    try:
        ctypes.CDLL(name)
    except OSError:
        return False
    return True
