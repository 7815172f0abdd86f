"""A store opened for lookups, and the solver behind the same names."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from bsatlas.maintenance import keep
from bsatlas.report.data import Row, entry_rows
from bsatlas.report.names import with_short_name
from bsatlas.report.summaries import entry_table, family_rows, family_table
from bsatlas.scattering import Scattering, scattering_of
from bsatlas.spectrum import Spectrum
from bsatlas.state import State, state_of
from bsatlas.tables.display.shown import Listing, Shown, frame
from bsatlas.tables.display.table import Table
from bsatlas.tables.errors import DomainError, InputError, warn
from bsatlas.tables.families.family import Family
from bsatlas.tables.record import Record
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems import (
    alias_of,
    aliases,
    by_scaling,
    is_alias,
    is_built_in,
    parse,
    scattering_spec,
    split_name,
    system_named,
    systems,
    title_of,
    unambiguous,
)
from bsatlas.tables.systems.model import ModelSystem, masses
from bsatlas.tables.systems.protocol import System

if TYPE_CHECKING:
    import pandas as pd

    from bsatlas.tables.store import Entry, Store


_KINDS = {"states": "state", "families": "family", "scattering": "scattering"}


class Atlas(Shown):
    """The states of one store. It only reads, and may be shared between threads."""

    def __init__(self, store: "Store", make: bool = True) -> None:
        self.store, self._make = store, make
        self._families: dict[Spec, Family] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Atlas, (self.store, self._make)

    def __repr__(self) -> str:
        return f"<Atlas {self.describe().get('location', '')}>"

    def _table(self) -> Table:
        about, known = self.describe(), self.store.short_names()
        specs = [with_short_name(entry.spec, known) for entry in self.store.entries(kind=None)]
        rows = []
        for system in dict.fromkeys(spec.system for spec in specs):
            own = [spec for spec in specs if spec.system == system]
            counts = {name: sum(spec.kind == kind for spec in own) for name, kind in _KINDS.items()}
            names = dict.fromkeys(x.partition(":")[0] for x in map(alias_of, own) if x)
            rows.append({"system": system, **counts, "names": ", ".join(names)})
        title = f"Atlas {about['location']}, edition {about['edition']}"
        return Table([rows], title, [] if rows else ["It is empty."])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()

    def close(self) -> None:
        self.store.close()

    def describe(self) -> dict[str, str]:
        """Where the store is, and its edition and versions."""
        return self.store.describe()

    def state(self, name: str, /, **keys: object) -> State:
        """Look up a state, which may be stored or interpolated. It is never solved.

        Args:
            name: `SYSTEM:key=value,…`, or a short name such as `pion`.
            keys: Further keys, with masses in GeV. Each system's page of the manual lists them.

        >>> state = atlas.state("scalar", mu=0.27, binding=0.1)
        >>> print(f"{state.observables['mass']:.2f}")
        1.90
        """
        system, given = self.split(name, keys)
        spec = system.spec(given)
        record = self.store.find(spec) or self._formerly_named(system, given) or self._derived(spec)
        return _served(self._known_by_name(record, spec), self._make)

    def _formerly_named(self, system: System, given: Mapping[str, object]) -> Record | None:
        """A record that had this name in the release that made it."""
        stored = filter(None, map(self.store.find, system.former_specs(given)))
        return next(filter(system.predates_renaming, stored), None)

    def scattering(self, name: str, /, **keys: object) -> Scattering:
        """Look up stored phase shifts. `bsatlas.scatter` solves for others.

        Args:
            name: `scalar:mu=…,g2=…`, or the name of a deuteron, whose kernel is meant.
            keys: Further keys, as for `state`.

        >>> "delta_3s1" in atlas.scattering("deuteron-np").curves
        True
        """
        spec = scattering_spec(*self.split(name, keys))

        def stored(own: Spec) -> Record:
            if own != spec and (record := self.store.find(own)):
                return record
            raise DomainError(
                f"the scattering of {title_of(spec)} is not in this store; solve it with: "
                f"bsatlas scatter {_argument(spec)}"
            )

        record = self.store.find(spec) or by_scaling(spec, stored)
        return scattering_of(self._known_by_name(record, spec))

    def split(self, name: str, keys: Mapping[str, object]) -> tuple[System, dict[str, object]]:
        """The system and the unchecked keys of a name, which may be that of a stored kernel."""
        return split_name(name, keys, () if is_built_in(name) else self.store.short_names())

    def _known_by_name(self, record: Record, asked: Spec) -> Record:
        if not system_named(asked.system).file_keys:
            return record
        known = self.store.short_names()
        # The store may know the name of a kernel file as that of another kernel.
        if asked.short and asked.short in unambiguous([asked.short, *known]):
            known = [asked.short]
        return replace(record, spec=with_short_name(record.spec, known))

    def _derived(self, spec: Spec) -> Record:
        """A state that is not stored itself: scaled from one that is, or interpolated."""

        def tabulated(own: Spec) -> Record:
            return (own != spec and self.store.find(own)) or self._interpolated(own, spec)

        return by_scaling(spec, tabulated)

    def _interpolated(self, spec: Spec, asked: Spec) -> Record:
        units = "in units of the constituents' mass, " * (spec != asked)
        # A build may have added families since they were last listed.
        for known in (self._families.copy, self._listed_families):
            reasons = []
            for family in known().values():
                try:
                    if family.matches(spec):
                        return family.state(spec)
                except DomainError as refusal:
                    reasons.append(f" ({units}{refusal})")
        raise DomainError(
            f"{title_of(asked)} is not in this store{''.join(reasons)}; solve it with: "
            f"bsatlas solve {_argument(asked)}"
        )

    def _listed_families(self) -> dict[Spec, Family]:
        families = self._families.copy()
        for entry in self.store.entries(kind="family"):
            if entry.spec not in families and (record := self.store.find(entry.spec)):
                families[entry.spec] = Family(record)
        self._families = families
        return families

    def families(self, system: str | None = None) -> Listing[Spec]:
        """The ranges within which `state` interpolates."""
        name = system and system_named(system).name
        specs = (entry.spec for entry in self.store.entries(name, kind="family"))
        return Listing(specs, family_rows, family_table)

    def bound_states(
        self, name: str, /, *, solve: bool | None = None, **keys: object
    ) -> Listing[State]:
        """The levels that are bound at one coupling, lightest first.

        Args:
            name: A model system, with the keys of a state that is given by `g2`. Those of `wave`,
                `l` and `level` that are left out range freely.
            solve: Whether to solve a level that is not tabulated. This is the default only for
                `fermions`. Without it, a level whose binding lies outside its family is left out.
            keys: Further keys, as for `state`.

        >>> [state.parameters["l"] for state in atlas.bound_states("scalar", mu=0.5, g2=200)]
        [0]
        """
        spectrum = Spectrum(*self.split(name, keys))
        if (spectrum.is_solved and self._make) if solve is None else solve:
            states = spectrum.solved(self._or_solved)
        else:
            states = self._tabulated(spectrum)
        states.sort(key=lambda state: state.record.observables["mass"].value)
        return Listing(states, _state_rows, _state_table)

    def _or_solved(self, spec: Spec) -> State:
        with suppress(DomainError):
            return self.state(str(spec))
        return solve(str(spec))

    def _tabulated(self, spectrum: Spectrum) -> list[State]:
        states, covered = [], False
        known = (entry.spec for entry in self.store.entries(kind=None))
        for spec in spectrum.among(spec for spec in known if spec.kind != "scattering"):
            with suppress(DomainError):
                states.append(self.state(str(spec)))
            own, _ = system_named(spec.system).reduced(spec)
            covered |= any(family.covers_mu(own) for family in self._families.values())
        if not states and not covered:
            self._derived(spectrum.lowest)
        return states

    def spectrum(
        self, name: str, /, *, solve: bool | None = None, **keys: object
    ) -> "pd.DataFrame":
        """`bound_states` as a table like that of `states`."""
        return _frame(state.record for state in self.bound_states(name, solve=solve, **keys))

    def entries(self, system: str | None = None, **keys: object) -> "Listing[Entry]":
        """The stored states, or those of one system that have the given keys."""
        return self._entries("state", system, keys)

    def scatterings(self, system: str | None = None, **keys: object) -> "Listing[Entry]":
        """The stored scattering records, chosen as in `entries`."""
        return self._entries("scattering", system, keys)

    def _entries(self, kind: str, system: str | None, keys: dict[str, object]) -> "Listing[Entry]":
        known = self.store.short_names()
        found = self._filtered(kind, system, keys)
        named = (replace(entry, spec=with_short_name(entry.spec, known)) for entry in found)
        return Listing(named, entry_rows, entry_table)

    def _filtered(self, kind: str, system: str | None, keys: dict[str, object]) -> list["Entry"]:
        if system is None and not keys:
            return self.store.entries(kind=kind)
        if system is None:
            having = [name for name in systems() if _has_keys(name, keys)]
            if not having:
                raise InputError(f"no system has the keys {', '.join(keys)}")
            return [entry for name in having for entry in self._filtered(kind, name, keys)]
        chosen, given = self.split(system, keys)
        if chosen.alias_is_one_state and is_alias(system):
            spec = chosen.spec(given)
            return [entry for entry in self.store.entries(chosen.name, kind) if entry.spec == spec]
        wanted = chosen.read(given)
        return [
            entry
            for entry in self.store.entries(chosen.name, kind)
            if all(_value(entry, name) == value for name, value in wanted.items())
        ]

    def states(self, system: str | None = None, **keys: object) -> "pd.DataFrame":
        """The stored states as a DataFrame: the name, the keys, and each observable with its error.

        Args:
            system: If it is given, only this system's states are listed.
            keys: Values that their keys must have.

        >>> set(atlas.states("scalar", mu=0.5)["mu"])
        {0.5}
        """
        return _frame(self.entries(system, **keys))

    def to_frame(self) -> "pd.DataFrame":
        """The table of all `states`."""
        return self.states()


def open(
    store: str | Path | None = None, *, grids: str | Path | None = None, make: bool = True
) -> Atlas:
    """Open a store for lookups.

    Args:
        store: A folder or a PostgreSQL URL. The default is $BSATLAS_STORE, or else the shipped
            edition.
        grids: Where a PostgreSQL store's grids are mounted, if not where they were built.
        make: Whether a state computes what it lacks, such as its cut, at the first lookup that
            needs it, and keeps that in the user's cache. If not, it raises `NotOffered`.

    >>> import bsatlas
    >>> atlas = bsatlas.open()
    >>> atlas.state("pion").alias
    'pion'
    """
    from bsatlas.tables.store import open_store

    return Atlas(open_store(store, grids), bool(make))


def solve(
    name: str,
    /,
    *,
    tol: float | None = None,
    method: str = "hyperspherical",
    eigensolver: str = "arnoldi",
    store: str | Path | None = None,
    **keys: object,
) -> State:
    """Solve for a state now.

    Args:
        name: `SYSTEM:key=value,…` or a short name. Further keys may follow as arguments, among
            them your own `kernel` or `gluon`.
        tol: The relative error to reach on the eigenvalue: 1e-8 by default, or 1e-5 on the grid.
        method: `hyperspherical`, or `grid` for an independent check.
        eigensolver: `arnoldi` or `exhaustion`.
        store: A store in which to keep the state for later lookups. It is created if need be.

    >>> import bsatlas
    >>> state = bsatlas.solve("scalar", mu=0.5, binding=0.1)
    >>> print(f"{state.observables['alpha']:.4f}")
    2.4980
    """
    spec = parse(name, **keys)
    if store is not None:
        keep(spec, store, tol=tol, method=method, eigensolver=eigensolver)
        return open(store).state(str(spec))

    from bsatlas.builder import records
    from bsatlas.builder.settings import Settings

    return _served(records.solve(spec, Settings(tol, method, eigensolver)))


def scatter(name: str, /, **keys: object) -> Scattering:
    """Solve now for phase shifts, which takes from seconds to a minute.

    Args:
        name: `scalar:mu=…,g2=…`, or the name of a deuteron, whose calibrated kernel is meant.
        keys: Further keys, with masses in GeV.
    """
    spec = scattering_spec(*split_name(name, keys))

    from bsatlas.builder import records

    return scattering_of(records.scatter(spec))


def _argument(spec: Spec) -> str:
    """For a command line. A kernel file's name means nothing without its store."""
    return shlex.quote(aliases().get(spec) or title_of(replace(spec, short=None)))


def _served(record: Record, make: bool = True) -> State:
    state = state_of(record, make)
    for caution in state.cautions():
        warn(caution)
    return state


def _frame(entries: Iterable["Entry | Record"]) -> "pd.DataFrame":
    rows = entry_rows(entries)
    return frame(rows, columns=None if rows else ["name", "system", "mass"])


def _state_rows(states: Sequence[State]) -> list[Row]:
    return entry_rows(state.record for state in states)


def _state_table(states: Sequence[State]) -> Table:
    return entry_table([state.record for state in states], listed=("mass", "binding"))


def _has_keys(system: str, keys: dict[str, object]) -> bool:
    known = {key.name for key in system_named(system).keys}
    return all(name.lower() in known for name in keys)


def _value(entry: "Entry", name: str) -> object:
    if name in entry.spec.parameters:
        return entry.spec.parameters[name]
    if name in ("m1", "m2") and isinstance(system_named(entry.spec.system), ModelSystem):
        return masses(entry.spec.parameters)[name == "m2"]
    return entry.observables[name].value if name in entry.observables else None
