"""A store opened for lookups, and the solver behind the same names."""

from pathlib import Path
from typing import TYPE_CHECKING, Self

from bsatlas.state import State, state_of
from bsatlas.tables.errors import DomainError
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems import parse, split_name

if TYPE_CHECKING:
    import pandas as pd

    from bsatlas.tables.store import Entry, Store


class Atlas:
    """The states of one store. It only reads, and may be shared between threads."""

    def __init__(self, store: "Store") -> None:
        self.store = store

    def __repr__(self) -> str:
        return f"<Atlas {self.describe().get('location', '')}>"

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
        """The state `SYSTEM:key=value,…`, as stored or interpolated. It is never solved."""
        spec = parse(name, **keys)
        if record := self.store.find(spec):
            return state_of(record)
        raise DomainError(f"{spec} is not in this store; {_how_to_solve(spec)}")

    def entries(self, system: str | None = None, **keys: object) -> list["Entry"]:
        """The stored states, or those of one system that have the given keys."""
        if system is None:
            found = self.store.entries()
            systems = {entry.spec.system for entry in found}
            if keys:
                having = [s for s in sorted(systems) if _has_keys(s, keys)]
                return [e for s in having or sorted(systems) for e in self.entries(s, **keys)]
            return found
        kind, given = split_name(system, keys)
        wanted = {kind.key(name).name: kind.key(name).read(raw) for name, raw in given.items()}
        return [
            entry
            for entry in self.store.entries(kind.name)
            if all(_value(entry, name) == value for name, value in wanted.items())
        ]

    def states(self, system: str | None = None, **keys: object) -> "pd.DataFrame":
        """`entries` as a table: the name, the keys, and each observable with its error."""
        import pandas as pd

        from bsatlas.reports import entry_rows

        rows = entry_rows(self.entries(system, **keys))
        return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["name", "system"])


def open(store: str | Path | None = None, *, grids: str | Path | None = None) -> Atlas:
    """Open `store`, else $BSATLAS_STORE, else the shipped edition.

    A store is a folder or a PostgreSQL URL. `grids` is where the latter's grids are mounted, if
    not where they were built.
    """
    from bsatlas.tables.store import open_store

    return Atlas(open_store(store, grids))


def solve(
    name: str,
    /,
    *,
    tol: float | None = None,
    method: str = "hyperspherical",
    eigensolver: str = "arnoldi",
    **keys: object,
) -> State:
    """Solve for a state now. `tol`, on the eigenvalue, is 1e-8 by default (1e-5 on the grid)."""
    spec = parse(name, **keys)

    from bsatlas.builder import records
    from bsatlas.builder.settings import Settings

    return state_of(records.solve(spec, Settings(tol, method, eigensolver)))


def _how_to_solve(spec: Spec) -> str:
    return f"solve it with: bsatlas solve {spec}"


def _has_keys(system: str, keys: dict[str, object]) -> bool:
    known = {key.name for key in split_name(system, {})[0].keys}
    return all(name.lower() in known for name in keys)


def _value(entry: "Entry", name: str) -> object:
    if name in entry.spec.parameters:
        return entry.spec.parameters[name]
    return entry.observables[name].value if name in entry.observables else None
