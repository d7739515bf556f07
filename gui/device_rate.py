"""The sample rate that an output device has now.

On macOS, Qt remembers the rate that a device had when it was listed, and sets the device to the
rate that it is asked to play. A DAW may have changed that rate since, so Core Audio is asked.
"""

import ctypes
import sys
from contextlib import suppress
from functools import cache
from typing import Any

from PySide6.QtMultimedia import QAudioDevice

_FRAMEWORK = "/System/Library/Frameworks/{0}.framework/{0}"
_SYSTEM_OBJECT, _UTF8 = 1, 0x08000100
_DEVICE_FOR_UID, _NOMINAL_RATE, _GLOBAL_SCOPE = (
    int.from_bytes(code) for code in (b"uidd", b"nsrt", b"glob")
)


def present_rate(device: QAudioDevice) -> int:
    """The rate in Hz, or 0 if it is not known."""
    if sys.platform == "darwin":
        with suppress(OSError, AttributeError):
            if rate := core_audio_rate(bytes(device.id().data()), *_frameworks()):
                return rate
    return device.preferredFormat().sampleRate()


def core_audio_rate(uid: bytes, foundation: Any, audio: Any) -> int:
    """The nominal rate of the device that has this `uid`, or 0 if Core Audio does not tell."""

    def ask(owner: int, selector: int, answer: Any, qualifier: Any = None) -> Any:
        address = (ctypes.c_uint32 * 3)(selector, _GLOBAL_SCOPE, 0)
        given = (ctypes.sizeof(qualifier), ctypes.byref(qualifier)) if qualifier else (0, None)
        size = ctypes.c_uint32(ctypes.sizeof(answer))
        failed = audio.AudioObjectGetPropertyData(
            owner, address, *given, ctypes.byref(size), ctypes.byref(answer)
        )
        return 0 if failed else answer.value

    foundation.CFStringCreateWithCString.restype = ctypes.c_void_p
    if not (name := ctypes.c_void_p(foundation.CFStringCreateWithCString(None, uid, _UTF8))):
        return 0
    device = ask(_SYSTEM_OBJECT, _DEVICE_FOR_UID, ctypes.c_uint32(), name)
    foundation.CFRelease(name)
    return device and round(ask(device, _NOMINAL_RATE, ctypes.c_double()))


@cache
def _frameworks() -> list[ctypes.CDLL]:
    return [ctypes.CDLL(_FRAMEWORK.format(name)) for name in ("CoreFoundation", "CoreAudio")]
