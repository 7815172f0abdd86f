"""The table of systems, and the grammar `SYSTEM:key=value,…` that names their states."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from bsatlas.tables.errors import InputError, unknown
from bsatlas.tables.reading.text import plain
from bsatlas.tables.record import Record
from bsatlas.tables.spec import Parameters, Spec
from bsatlas.tables.systems import deuteron, fermions, meson, scalar
from bsatlas.tables.systems.protocol import System


@dataclass(frozen=True)
class Wing:
    """The parts of one system. Those above `tables` are spelt out, and loaded when first used."""

    system: System
    solver: str
    """The module that defines `REVISION` and `solve(spec, settings) -> Solution`."""
    state: str = "bsatlas.state:State"
    cost: int = 0
    """A rank by the time that a state takes. A build starts with the highest."""


WINGS = (
    Wing(scalar.SYSTEM, "bsatlas.builder.systems.scalar"),
    Wing(fermions.SINGLET, "bsatlas.builder.systems.fermions", cost=1),
    Wing(fermions.SYSTEM, "bsatlas.builder.systems.fermions", cost=1),
    Wing(meson.SYSTEM, "bsatlas.builder.systems.meson", "bsatlas.systems.meson:Meson", cost=2),
    Wing(
        deuteron.SYSTEM,
        "bsatlas.builder.systems.deuteron",
        "bsatlas.systems.deuteron:Deuteron",
        cost=3,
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


def split_name(name: str, keys: Mapping[str, object]) -> tuple[System, dict[str, object]]:
    """The system that a name stands for, and its keys together with `keys`, not yet checked."""
    if not isinstance(name, str):
        raise InputError(f"a state is named by text such as 'scalar:mu=0.5,binding=0.1': {name!r}")
    head, _, tail = (part.strip() for part in name.partition(":"))
    head, heads = plain(head), _short_names()
    if head.lower() not in heads:
        raise unknown("state or system", head, heads)
    system, fixed = heads[head.lower()]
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
