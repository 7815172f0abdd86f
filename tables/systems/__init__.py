"""The systems, and the grammar `SYSTEM:key=value,…` that names their states.

Every module here that defines `SYSTEM` is one, and `bsatlas.builder.systems` has a module of the
same name that solves it.
"""

import pkgutil
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import import_module

from bsatlas.tables.errors import InputError, unknown
from bsatlas.tables.spec import Parameters, Spec
from bsatlas.tables.system import System


@cache
def systems() -> Mapping[str, System]:
    modules = (import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__))
    return {m.SYSTEM.name: m.SYSTEM for m in modules if hasattr(m, "SYSTEM")}


def system_named(name: str) -> System:
    if (system := systems().get(str(name).strip().lower())) is None:
        raise unknown("system", name, systems())
    return system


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
    heads = _short_names()
    if head.lower() not in heads:
        raise unknown("state or system", head, heads)
    system, fixed = heads[head.lower()]
    pairs: list[tuple[str, object]] = []
    for item in filter(str.strip, tail.split(",")):
        key, equals, value = item.partition("=")
        if not equals:
            raise InputError(f"expected key=value in {name!r}, but found {item.strip()!r}")
        pairs.append((key.strip(), value.strip()))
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
