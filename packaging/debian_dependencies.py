"""Works out which Debian packages a frozen bundle needs, from its ELF files."""

import re
import subprocess
from collections import defaultdict
from pathlib import Path

# The packages that no ELF header names, because Qt opens them at run time or they are data.
RUN_TIME = (
    "ca-certificates",
    "fontconfig-config",
    "fonts-dejavu-core | fonts-noto-core | fonts-liberation",
    "libdbus-1-3",
    "libpulse0",
    "libx11-data",
    "libxcursor1",
    "xkb-data",
)


def dependencies(app: Path) -> list[str]:
    """The entries of the Depends field, each with the oldest version that will do."""
    owners = library_owners()
    needs = outside_needs(app)
    if unknown := sorted(needs.keys() - owners.keys()):
        raise SystemExit(f"The bundle needs {', '.join(unknown)}, which no installed package has.")
    labels = defaultdict(set)
    for library, wanted in needs.items():
        labels[owners[library]] |= wanted
    entries = {entry: entry for entry in RUN_TIME}
    for package, wanted in labels.items():
        name, oldest = package.partition(":")[0], oldest_version(package, wanted)
        entries[name] = f"{name} (>= {oldest})" if oldest else name
    return sorted(entries.values())


def outside_needs(app: Path) -> dict[str, set[str]]:
    """Each library that the bundle links to but lacks, with version labels such as GLIBC_2.34."""
    files = [path for path in app.rglob("*") if path.is_file()]
    headers = output("objdump", "-p", *(p for p in files if not p.is_symlink() and is_elf(p)))
    needs: dict[str, set[str]] = {
        name: set() for name in re.findall(r"^ +NEEDED +(\S+)", headers, re.MULTILINE)
    }
    for name, lines in re.findall(r"required from (\S+):\n((?: +0x.*\n)+)", headers):
        needs.setdefault(name, set()).update(line.split()[-1] for line in lines.splitlines())
    bundled = {path.name for path in files}
    return {name: labels for name, labels in needs.items() if name not in bundled}


def library_owners() -> dict[str, str]:
    """The installed package of each system library of this architecture."""
    native = output("dpkg", "--print-architecture").strip()
    listing = output("dpkg-query", "--search", "*/lib/*-linux-gnu*/*.so*")
    pattern = rf"^([^\s,]+:{native}): (?:/usr)?/lib/[^/]+/([^/\n]+)$"
    return {name: package for package, name in re.findall(pattern, listing, re.MULTILINE)}


def oldest_version(package: str, labels: set[str]) -> str | None:
    """The first release of `package` with all of `labels`, if its symbols file tells."""
    symbols = output("dpkg-query", "--control-show", package, "symbols", check=False)
    oldest = None
    for label, version in re.findall(r"^ (\S+)@\1 (\S+)", symbols, re.MULTILINE):
        newer = ["dpkg", "--compare-versions", version, "gt", oldest or ""]
        if label in labels and subprocess.call(newer) == 0:
            oldest = version
    return oldest


def is_elf(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"\x7fELF"


def output(*command: str | Path, check: bool = True) -> str:
    untranslated = ["env", "LC_ALL=C", *command]
    return subprocess.run(untranslated, check=check, capture_output=True, text=True).stdout
