"""What Stillroom takes on. Each limit is above real use, and what exceeds one is refused at once.

Limits of single methods stay beside them, such as `dsp.repair.engine.estimator.LONGEST_REGION_S`.
The size of label files is `dsp.files.LARGEST_TEXT_BYTES`.
"""

from pathlib import Path

from dsp.errors import StillroomError

LONGEST_S = 24 * 3600
MOST_CHANNELS = 64
LOWEST_RATE = 1000  # The lowest sample rate, in hertz.
HIGHEST_RATE = 768_000
# The most that the locked repairs of a project may hold, and the largest project file, in bytes.
MOST_LOCKED_BYTES, LARGEST_PROJECT_BYTES = 128 << 20, 256 << 20
MOST_REGIONS = 20_000  # The most regions in one recording.
# The largest float sample that is taken for sound, 96 dB above full scale, which leaves room for
# 32-bit float recorders. A larger sample is damage, and its square would soon overflow.
LOUDEST_SAMPLE = 65536.0


def check_recording(path: Path, rate: int, channels: int, length: int = 0) -> None:
    """Raise StillroomError unless a recording of this shape is within the limits."""
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        cause = f"its rate is {rate} Hz, and Stillroom takes {LOWEST_RATE} to {HIGHEST_RATE} Hz"
    elif not 1 <= channels <= MOST_CHANNELS:
        cause = f"it has {channels} channels, and Stillroom takes 1 to {MOST_CHANNELS}"
    elif length > LONGEST_S * rate:
        cause = (
            f"it says it lasts {length / rate / 3600:.1f} hours, "
            f"and Stillroom takes up to {LONGEST_S // 3600}"
        )
    else:
        return
    raise StillroomError(f"Cannot open {path}: {cause}.")
