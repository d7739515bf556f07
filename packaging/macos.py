"""The macOS app's description, and the disk image that holds it."""

import platform
import re
import shutil
import subprocess
import sys
import tempfile
from importlib import metadata
from pathlib import Path

from dsp.file_kinds import AUDIO_SUFFIXES
from dsp.project.document import PROJECT_SUFFIX

# Nobody can own a name under .local. What users store is found by "Stillroom", never by these.
IDENTIFIER = "local.stillroom.Stillroom"
PROJECT_TYPE = "local.stillroom.project"
QT_NEEDS = (14, 0)


def info_plist(version: str) -> dict:
    return {
        "CFBundleName": "Stillroom",
        "CFBundleDisplayName": "Stillroom",
        "CFBundleIdentifier": IDENTIFIER,
        "CFBundleShortVersionString": version,
        "CFBundleVersion": version,
        "LSApplicationCategoryType": "public.app-category.music",
        "LSBackgroundOnly": False,  # PyInstaller sets it for a program with a command line
        "LSMinimumSystemVersion": oldest_macos(),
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
                "LSHandlerRank": "Alternate",  # in "Open With", without displacing the player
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


def oldest_macos() -> str:
    """What Qt needs, or more if an installed wheel does. An older Mac then says so, not crashes."""
    needs = [QT_NEEDS]
    for package in metadata.distributions():
        tags = re.findall(r"-macosx_(\d+)_(\d+)_", package.read_text("WHEEL") or "")
        needs.append(min(((int(major), int(minor)) for major, minor in tags), default=QT_NEEDS))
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
