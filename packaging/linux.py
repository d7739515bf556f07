"""The Linux installers: a .deb and a portable .tar.gz."""

import hashlib
import os
import platform
import shutil
import subprocess
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path
from string import Template

import bootstrap
import system_libraries
from debian_dependencies import dependencies, output
from licences import GPL_TERMS

DATA = Path(__file__).resolve().parent / "linux"
ROOT = DATA.parents[1]
HOME = "usr/lib/stillroom"
MENU_ENTRY = "usr/share/applications/stillroom.desktop"
METAINFO = "usr/share/metainfo/local.stillroom.Stillroom.metainfo.xml"
ICON_SIZES = (32, 48, 64, 128, 256)
XZ_LEVEL = 5  # The level of the .deb's compression, from 0 to 9.
TOOLS = {
    "appstreamcli": "appstream",
    "desktop-file-validate": "desktop-file-utils",
    "dpkg-deb": "dpkg",
    "objdump": "binutils",
}
# AppStream asks for a web site, and the project has none.
TOLERATED = "url-homepage-missing"


def check_tools() -> None:
    """Install what building needs, or stop and name it."""
    if not shutil.which("apt-get"):
        raise SystemExit("The Linux installers are built on Debian, Ubuntu or a relative.")
    if missing := _missing_packages():
        commands = system_libraries.apt_commands(missing)
        bootstrap.run_as_root(commands, "Installing the tools that build the installers")
        if _missing_packages():
            raise SystemExit(f"Building needs more packages:\n{bootstrap.typed(commands)}")


def installers(app: Path, dist: Path, version: str) -> list[Path]:
    """Pack the frozen folder `app`. Each file appears in `dist` whole or not at all."""
    dist.mkdir(parents=True, exist_ok=True)
    architecture = output("dpkg", "--print-architecture").strip()
    fields = {
        "version": version,
        "architecture": architecture,
        "date": date.today().isoformat(),
        "depends": ", ".join(dependencies(app)),
    }
    with tempfile.TemporaryDirectory(dir=dist, prefix=".") as scratch:
        tree = Path(scratch, "tree")
        deb = Path(scratch, f"stillroom_{version}_{architecture}.deb")
        portable = Path(scratch, f"Stillroom-{version}-linux-{platform.machine()}.tar.gz")
        readme = Path(scratch, "README.txt")
        _write(readme, _filled("README.txt", fields | {"depends": _listed(fields["depends"])}))
        readme.chmod(0o644)
        _lay_out(app, tree, fields)
        _validate(tree)
        _add_control(tree, fields)
        with ThreadPoolExecutor() as pool:
            packing = pool.submit(_pack_portable, tree / HOME, readme, portable)
            compression = ["-Zxz", f"-z{XZ_LEVEL}"]
            build = ["dpkg-deb", "--root-owner-group", *compression, "--build", tree, deb]
            subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
            packing.result()
        return [path.replace(dist / path.name) for path in (deb, portable)]


def _missing_packages() -> list[str]:
    tools = {package for tool, package in TOOLS.items() if not shutil.which(tool)}
    libraries = {system_libraries.PACKAGES[name][0] for name in system_libraries.missing()}
    return sorted(tools | libraries)


def _lay_out(app: Path, tree: Path, fields: dict[str, str]) -> None:
    """The installed files. Other packages' triggers refresh menus, icons and file types."""
    # This needs Qt, which may be loadable only after check_tools has run.
    from icons import write_png

    shutil.copytree(app, tree / HOME, symlinks=True)
    (tree / "usr/bin").mkdir()
    (tree / "usr/bin/stillroom").symlink_to("../lib/stillroom/stillroom")
    _write(tree / MENU_ENTRY, _filled("stillroom.desktop", fields))
    _write(tree / METAINFO, _filled("metainfo.xml", fields))
    _write(tree / "usr/share/mime/packages/stillroom.xml", _filled("mime.xml", fields))
    licence = (ROOT / "LICENSE").read_text(encoding="utf-8")
    others = f"The bundled libraries and data have their own licences: see\n/{HOME}/LICENCES.txt\n"
    gpl = "The GPL's text is in /usr/share/common-licenses/GPL-3.\n"
    parts = [GPL_TERMS + gpl, licence, others]
    _write(tree / "usr/share/doc/stillroom/copyright", "\n".join(parts))
    theme = tree / "usr/share/icons/hicolor"
    drawing = (ROOT / "resources/icons/app.svg").read_text(encoding="utf-8")
    _write(theme / "scalable/apps/stillroom.svg", drawing)
    for size in ICON_SIZES:
        folder = theme / f"{size}x{size}/apps"
        folder.mkdir(parents=True)
        write_png(folder / "stillroom.png", size)


def _validate(tree: Path) -> None:
    subprocess.run(["desktop-file-validate", tree / MENU_ENTRY], check=True)
    report = output("appstreamcli", "validate", "--no-net", tree / METAINFO, check=False)
    faults = [line for line in report.splitlines() if line.startswith(("E:", "W:"))]
    if not report or any(TOLERATED not in line for line in faults):
        raise SystemExit(f"The AppStream data is not valid:\n{report}")


def _add_control(tree: Path, fields: dict[str, str]) -> None:
    files = sorted(path for path in tree.rglob("*") if path.is_file() and not path.is_symlink())
    kibibytes = sum(path.stat().st_size // 1024 + 1 for path in files)
    sums = (f"{hashlib.md5(p.read_bytes()).hexdigest()}  {p.relative_to(tree)}\n" for p in files)
    _write(tree / "DEBIAN/md5sums", "".join(sums))
    _write(tree / "DEBIAN/control", _filled("control", fields | {"kibibytes": str(kibibytes)}))
    # The builder's umask must not decide who can run the app.
    for path in (tree, *tree.rglob("*")):
        if not path.is_symlink():
            path.chmod(0o755 if os.access(path, os.X_OK) else 0o644)


def _pack_portable(app: Path, readme: Path, target: Path) -> None:
    def anonymous(member: tarfile.TarInfo) -> tarfile.TarInfo:
        member.uid = member.gid = 0
        member.uname = member.gname = "root"
        return member

    with tarfile.open(target, "w:gz", compresslevel=6) as archive:
        archive.add(app, "Stillroom", filter=anonymous)
        archive.add(readme, "Stillroom/README.txt", filter=anonymous)


def _listed(depends: str) -> str:
    return "\n".join(f"  {entry}" for entry in depends.split(", "))


def _filled(name: str, fields: dict[str, str]) -> str:
    return Template((DATA / name).read_text(encoding="utf-8")).substitute(fields)


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
