"""The profiles on offer: the built-in ones and the owner's. This reads files."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ...errors import StewardError
from .builder import Builder, extended
from .document import MAX_BYTES, Document, ProfileError, parse
from .model import Profile

AUTO = "auto"
SUNSPEC = "sunspec"

_BUILT_IN = Path(__file__).parent.parent / "profiles"
_ENDINGS = (".yaml", ".yml")


@dataclass(frozen=True)
class Library:
    """Profiles by their file name without its ending."""

    profiles: Mapping[str, Profile]
    mistakes: Mapping[str, ProfileError]

    def get(self, key: str) -> Profile:
        """Give a profile, or say what is wrong with it."""
        if key in self.mistakes:
            raise self.mistakes[key]
        if key not in self.profiles:
            raise StewardError("missing_profile", profile=key)
        return self.profiles[key]

    def family(self, key: str) -> list[Profile]:
        """Give a profile, and then the other built-in maps of the same maker."""
        chosen = self.get(key)
        return [chosen] + [
            profile
            for profile in self.profiles.values()
            if profile is not chosen
            and chosen.built_in
            and profile.built_in
            and profile.manufacturer == chosen.manufacturer
        ]


def _files(folder: Path) -> dict[str, Path]:
    files = sorted(folder.glob("[!.]*")) if folder.is_dir() else []
    return {f.stem: f for f in files if f.suffix.lower() in _ENDINGS and f.is_file()}


def _read(file: Path) -> Document:
    try:
        with file.open("rb") as stream:
            return parse(file.name, stream.read(MAX_BYTES + 1))
    except OSError as error:
        raise ProfileError(file.name, 1, "unreadable", reason=error.strerror) from error


def _with_base(document: Document) -> Any:
    data = document.data
    if not isinstance(data, dict) or "extends" not in data:
        return data
    base = _files(_BUILT_IN).get(str(data["extends"]))
    if base is None:
        raise document.error(
            ["extends"], "choice", choices=", ".join(_files(_BUILT_IN))
        )
    return extended(_with_base(_read(base)), data | {"extends": None})


def load_profile(file: Path) -> Profile:
    """Read and check one file."""
    if file.stem in (AUTO, SUNSPEC):
        raise ProfileError(file.name, 1, "reserved_name")
    document = _read(file)
    builder = Builder(document, _with_base(document))
    return builder.profile(file.stem, built_in=file.parent == _BUILT_IN)


@cache
def built_in_profile(key: str) -> Profile:
    """Load one built-in profile, once."""
    return load_profile(_files(_BUILT_IN)[key])


def load_library(own_folder: Path | None, only: str | None = None) -> Library:
    """Load all profiles, or just one. An owner's file replaces one of its name."""
    own = _files(own_folder) if own_folder else {}
    profiles, mistakes = {}, {}
    for key, file in (_files(_BUILT_IN) | own).items():
        if only not in (None, key):
            continue
        try:
            profiles[key] = load_profile(file) if key in own else built_in_profile(key)
        except ProfileError as error:
            mistakes[key] = error
    return Library(profiles, mistakes)
