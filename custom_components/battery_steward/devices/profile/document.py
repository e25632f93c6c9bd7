"""A profile's YAML, parsed within fixed limits and with each value's line."""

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
    """A mistake in a profile. Each cause has a message of its own."""

    def __init__(self, file: str, line: int, cause: str, **details: object) -> None:
        super().__init__(f"profile_{cause}", file=file, line=line, **details)


@dataclass(frozen=True)
class Document:
    """A parsed file."""

    file: str
    data: Any
    lines: dict[Path, int]

    def error(
        self, path: Sequence[Hashable], cause: str, **details: object
    ) -> ProfileError:
        """Blame the line of this path, or of the nearest parent that is in the file."""
        parents = (tuple(path[:length]) for length in range(len(path), -1, -1))
        line = next((self.lines[p] for p in parents if p in self.lines), 1)
        place = ".".join(part for part in path if isinstance(part, str))
        return ProfileError(self.file, line, cause, place=place or self.file, **details)


def _decoded(content: bytes) -> str:
    """Mark what cannot be decoded, which matters in a value and not in a comment."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    if b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
        return content.decode(encoding, errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Lone accents are Western. Runs of such bytes could be any code page.
        western = not re.search(rb"[\x80-\xff]{2}", content)
        return content.decode("cp1252" if western else "utf-8-sig", errors="replace")


def parse(file: str, content: bytes) -> Document:
    """Parse a file, or say on which line it is wrong."""
    if len(content) > MAX_BYTES:
        raise ProfileError(file, 1, "too_large")
    # No-break spaces and code fences come with what was copied from a web page.
    text = _decoded(content).replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")
    text = re.sub(r"(?m)^```\w*", "", text)
    try:
        _refuse_excess(file, text)
        root = yaml.compose(text, Loader=_Parser)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        if "\t" in "".join(text.splitlines()[line - 1 : line]):
            raise ProfileError(file, line, "tab") from error
        if error.context_mark and "flow" in str(error.context):
            # A bracket was left open there; the parser stumbles only further down.
            line = error.context_mark.line + 1
        raise ProfileError(file, line, "syntax", problem=error.problem) from error
    except yaml.YAMLError as error:
        stray = re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]", text)
        line = text.count("\n", 0, stray.start()) + 1 if stray else 1
        raise ProfileError(file, line, "not_text") from error
    if root is None:
        raise ProfileError(file, 1, "empty")
    builder = _Builder(file)
    return Document(file, builder.build(root, ()), builder.lines)


def _refuse_excess(file: str, text: str) -> None:
    """Look at the stream first, because composing recurses without limit."""
    depth = 0
    for count, event in enumerate(yaml.parse(text, Loader=_Parser)):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        line = event.start_mark.line + 1 if event.start_mark else 1
        _check_size(file, line, count, depth)


def _check_size(file: str, line: int, count: int, depth: int) -> None:
    if depth > _MAX_DEPTH:
        raise ProfileError(file, line, "too_deep", most=_MAX_DEPTH)
    if count > _MAX_VALUES:
        raise ProfileError(file, line, "too_many_values", most=_MAX_VALUES)


class _Builder:
    """A converter of nodes to plain data, which counts each use of an alias."""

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
                raise ProfileError(self._file, line, "key_not_name")
            if key in own:
                raise ProfileError(self._file, line, "key_twice", name=key[:40])
            self.lines[*path, key] = line
            own[key] = self.build(value_node, (*path, key), depth + 1)
        merged = own.pop("<<", {})
        if not isinstance(merged, dict):
            raise ProfileError(self._file, self.lines[*path, "<<"], "merge")
        return merged | own

    def _scalar(self, node: yaml.Node, line: int) -> Any:
        text = node.value
        if len(text) > _MAX_SCALAR_LENGTH:
            raise ProfileError(self._file, line, "value_too_long")
        if "\N{REPLACEMENT CHARACTER}" in text:
            raise ProfileError(self._file, line, "encoding")
        if node.tag.endswith(":int") and text.isdecimal():
            # Register tables pad with zeros, which YAML would take for octal.
            return int(text)
        # A colon makes a number one of base 60, which no register table means.
        if node.tag.endswith((":str", ":timestamp")) or ":" in text:
            return text
        try:
            return self._scalars.construct_object(node, deep=True)
        except (yaml.YAMLError, ValueError, LookupError, TypeError) as error:
            raise ProfileError(self._file, line, "bad_value", value=text) from error
