"""The table of systems, and the grammar `SYSTEM:key=value,…` that names their states."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

from bsatlas.tables.errors import InputError, unknown
from bsatlas.tables.reading.text import plain
from bsatlas.tables.record import Record
from bsatlas.tables.spec import Parameters, ShortName, Spec, folded, spell
from bsatlas.tables.systems import deuteron, fermions, meson, scalar
from bsatlas.tables.systems.protocol import System

LONGEST_TITLE = 160


@dataclass(frozen=True)
class Wing:
    """The parts of one system. Those above `tables` are spelt out, and loaded when first used."""

    system: System
    solver: str
    """The module that defines `REVISION` and `solve(spec, settings) -> Solution`."""
    state: str = "bsatlas.state:State"
    cost: int = 0
    """A rank by the time that a state takes. A build starts with the highest."""
    scatterer: str | None = None
    """The module that defines `REVISION` and `solve(spec) -> (observables, curves)`, if any."""
    scattering: str = "bsatlas.scattering:Scattering"


WINGS = (
    Wing(
        scalar.SYSTEM,
        "bsatlas.builder.systems.scalar",
        scatterer="bsatlas.builder.systems.scalar_scattering",
    ),
    Wing(fermions.SINGLET, "bsatlas.builder.systems.fermions", cost=1),
    Wing(fermions.SYSTEM, "bsatlas.builder.systems.fermions", cost=1),
    Wing(meson.SYSTEM, "bsatlas.builder.systems.meson", "bsatlas.systems.meson:Meson", cost=2),
    Wing(
        deuteron.SYSTEM,
        "bsatlas.builder.systems.deuteron",
        "bsatlas.systems.deuteron:Deuteron",
        cost=3,
        scatterer="bsatlas.builder.systems.deuteron.scattering_record",
        scattering="bsatlas.systems.deuteron.scattering:NucleonScattering",
    ),
)


@cache
def systems() -> Mapping[str, System]:
    return {wing.system.name: wing.system for wing in sorted(WINGS, key=lambda w: w.system.module)}


def wing_of(spec: Spec) -> Wing:
    return next(wing for wing in WINGS if wing.system is system_named(spec.system))


def system_named(name: str) -> System:
    if (system := systems().get(str(name).strip().lower())) is None:
        raise unknown("system", name, systems())
    return system


def in_own_units(record: Record) -> tuple[Record, float]:
    """The record of the state that this one is scaled from, and the factor on every mass."""
    system = system_named(record.spec.system)
    spec, unit = system.reduced(record.spec)
    if spec == record.spec:
        return record, 1.0
    return record.original or system.scaled(record, spec, 1 / unit), unit


def by_scaling(spec: Spec, make: Callable[[Spec], Record]) -> Record:
    """The record of a state, from the one that `make` gives in its system's own units."""
    system = system_named(spec.system)
    reduced, unit = system.reduced(spec)
    record = make(reduced)
    return record if reduced == spec else system.scaled(record, spec, unit)


@cache
def _short_names() -> Mapping[str, tuple[System, Parameters]]:
    return {
        short: (system, fixed)
        for system in systems().values()
        for short, fixed in {system.name: {}, **system.aliases}.items()
    }


@cache
def aliases() -> Mapping[Spec, str]:
    """The short name of each state that has one."""
    named = {}
    for short in _short_names():
        with suppress(InputError):
            named[parse(short)] = short
    return named


def is_built_in(name: str) -> bool:
    """Whether a name begins with a system, or with one of the short names that every store has."""
    return folded(str(name).partition(":")[0]) in _short_names()


def is_alias(name: str) -> bool:
    """Whether a name begins with one of the short names that every store has."""
    return is_built_in(name) and folded(name.partition(":")[0]) not in systems()


def unambiguous(known: Iterable[ShortName]) -> list[ShortName]:
    """Those of users' short names that a lookup cannot take for another one, or for ours."""
    known = list(known)
    return [
        short
        for short in known
        if not is_built_in(short.name)
        and all(other.keys == short.keys for other in known if other.is_spelt_like(short))
    ]


def alias_of(spec: Spec) -> str | None:
    """A short name with the keys that it lacks, if there is one. A user's cannot pass for ours."""
    if exact := aliases().get(replace(spec, kind="state") if spec.kind == "scattering" else spec):
        return exact
    shorts = [spec.short] if spec.short and not is_built_in(spec.short.name) else []
    for name, (system, keys) in _short_names().items() if _is_long(spec) else ():
        with suppress(InputError):
            shorts += [ShortName(name, system.name, dict(keys))] if keys else []
    names = (_with_keys(short, spec) for short in shorts if short.fits(spec))
    return next(filter(None, names), None)


def _is_long(spec: Spec) -> bool:
    return len(str(spec)) > LONGEST_TITLE


def _with_keys(short: ShortName, spec: Spec) -> str | None:
    """The short name and the keys that it lacks, unless that would name another state.

    It would where one default follows another key, as a meson's m2 follows its m1.
    """
    system = system_named(spec.system)
    implied = short.keys
    with suppress(InputError):
        implied = system.spec(short.keys).parameters
    more = {key: value for key, value in spec.parameters.items() if implied.get(key) != value}
    with suppress(InputError):
        if system.spec({**short.keys, **more}).parameters != spec.parameters:
            return None
    pairs = ",".join(f"{key}={spell(value)}" for key, value in more.items())
    return f"{short.name}:{pairs}" if more else short.name


def title_of(spec: Spec) -> str:
    """The name to print: the full one, unless that spells out what a short name stands for."""
    return ((spec.short or _is_long(spec)) and alias_of(spec)) or str(spec)


def label_of(spec: Spec) -> str:
    """For a message that may speak of a record of any kind."""
    return "scattering of " * (spec.kind == "scattering") + title_of(spec)


def split_name(
    name: str, keys: Mapping[str, object], known: Iterable[ShortName] = ()
) -> tuple[System, dict[str, object]]:
    """The system that a name stands for, and its keys together with `keys`, not yet checked.

    `known` are further short names, those of a store.
    """
    if not isinstance(name, str):
        raise InputError(f"a state is named by text such as 'scalar:mu=0.5,binding=0.1': {name!r}")
    head, _, tail = (part.strip() for part in name.partition(":"))
    heads = _short_names()
    if own := {folded(x.name): (system_named(x.system), x.keys) for x in unambiguous(known)}:
        heads = {**own, **heads}
    if folded(head) not in heads:
        raise unknown("state or system", plain(head), heads)
    system, fixed = heads[folded(head)]
    pairs: list[tuple[str, object]] = []
    for item in filter(str.strip, tail.split(",")):
        key, equals, value = item.partition("=")
        if not equals:
            raise InputError(f"expected key=value in {name!r}, but found {item.strip()!r}")
        pairs.append((plain(key).strip(), value.strip()))
    given: dict[str, object] = {}
    for key, raw in [*pairs, *keys.items()]:
        if key.lower() in given:
            raise InputError(f"the key {key!r} is given twice")
        given[key.lower()] = raw
    return system, {**fixed, **given}


def parse(name: str, /, **keys: object) -> Spec:
    """The state that `name` and further keys stand for."""
    system, given = split_name(name, keys)
    return system.spec(given)


def scattering_spec(system: System, given: Mapping[str, object]) -> Spec:
    """The scattering record that a system's keys stand for."""
    having = [wing.system.name for wing in WINGS if wing.scatterer]
    if system.name not in having:
        raise InputError(f"{system.name} has no scattering; {' and '.join(having)} have")
    return system.scattering_spec(given)
