import ctypes
from ctypes import POINTER, c_uint32, c_void_p
from types import SimpleNamespace

import pytest

device_rate = pytest.importorskip("gui.device_rate", exc_type=ImportError)
STRING = 0x7F00_1234_5678  # It needs all 64 bits of a pointer.


@ctypes.CFUNCTYPE(ctypes.c_int32, c_uint32, POINTER(c_uint32), c_uint32, *[c_void_p] * 3)
def get_property(owner, address, qualifier_size, qualifier, size, answer):
    """It has the C signature of AudioObjectGetPropertyData, and knows one device."""
    asked = owner, address[0].to_bytes(4), c_uint32.from_address(size).value, qualifier_size
    if asked == (1, b"uidd", 4, 8):
        c_uint32.from_address(answer).value = 77 * (
            c_void_p.from_address(qualifier).value == STRING
        )
    elif asked == (77, b"nsrt", 8, 0):
        ctypes.c_double.from_address(answer).value = 96000.0
    else:
        return -50
    return 0


@pytest.mark.parametrize(("uid", "rate"), [(b"Interface", 96000), (b"Unplugged", 0)])
def test_core_audio_is_asked_for_the_rate(uid, rate):
    released = []
    foundation = SimpleNamespace(
        CFStringCreateWithCString=lambda _, text, encoding: STRING + (text != b"Interface"),
        CFRelease=released.append,
    )
    audio = SimpleNamespace(AudioObjectGetPropertyData=get_property)
    assert device_rate.core_audio_rate(uid, foundation, audio) == rate and len(released) == 1
