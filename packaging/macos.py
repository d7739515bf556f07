"""The macOS app's description, and the disk image that holds it."""

import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from dsp.file_kinds import AUDIO_SUFFIXES
from dsp.project.document import PROJECT_SUFFIX

# Nobody can own a name under .local. What users store is found by "Stillroom", never by these.
IDENTIFIER = "local.stillroom.Stillroom"
PROJECT_TYPE = "local.stillroom.project"
# The first bytes of a 64-bit Mach-O binary, and of one that holds several architectures.
MACH_O = (b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")
OLDEST_EVER = (11, 0)  # No Mac with Apple silicon has an older system.


def info_plist(version: str, binaries: Iterable[Path] = ()) -> dict:
    return {
        "CFBundleName": "Stillroom",
        "CFBundleDisplayName": "Stillroom",
        "CFBundleIdentifier": IDENTIFIER,
        "CFBundleShortVersionString": version,
        "CFBundleVersion": version,
        "LSApplicationCategoryType": "public.app-category.music",
        "LSBackgroundOnly": False,  # PyInstaller sets it for a program with a command line
        "LSMinimumSystemVersion": oldest_macos(binaries),
        "NSHighResolutionCapable": True,
        "NSPrincipalClass": "NSApplication",
        "CFBundleDocumentTypes": [
            {
                "CFBundleTypeName": "Stillroom project",
                "CFBundleTypeRole": "Editor",
                "LSHandlerRank": "Owner",
                "LSItemContentTypes": [PROJECT_TYPE],
            },
            {
                "CFBundleTypeName": "Recording",
                "CFBundleTypeRole": "Viewer",
                # The app appears in "Open With", without displacing the player.
                "LSHandlerRank": "Alternate",
                "CFBundleTypeExtensions": [suffix[1:] for suffix in AUDIO_SUFFIXES],
            },
        ],
        "UTExportedTypeDeclarations": [
            {
                "UTTypeIdentifier": PROJECT_TYPE,
                "UTTypeDescription": "Stillroom project",
                "UTTypeConformsTo": ["public.data", "public.content"],
                "UTTypeTagSpecification": {"public.filename-extension": [PROJECT_SUFFIX[1:]]},
            }
        ],
    }


def oldest_macos(files: Iterable[Path]) -> str:
    """The newest system that any bundled binary asks for. An older Mac then declines to start it.

    The binaries are read because the tags of their wheels often promise more than they keep.
    """
    from macholib.MachO import MachO  # PyInstaller brings it on a Mac.

    needs = [OLDEST_EVER]
    for path in files:
        with path.open("rb") as file:
            if file.read(4) not in MACH_O:
                continue
        for header in MachO(str(path), allow_unknown_load_commands=True).headers:
            for kind, command, _ in header.commands:
                # These are the new and the old form.
                if field := {0x32: "minos", 0x24: "version"}.get(kind.cmd):
                    version = getattr(command, field)
                    needs.append((version >> 16, version >> 8 & 0xFF))
    return ".".join(map(str, max(needs)))


def check_tools() -> None:
    missing = [name for name in ("codesign", "ditto", "hdiutil") if not shutil.which(name)]
    if missing:
        sys.exit(
            f"Building the disk image needs {', '.join(missing)}, from macOS and its "
            "command line tools: xcode-select --install"
        )


def installers(app: Path, dist: Path, version: str) -> list[Path]:
    dist.mkdir(parents=True, exist_ok=True)
    image = dist / f"Stillroom-{version}-macos-{platform.machine()}.dmg"
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, app.name)
        _run("ditto", app, copy)
        # A file beside Contents cannot be sealed, so it goes beside the app.
        for loose in [path for path in copy.iterdir() if path.name != "Contents"]:
            loose.rename(Path(scratch, loose.name))
        # Adding the licences broke PyInstaller's seal, and macOS would call the app damaged.
        _run("codesign", "--force", "--deep", "--sign", "-", copy)
        Path(scratch, "Applications").symlink_to("/Applications")
        layout = ("-volname", "Stillroom", "-fs", "HFS+", "-format", "ULFO")
        _run("hdiutil", "create", "-ov", *layout, "-srcfolder", scratch, image)
    return [image]


def _run(*command: str | Path) -> None:
    if subprocess.call(command):
        sys.exit(f"{command[0]} failed. The message above says why.")
