"""The release of a native library that came inside a wheel, asked of the library itself."""

import ctypes
import re
from collections.abc import Callable
from pathlib import Path

Probe = Callable[[Path], str]


def version_of(file: Path, probe: Probe) -> str:
    """Empty if the library does not tell."""
    try:
        return probe(file)
    except (AttributeError, OSError, TypeError):
        return ""


def returned(function: str) -> Probe:
    def probe(file: Path) -> str:
        call = getattr(_load(file), function)
        call.restype = ctypes.c_char_p
        return _number(call(None))

    return probe


def stored(variable: str) -> Probe:
    return lambda file: _number(ctypes.c_char_p.in_dll(_load(file), variable).value)


def written(pattern: bytes) -> Probe:
    """For what is linked in without its names, and shows only in a message."""
    return lambda file: re.search(pattern, file.read_bytes())[1].decode()


def named(pattern: str) -> Probe:
    return lambda file: re.search(pattern, file.name)[1]


def nettle(file: Path) -> str:
    library = _load(file)
    return f"{library.nettle_version_major()}.{library.nettle_version_minor()}"


def unistring(file: Path) -> str:
    return _unpacked(ctypes.c_int.in_dll(_load(file), "_libunistring_version").value)


def webp(file: Path) -> str:
    return _unpacked(_load(file).WebPGetEncoderVersion())


def qt(file: Path) -> str:
    from PySide6.QtCore import qVersion

    return qVersion()


def llvm(file: Path) -> str:
    from llvmlite.binding import llvm_version_info

    return ".".join(map(str, llvm_version_info))


def _load(file: Path) -> ctypes.CDLL:
    import av  # noqa: F401 (it tells Windows where the libraries that these need are)

    return ctypes.CDLL(str(file))


def _number(text: bytes) -> str:
    return re.search(rb"\d+(\.\d+)+", text)[0].decode()


def _unpacked(number: int) -> str:
    return ".".join(map(str, number.to_bytes(3)))
