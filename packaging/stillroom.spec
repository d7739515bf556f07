"""PyInstaller's recipe, run by build.py. `-- SCRIPT` freezes another program the same way."""

import sys
import uuid
from pathlib import Path

from PyInstaller.depend.bindepend import get_imports
from PyInstaller.utils.hooks import collect_submodules

sys.path[:0] = [SPECPATH, str(Path(SPECPATH).parent)]

import bundle
import licences
from dsp.bundled import VERSION

work = Path(workpath)
other_script = sys.argv[1:]
build_id = work / "build-id.txt"
build_id.write_text(f"{VERSION}-{uuid.uuid4().hex[:12]}")

# chardet is compiled, so PyInstaller cannot see what its parts import.
unseen = [*bundle.own_sources(), *bundle.scipy_modules(), *collect_submodules("chardet")]

found = Analysis(
    other_script or [str(bundle.ROOT / "stillroom" / "__main__.py")],
    pathex=[str(bundle.ROOT)],
    hiddenimports=[] if other_script else unseen,
    datas=[(str(build_id), "."), *bundle.own_data(), *bundle.manual_data()],
    excludes=bundle.EXCLUDED_MODULES,
    runtime_hooks=[str(Path(SPECPATH) / "hooks" / "start_up.py")],
    hooksconfig={"matplotlib": {"backends": ["Agg", "PDF", "SVG"]}},
    # music21 looks for its own folders on disk.
    module_collection_mode=dict.fromkeys([*bundle.kernel_modules(), "librosa"], "py")
    | {"music21": "pyz+py"},
)
binaries, data = bundle.prune(
    found.binaries, found.datas, lambda file: [name for name, _ in get_imports(file)]
)

notices = work / "licences.txt"
everything = [*found.scripts, *found.pure, *binaries, *data]
sources = [Path(file) for _, file, kind in everything if kind != "SYMLINK" and file]
notices.write_text(licences.describe(sources), encoding="utf-8")
data.append((str(Path("resources", notices.name)), str(notices), "DATA"))

icon = None
if sys.platform != "linux":
    import icons

    icon = work / ("stillroom.ico" if sys.platform == "win32" else "stillroom.icns")
    (icons.write_ico if sys.platform == "win32" else icons.write_icns)(icon)

modules = PYZ(found.pure)


def program(name, console):
    return EXE(
        modules,
        found.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=icon and str(icon),
        upx=False,
    )


programs = [program("stillroom", console=sys.platform != "darwin")]
if sys.platform == "win32":
    programs.append(program("Stillroom App", console=False))
folder = COLLECT(*programs, binaries, data, name="Stillroom", upx=False)

if sys.platform == "darwin":
    import macos

    plist = macos.info_plist(VERSION, filter(Path.is_file, sources))
    BUNDLE(
        folder,
        name="Stillroom.app",
        icon=str(icon),
        version=VERSION,
        bundle_identifier=plist.get("CFBundleIdentifier"),
        info_plist=plist,
    )
