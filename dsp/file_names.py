"""Users' text as the name of a file."""

import re
import unicodedata

_LONGEST_NAME_BYTES = 150  # Most disks allow 255, and Windows limits the whole path too.
_DEVICES = re.compile(r"(CON|PRN|AUX|NUL|COM\d|LPT\d)(\..*)?", re.IGNORECASE)


def file_name(text: str) -> str:
    """`text` as a name that every system allows, and that stays in its folder."""
    plain = unicodedata.normalize("NFC", text).replace('"', "'")
    plain = re.sub(r"[<>:/\\|?*]", "-", "".join(c if c.isprintable() else " " for c in plain))
    short = " ".join(plain.split()).encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore")
    name = short.strip(". ") or "-"
    return f"-{name}" if _DEVICES.fullmatch(name) else name
