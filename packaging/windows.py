"""The Windows installer. makensis compiles it on any system."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path, PureWindowsPath

import icons

from dsp.file_kinds import AUDIO_SUFFIXES
from dsp.project.document import PROJECT_SUFFIX

SCRIPT = Path(__file__).resolve().parent / "nsis" / "stillroom.nsi"


def check_tools() -> None:
    makensis()


def makensis() -> str:
    # NSIS's own installer does not put it on the PATH.
    usual = Path(os.environ.get("PROGRAMFILES(X86)", "C:/Program Files (x86)")) / "NSIS"
    found = shutil.which("makensis") or shutil.which("makensis", path=usual)
    if not found:
        sys.exit("Building the installer needs NSIS 3. Install it with: winget install NSIS.NSIS")
    return found


def installers(app: Path, dist: Path, version: str) -> list[Path]:
    dist.mkdir(parents=True, exist_ok=True)
    output = dist / f"Stillroom-{version}-windows-setup.exe"
    with tempfile.TemporaryDirectory() as scratch:
        icon, generated = Path(scratch, "app.ico"), Path(scratch, "generated.nsh")
        icons.write_ico(icon)
        offers = [f'!insertmacro ${{action}} "{suffix}"' for suffix in AUDIO_SUFFIXES]
        lines = [
            f'!define MUI_ICON "{icon}"',
            *("!macro RemoveInstalledFiles", *removals(app), "!macroend"),
            *("!macro ForEachAudioSuffix action", *offers, "!macroend"),
        ]
        generated.write_text("\n".join(lines) + "\n", encoding="utf-8-sig")
        defines = {
            "APP": app.resolve() / "*",
            "GENERATED": generated,
            "OUTPUT": output.resolve(),
            "VERSION": version,
            "NUMERIC_VERSION": ".".join([*re.findall(r"\d+", version), "0", "0", "0"][:4]),
            "PROJECT_SUFFIX": PROJECT_SUFFIX,
            "SIZE_KB": sum(path.stat().st_size for path in app.rglob("*")) // 1024,
        }
        flags = [f"-D{name}={value}" for name, value in defines.items()]
        if subprocess.call([makensis(), "-V2", "-WX", *flags, str(SCRIPT)]):
            sys.exit("Could not compile the installer. The message above says why.")
    return [output]


def removals(app: Path) -> list[str]:
    """NSIS lines that remove each file of `app` by name, and each folder after its content."""
    lines = []
    for path in sorted(app.rglob("*"), reverse=True):
        name = str(PureWindowsPath(path.relative_to(app))).replace("$", "$$")
        lines.append(f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{name}"')
    return lines
