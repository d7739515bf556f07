"""Single files from a git repository, without downloading the rest of it."""

import tempfile
from pathlib import Path

from benchmarks.gather.programs import GatherError, output_of


class Repository:
    def __init__(self, address: str, clone: Path) -> None:
        """Clones the history into `clone`, unless an earlier run did. Contents come on demand."""
        self.clone = clone
        if not clone.is_dir():
            clone.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=clone.parent) as scratch:
                fresh = Path(scratch, "clone")
                options = "--quiet", "--bare", "--filter=blob:none"
                output_of("git", "clone", *options, "--", address, fresh)
                fresh.rename(clone)

    def read(self, name: str) -> bytes:
        """`name` is COMMIT:PATH, or the id of the contents."""
        content = output_of("git", "--git-dir", self.clone, "cat-file", "blob", name)
        if content.startswith(b"version https://git-lfs"):
            raise GatherError("the repository holds only a Git LFS pointer to it")
        return content
