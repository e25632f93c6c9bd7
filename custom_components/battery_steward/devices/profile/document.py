"""Read a profile's YAML within fixed limits, remembering where everything stood."""

import codecs
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import yaml

from ...errors import StewardError

MAX_BYTES = 1_000_000
_MAX_VALUES = 20_000
_MAX_DEPTH = 12
_MAX_SCALAR_LENGTH = 200

_Parser = getattr(yaml, "CSafeLoader", yaml.SafeLoader)

type Path = tuple[Hashable, ...]


class ProfileError(StewardError):
    """A profile has a mistake."""

    def __init__(self, file: str, line: int, cause: str) -> None:
        super().__init__("bad_profile", file=file, line=line, cause=cause)


@dataclass(frozen=True)
class Document:
    """A parsed file."""

    file: str
    data: Any
    lines: dict[Path, int]

    def error(self, path: Sequence[Hashable], cause: str) -> ProfileError:
        """Blame the line of this path, or of the nearest parent that is in the file."""
        parents = (tuple(path[:length]) for length in range(len(path), -1, -1))
        line = next((self.lines[p] for p in parents if p in self.lines), 1)
        place = ".".join(part for part in path if isinstance(part, str))
        return ProfileError(self.file, line, f"{place}: {cause}" if place else cause)


def _decoded(content: bytes) -> str:
    """Only names and comments can be more than ASCII, so a guess does no harm."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    if b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
        return content.decode(encoding, errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def parse(file: str, content: bytes) -> Document:
    """Parse a file, or say on which line it is wrong."""
    if len(content) > MAX_BYTES:
        raise ProfileError(file, 1, "the file is larger than 1 MB")
    # No-break spaces come with indentation that was copied from a web page.
    text = _decoded(content).replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")
    try:
        _refuse_excess(file, text)
        root = yaml.compose(text, Loader=_Parser)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = str(error.problem)
        if "\t" in "".join(text.splitlines()[line - 1 : line]):
            cause = "YAML is indented with spaces, not tabs"
        raise ProfileError(file, line, cause) from error
    except yaml.YAMLError as error:
        stray = re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]", text)
        line = text.count("\n", 0, stray.start()) + 1 if stray else 1
        raise ProfileError(file, line, "this is not a text file") from error
    if root is None:
        raise ProfileError(file, 1, "the file is empty")
    builder = _Builder(file)
    return Document(file, builder.build(root, ()), builder.lines)


def _refuse_excess(file: str, text: str) -> None:
    """Look at the stream first, because composing recurses without limit."""
    depth = 0
    for count, event in enumerate(yaml.parse(text, Loader=_Parser)):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        _check_size(file, event.start_mark.line + 1, count, depth)


def _check_size(file: str, line: int, count: int, depth: int) -> None:
    if depth > _MAX_DEPTH:
        raise ProfileError(file, line, f"nested more than {_MAX_DEPTH} levels deep")
    if count > _MAX_VALUES:
        cause = f"more than {_MAX_VALUES} values, with aliases written out"
        raise ProfileError(file, line, cause)


class _Builder:
    """Turns nodes into plain data, counting an alias each time that it is used."""

    def __init__(self, file: str) -> None:
        self.lines: dict[Path, int] = {}
        self._file = file
        self._count = 0
        self._scalars = yaml.constructor.SafeConstructor()

    def build(self, node: yaml.Node, path: Path, depth: int = 0) -> Any:
        line = node.start_mark.line + 1
        self._count += 1
        _check_size(self._file, line, self._count, depth)
        self.lines.setdefault(path, line)
        if isinstance(node, yaml.SequenceNode):
            return [
                self.build(item, (*path, index), depth + 1)
                for index, item in enumerate(node.value)
            ]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, path, depth)
        return self._scalar(node, line)

    def _mapping(
        self, node: yaml.MappingNode, path: Path, depth: int
    ) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key, line = key_node.value, key_node.start_mark.line + 1
            if not isinstance(key, str):
                raise ProfileError(self._file, line, "a key has to be a name")
            if key in own:
                raise ProfileError(self._file, line, f"{key[:40]} is given twice")
            self.lines[*path, key] = line
            own[key] = self.build(value_node, (*path, key), depth + 1)
        merged = own.pop("<<", {})
        if not isinstance(merged, dict):
            raise ProfileError(
                self._file, self.lines[*path, "<<"], "<< takes one mapping"
            )
        return merged | own

    def _scalar(self, node: yaml.Node, line: int) -> Any:
        text = node.value
        if len(text) > _MAX_SCALAR_LENGTH:
            raise ProfileError(self._file, line, "this value is too long")
        if node.tag.endswith(":int") and text.isdecimal():
            # Register tables pad with zeros, which YAML would take for octal.
            return int(text)
        if node.tag.endswith((":str", ":timestamp")):
            return text
        try:
            return self._scalars.construct_object(node, deep=True)
        except (yaml.YAMLError, ValueError, LookupError) as error:
            raise ProfileError(self._file, line, f"cannot read {text!r}") from error
