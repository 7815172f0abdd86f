"""The kernel of a model system as a sum of terms: how users give it, and how names spell it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from bsatlas.tables.errors import InputError, unknown
from bsatlas.tables.functions.reading import tabulated
from bsatlas.tables.functions.table import NAME, FunctionTable, with_tables
from bsatlas.tables.sections.scaling import dimension, tidy
from bsatlas.tables.spec import Key, Parameters, Value, spell
from bsatlas.tables.systems.kernel_file import (
    FORM_FACTOR,
    MOST_TERMS,
    Content,
    Entry,
    from_folder,
    is_path,
    known_keys,
    read_content,
    within,
)

FILE_KEYS = ("binding",)
"""The keys of a state that a kernel file may set beside its terms."""
TYPES = ("scalar", "pseudoscalar", "vector")

_TYPE = Key("type", str, choices=TYPES)
_STRENGTH = Key("strength", float, limits=(-1e12, 1e12))
_OWN_KEYS = {
    "yukawa": (
        Key("mass", float, unit="GeV", limits=(0, 100)),
        Key("cutoff", float, unit="GeV", limits=(0.01, 1e6), infinite=True),
        FORM_FACTOR,
        _STRENGTH,
    ),
    "gaussian": (
        Key("width", float, unit="GeV", limits=(0.01, 100)),
        replace(_STRENGTH, unit="GeV^-2"),
    ),
    "table": (Key("scale", float, unit="GeV", limits=(1e-12, 1e12)), _STRENGTH),
}
"""By shape. The limits are for constituents of 1 GeV, and scale with them."""
_SHAPE = Key("shape", str, choices=tuple(_OWN_KEYS))
_SOURCES = ("file", "table", "q2", "values")


@dataclass(frozen=True)
class Term:
    """strength · V(q²) with a Dirac type. It has one of `mass`, `width` and `table`."""

    type: str = "scalar"
    mass: float | None = None
    cutoff: float = math.inf
    form_factor: str = "monopole"
    width: float | None = None
    table: str | None = None
    """The digest of a table T. The term has V(q²) = T(q²/scale²)/scale², with `scale` in GeV."""
    scale: float = 1.0
    strength: float = 1.0

    @property
    def shape(self) -> str:
        return "table" if self.table else "gaussian" if self.width else "yukawa"

    @property
    def function(self) -> FunctionTable:
        return FunctionTable.named(str(self.table))

    @property
    def poles(self) -> tuple[float, ...]:
        """The masses at which a Yukawa term has them."""
        return tuple(x for x in (self.mass, self.cutoff) if x is not None and x < math.inf)

    @property
    def momenta(self) -> tuple[float, float]:
        """The smallest and the largest q on which it varies."""
        if self.table:
            return self.scale * self.function.lightest, self.scale * self.function.heaviest
        return (self.width, 2 * self.width) if self.width else (min(self.poles), max(self.poles))

    def scaled(self, factor: float) -> "Term":
        """With every mass and momentum times `factor`."""
        keys = (key for key in _OWN_KEYS[self.shape] if key.unit)
        sizes = {key.name: factor ** dimension(key.unit) for key in keys}
        return replace(self, **{k: tidy(getattr(self, k) * x) for k, x in sizes.items()})  # type: ignore[arg-type]

    def __str__(self) -> str:
        own = ((x.name, getattr(self, x.name), x.default) for x in fields(self)[1:])
        return ":".join([self.type, *(f"{k}={spell(x)}" for k, x, usual in own if x != usual)])


Terms = tuple[Term, ...]


def terms_of(keys: Parameters) -> Terms:
    """The kernel of a state with checked keys, whether they name one exchange or several terms."""
    if "terms" in keys:
        return parse_terms(str(keys["terms"]))
    cutoff = float(keys.get("cutoff", math.inf))
    return (Term(str(keys.get("exchange", "scalar")), float(keys["mu"]), cutoff),)


def spell_terms(terms: Iterable[Term]) -> str:
    """The whole kernel as one value of a name. The order of its terms does not matter."""
    return with_tables("/".join(sorted(map(str, terms))))


def parse_terms(text: str, unit: float | None = None) -> Terms:
    """The inverse of `spell_terms`. It opens no file. `unit` is the constituents' mean mass."""
    entries = []
    for kind, *pairs in (item.split(":") for item in text.split("/")):
        entry = dict(pair.partition("=")[::2] for pair in pairs) | {"type": kind}
        if entry.keys() & {"file", "q2", "values"} or is_path(entry.get("table")):
            raise InputError("terms= names a table only by its digest; for a file use kernel=")
        entries.append(entry)
    return _checked(entries, unit)


def read_kernel(given: object, unit: float) -> tuple[Terms, Content]:
    """From a file, a list of terms, or just one term or function. With it comes the rest of a file.

    A function becomes a table here. That lasts while the `table` of its term does.
    """
    if is_path(given):
        path = str(given).strip()
        content = read_content(path, "exchange", FILE_KEYS)
        with within(path):
            return _checked(from_folder(content.entries, Path(path).parent), unit), content
    listed = given if isinstance(given, Sequence) and not isinstance(given, str) else [given]
    entries: list[Any] = [{"shape": entry} if callable(entry) else entry for entry in listed]
    if not all(isinstance(entry, Mapping) for entry in entries):
        raise InputError(
            'kernel is the path of a TOML file, or a list of terms such as {"mass": 0.15}; '
            f"got {given!r:.60}"
        )
    return _checked(entries, unit), Content([], {}, "")


def _checked(entries: Sequence[Entry], unit: float | None) -> Terms:
    if not 1 <= len(entries) <= MOST_TERMS:
        raise InputError(f"a kernel has 1 to {MOST_TERMS} [[exchange]] terms, not {len(entries)}")
    terms: dict[Term, float] = {}
    for place, entry in enumerate(entries, start=1):
        name = f"{str(entry['name'])[:30]!r}" if "name" in entry else place
        with within(f"term {name} of the kernel"):
            term = _term(entry, unit)
        alike = replace(term, strength=1.0)
        terms[alike] = tidy(terms.get(alike, 0) + term.strength, 15)
    if not any(terms.values()):
        raise InputError("the kernel is 0, since its strengths are or add up to 0")
    return tuple(replace(term, strength=total) for term, total in terms.items() if total)


def _term(entry: Entry, unit: float | None) -> Term:
    names = dict.fromkeys(key.name for keys in _OWN_KEYS.values() for key in keys)
    given = dict(
        known_keys(entry, ["name", "type", "shape", *names, *_SOURCES], FILE_KEYS, "exchange")
    )
    given.pop("name", None)
    kind = str(_TYPE.read(given.pop("type", "scalar")))
    shape, function = _shape(given)
    keys = {key.name: key for key in _OWN_KEYS[shape]}
    for name in (name for name in given if name not in keys):
        raise InputError(f"the shape {shape} takes no {name}; its keys are {', '.join(keys)}")
    values = {name: _read(keys[name], raw, unit) for name, raw in given.items()}
    if shape != "table" and (needed := next(iter(keys))) not in values:
        raise InputError(f"the key {needed!r} is missing")
    term = Term(kind, **values, table=function)  # type: ignore[arg-type]
    if term.mass == term.cutoff:
        raise InputError(f"a cutoff that equals the mass, {term.mass:g}, makes the term 0")
    if term.form_factor != "monopole" and math.isinf(term.cutoff):
        raise InputError("a form factor needs a finite cutoff")
    return term


def _shape(given: dict[str, object]) -> tuple[str, str | None]:
    """The shape, and the digest of its table if it has one. Takes their keys out of the entry."""
    sources = {name: given.pop(name) for name in _SOURCES if name in given}
    shape = given.pop("shape", "table" if sources else "gaussian" if "width" in given else "yukawa")
    if not isinstance(shape, str):
        sources["shape"], shape = shape, "table"
    elif shape.strip().lower() not in _OWN_KEYS:
        cause = unknown("shape", shape[:40], _OWN_KEYS)
        raise InputError(
            f"{cause}. A formula is never evaluated: give a table, or a Python function"
        )
    if (shape := str(_SHAPE.read(shape))) != "table":
        for name in sources:
            raise InputError(f'{name} needs shape = "table"')
        return shape, None
    if sources.keys() == {"q2", "values"}:
        sources = {"points": sources}
    if len(sources) != 1 or sources.keys() & {"q2", "values"}:
        raise InputError("a table needs either file, or else both q2 and values")
    (source,) = sources.values()
    if isinstance(source, str) and NAME.fullmatch(source):
        return shape, with_tables(source)
    table = tabulated(source, "its V(q²)")
    return shape, with_tables(table.name)


def _read(key: Key, raw: object, unit: float | None) -> Value:
    """Without a `unit` the value has been checked before, at other masses perhaps."""
    if key.type is float and key.name != "scale":
        size = (unit or 0) ** dimension(key.unit) if unit else math.inf
        low, high = (tidy(end * size, 15) for end in key.limits) if unit else (-size, size)
        key = replace(key, limits=(low, high))
    return key.read(raw)
