"""Home Assistant's storage folder, and what can happen to it."""

import json
import resource
from collections.abc import Callable, Container
from contextlib import suppress
from pathlib import Path
from random import Random
from typing import Any

from custom_components.battery_steward.const import DOMAIN


class Disk:
    """The storage folder, whose files are real."""

    def __init__(self, config: Path) -> None:
        self.full = False
        self.folder = config / ".storage"
        self.folder.mkdir()

    def run(self, job: Callable[[], Any]) -> Any:
        """Run a blocking job. While the disk is full, the kernel refuses its writes."""
        if not self.full:
            return job()
        usual = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, usual[1]))
        try:
            return job()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)

    def ours(self) -> list[Path]:
        """List the integration's files, but not those set aside as corrupt."""
        files = self.folder.glob(f"{DOMAIN}.*")
        return sorted(file for file in files if ".corrupt." not in file.name)

    def sizes(self, entry_ids: Container[str]) -> dict[str, int]:
        """Give the largest file of each kind, and all that no bank owns, in bytes.

        In one sum, files that fill up at different times would look like a trend.
        """
        sizes = dict.fromkeys(("journal", "bank", "learning", "left behind"), 0)
        for file in self.ours():
            _, owner, *rest = file.name.removesuffix(".copy").split(".")
            if owner == "journal" or owner in entry_ids:
                kind = owner if owner == "journal" else rest[0] if rest else "bank"
                sizes[kind] = max(sizes.get(kind, 0), file.stat().st_size)
            else:
                sizes["left behind"] += file.stat().st_size
        return sizes

    def journals(self) -> list[Path]:
        """List the copies of the journal."""
        return [file for file in self.ours() if ".journal" in file.name]

    def whole_journals(self) -> list[tuple[int, list[dict[str, Any]]]]:
        """Give the revision and the overrides of each copy that can be read."""
        copies = []
        for file in self.journals():
            with suppress(AttributeError, ValueError, LookupError, TypeError):
                data = json.loads(file.read_bytes())["data"]
                copies.append((data["revision"], list(data["loans"].values())))
        return copies

    def overrides(self) -> list[dict[str, Any]]:
        """Give the overrides that a start would find now."""
        return max(self.whole_journals(), key=lambda c: c[0], default=(0, []))[1]

    def image(self) -> dict[Path, bytes]:
        """Give what is on it."""
        return {file: file.read_bytes() for file in self.folder.iterdir()}

    def return_to(self, image: dict[Path, bytes]) -> None:
        """Undo all since an image was taken."""
        for file in self.folder.iterdir():
            file.unlink()
        for file, content in image.items():
            file.write_bytes(content)


def corrupt(file: Path, random: Random) -> None:
    """Spoil a file in one of the ways that power cuts and editors do."""
    whole = file.read_bytes()
    wrong_shape = b'{"version": 1, "data": {"revision": [], "loans": 7, "care": 7}}'
    spoilt = (b"", whole[: len(whole) // 2], bytes(len(whole)), b"[1]", wrong_shape)
    file.write_bytes(random.choice(spoilt))
