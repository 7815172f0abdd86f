"""What all kernel files share: a TOML table for each term, below a few keys of the state."""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from bsatlas.tables.errors import InputError, unknown
from bsatlas.tables.functions.table import NAME
from bsatlas.tables.reading.text import FilePath, read_toml
from bsatlas.tables.spec import Key, Value, spell

MOST_TERMS = 12
LONGEST_NAME = 60
FORM_FACTORS = {"monopole": 1, "dipole": 2}
"""The power of (Λ² − μ²)/(q² + Λ²) at each vertex."""
FORM_FACTOR = Key("form_factor", str, "monopole", choices=tuple(FORM_FACTORS))

Entry = Mapping[str, Any]


class Content(NamedTuple):
    entries: list[Entry]
    settings: dict[str, Any]
    """The keys above the first table, not yet checked."""
    name: str


@contextmanager
def within(place: object) -> Iterator[None]:
    """An error in the input is told with its place."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error.__cause__


def read_content(path: FilePath, word: str, above: Sequence[str]) -> Content:
    """A file of tables [[WORD]] or [WORD.NAME], which may have a name and the keys `above`."""
    content = read_toml(path)
    with within(path):
        entries = [x for key in (word, f"{word}s") for x in _entries(content.pop(key, []), word)]
        name = checked_name(content.pop("name")) if "name" in content else ""
        for key in (key for key in content if key not in above):
            raise unknown("key", key, (word, "name", *above))
    return Content(entries, content, name)


def _entries(found: object, word: str) -> list[Entry]:
    if isinstance(found, dict) and all(isinstance(entry, dict) for entry in found.values()):
        return [{"name": name, **entry} for name, entry in found.items()]
    if isinstance(found, list) and all(isinstance(entry, dict) for entry in found):
        return found
    raise InputError(f"begin each {word} with the line [[{word}]]")


def checked_name(given: object) -> str:
    """A kernel's name. A colon would start the keys that may follow it in a lookup."""
    name = " ".join(given.split()) if isinstance(given, str) else ""
    if not 0 < len(name) <= LONGEST_NAME or ":" in name or not name.isprintable():
        raise InputError(
            f"a kernel's name is text of 1 to {LONGEST_NAME} characters without a colon; "
            f"got {given!r:.80}"
        )
    return name


def known_keys(entry: Entry, known: Sequence[str], above: Sequence[str], word: str) -> Entry:
    """An entry whose keys may be spelt with a dash or a space, and must be among `known`."""
    given = {re.sub("[- ]", "_", str(key)): value for key, value in entry.items()}
    for key in given:
        if key in above:
            raise InputError(f"{key} belongs above the first [[{word}]]")
        if key not in known:
            raise unknown("key", key, known)
    return given


def file_settings(
    path: FilePath, settings: Entry, values: Mapping[str, Value], key: Callable[[str], Key]
) -> dict[str, Value]:
    """The checked keys of a file. They must agree with the `values` that came with its path."""
    with within(path):
        own = {name: key(name).read(raw) for name, raw in settings.items()}
    for name, value in own.items():
        if spell(values.get(name, value)).lower() != spell(value).lower():
            raise InputError(f"{name}={spell(values[name])} contradicts {spell(value)} in {path}")
    return own


def is_path(given: object) -> bool:
    """Whether the value of a key that takes a file is one, and not the digest of a table."""
    return isinstance(given, str | os.PathLike) and not NAME.fullmatch(str(given).strip())


def from_folder(given: Any, folder: Path) -> Any:
    """A path, or the terms of a kernel, with each path counted from a folder."""
    if is_path(given):
        return str(folder / os.path.expanduser(str(given).strip()))
    if isinstance(given, list):
        return [from_folder(x, folder) if isinstance(x, Mapping) else x for x in given]
    if isinstance(given, Mapping) and "file" in given:
        return {**given, "file": from_folder(given["file"], folder)}
    return given


def choices(given: object) -> list[Any]:
    """The values that a key of a recipe runs through. A list of terms is one kernel."""
    is_kernel = isinstance(given, list) and given and all(isinstance(x, Mapping) for x in given)
    return given if isinstance(given, list) and not is_kernel else [given]
