"""Recipes: the TOML files that list the states, families and scattering records of a store."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import product
from math import inf, prod
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from bsatlas.builder.settings import Settings
from bsatlas.tables.errors import AtlasError, InputError, unknown
from bsatlas.tables.spec import Key, Spec
from bsatlas.tables.store import redact
from bsatlas.tables.systems import scattering_spec, split_name
from bsatlas.tables.systems.kernel_file import choices, from_folder

MAX_STATES = 100_000
"""In one recipe, with all that it includes."""

_CUT = Key("cut", bool)
_SCATTERING = Key("scattering", bool)
_HERE = Path(__file__).parent

Table = dict[str, Any]


class RecipeFile(BaseModel):
    """The layout of a recipe. The keys of its tables are checked by their systems."""

    model_config = ConfigDict(extra="forbid")

    edition: str | None = None
    tol: Any = None
    include: list[str] = []
    states: list[str] = []
    cut: list[str] = []
    scattering: list[str] = []
    sweep: list[Table] = []
    family: list[Table] = []

    @field_validator("include", "states", "cut", "scattering", "sweep", "family", mode="before")
    @classmethod
    def _one_or_many(cls, given: object) -> list[Any]:
        return _listed(given)

    @property
    def size(self) -> int:
        """The number of states, counted without listing them."""
        tables = (*self.sweep, *self.family)
        return (
            len(self.states)
            + len(self.cut)
            + len(self.scattering)
            + sum(prod(len(choices(v)) for v in t.values()) for t in tables)
        )


@dataclass(frozen=True)
class Recipe:
    edition: str | None
    items: Mapping[Spec, Settings]
    """Each record once, at the tightest tolerance that was asked of it."""
    cuts: frozenset[Spec] = frozenset()
    """Those of the states that get the vertex on its cut."""


@dataclass(frozen=True)
class _Source:
    path: Path
    content: RecipeFile
    tol: float | None


def load_recipe(name: str | os.PathLike[str]) -> Recipe:
    """A built-in recipe or a file, with every state checked."""
    sources = list(_sources(_find(name, Path()), None, (), set()))
    if (size := sum(source.content.size for source in sources)) > MAX_STATES:
        raise InputError(f"{name} lists {size:,} states; the limit is {MAX_STATES:,} per recipe")
    items: dict[Spec, Settings] = {}
    cuts: set[Spec] = set()
    for source in sources:
        for spec, settings, cut in _items(source):
            cuts.update([spec] * cut)
            if spec not in items or (settings.tol or inf) < (items[spec].tol or inf):
                items[spec] = settings
    if not items:
        raise InputError(f"{name} lists no states; give `states`, a [[sweep]] or a [[family]]")
    return Recipe(sources[-1].content.edition, items, frozenset(cuts))


def _find(name: str | os.PathLike[str], base: Path) -> Path:
    built_in = {path.stem: path for path in sorted(_HERE.glob("*.toml"))}
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"a recipe is a name or a path, not {name!r}")
    if isinstance(name, str) and name.lower() in built_in:
        return built_in[name.lower()]
    text = os.fspath(name)
    path = base / os.path.expanduser(text)
    if os.path.exists(path):
        return path
    if "://" in text or redact(text) != text:
        raise InputError("a recipe is a name or a file, not a URL; give the store with --store")
    if not path.suffix and os.sep not in text:
        raise unknown("recipe", text, built_in)
    return path


def _sources(
    path: Path, tol: float | None, parents: tuple[str, ...], seen: set[str]
) -> Iterator[_Source]:
    """The files that a recipe includes, each once, and then the recipe itself."""
    from bsatlas.tables.reading.text import read_toml

    real = os.path.realpath(path)
    if real in parents:
        raise InputError(f"{path} includes itself")
    if real in seen:
        return
    seen.add(real)
    data = read_toml(path, text_keys=("edition",))
    with _within(str(path)):
        content = _validate(data)
        tol = tol if content.tol is None else Settings(content.tol).tol
        included = [_find(name, path.parent) for name in content.include]
    for other in included:
        yield from _sources(other, tol, (*parents, real), seen)
    yield _Source(path, content, tol)


def _validate(data: Table) -> RecipeFile:
    try:
        return RecipeFile.model_validate(data)
    except ValidationError as failure:
        error = failure.errors()[0]
    key = error["loc"][0]
    if error["type"] == "extra_forbidden":
        raise unknown("key", key, RecipeFile.model_fields)
    form = f"a table headed [[{key}]]" if key in ("sweep", "family") else "text in quotes"
    if key in ("cut", "scattering"):
        form = "the names of states here, or true in a [[sweep]]"
    raise InputError(f"{key} takes {form}, not {error['input']!r}")


def _items(source: _Source) -> Iterator[tuple[Spec, Settings, bool]]:
    """Each state, how to solve it, and whether it gets its cut."""
    base = source.path.parent
    named = ((source.content.states, False), (source.content.cut, True))
    for name, cut in ((name, cut) for names, cut in named for name in names):
        with _within(f"{source.path}, state {name!r}"):
            yield _spec(name, {}, base), Settings(source.tol), cut
    for name in source.content.scattering:
        with _within(f"{source.path}, scattering {name!r}"):
            yield _spec(name, {}, base, scattering=True), Settings(), False
    for kind, tables in (("sweep", source.content.sweep), ("family", source.content.family)):
        for number, given in enumerate(tables, 1):
            with _within(f"{source.path}, {kind} {number}"):
                table = dict(given)
                scattering = kind == "sweep" and _is_scattering(table)
                settings = Settings(None if scattering else table.pop("tol", source.tol))
                cut = kind == "sweep" and bool(_CUT.read(table.pop("cut", False)))
                _check_table(table)
                specs = _sweep(table, base, scattering) if kind == "sweep" else _family(table, base)
                yield from ((spec, settings, cut) for spec in specs)


def _is_scattering(sweep: Table) -> bool:
    """Takes that key out of the table."""
    if isinstance(sweep.get("scattering"), list):
        raise InputError("a list `scattering` must stand above the first [[table]] of the file")
    scattering = bool(_SCATTERING.read(sweep.pop("scattering", False)))
    for key in sweep.keys() & {"tol", "cut"} if scattering else ():
        raise InputError(f"scattering takes no {key}; sweep the states apart from it")
    return scattering


def _check_table(table: Table) -> None:
    if "system" not in table:
        close = get_close_matches("system", table, n=1)
        raise unknown("key", close[0], ["system"]) if close else InputError("`system` is missing")
    for key, value in table.items():
        if value == []:
            raise InputError(f"the list of {key} is empty")
        if key == "cut":
            raise InputError("only states have the vertex on its cut: list them, or sweep them")
        if key == "scattering":
            raise InputError("scattering is not interpolated: list its records, or sweep them")
        if key in ("states", "include", "edition"):
            raise InputError(f"`{key}` must stand above the first [[table]] of the file")


def _sweep(table: Table, base: Path, scattering: bool) -> Iterator[Spec]:
    for values in product(*map(choices, table.values())):
        keys = dict(zip(table, values, strict=True))
        yield _spec(keys.pop("system"), keys, base, scattering)


def _family(table: Table, base: Path) -> list[Spec]:
    from bsatlas.tables.families.family import family_specs

    if "kernel" in table:
        table = table | {"kernel": [from_folder(x, base) for x in choices(table["kernel"])]}
    return family_specs(table)


def _spec(name: str, keys: Table, base: Path, scattering: bool = False) -> Spec:
    system, given = split_name(name, keys)
    given |= {key: from_folder(given[key], base) for key in system.file_keys if key in given}
    return scattering_spec(system, given) if scattering else system.spec(given)


def _listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except AtlasError as error:
        raise InputError(f"{place}: {error}") from None
