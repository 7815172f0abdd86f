"""A record: all that is known of one state, whether stored, interpolated or just solved."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from threading import RLock
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.nakanishi import NakanishiSum
from bsatlas.tables.numerics.rational import Fit
from bsatlas.tables.spec import Spec

T = TypeVar("T")

PHASES = "phases"
"""The one section of a scattering record. Its grids are curves."""


@dataclass(frozen=True)
class Quantity:
    """A number with its absolute error and unit. An unknown error is None; 0 marks an input."""

    value: float
    error: float | None
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Estimate:
    """Values at an array of points, each with its absolute error."""

    value: Array
    error: Array
    unit: str = ""

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        """To numpy, an estimate is its values."""
        return np.array(self.value, dtype=dtype, copy=copy)


@dataclass(frozen=True, eq=False)
class Grid:
    """Columns of float64, all of one length, and what is needed to read them."""

    columns: Mapping[str, Array]
    meta: Mapping[str, Any]
    """JSON data. By convention it has a `description`, and `units` by column."""


Section = Mapping[str, Grid]
"""Grids that are made and read together, such as the vertex and its errors."""


class Deferred(Mapping[str, T], Generic[T]):
    """A mapping whose values are made on first use, once.

    It pickles as a plain dict, without those of the `dear` values that have not been made.
    """

    def __init__(self, makers: Mapping[str, Callable[[], T]], dear: Sequence[str] = ()) -> None:
        self._dear = dear
        self._makers = dict(makers)
        self._made: dict[str, T] = {}
        self._lock = RLock()

    def __getitem__(self, name: str) -> T:
        with self._lock:
            if name not in self._made:
                self._made[name] = self._makers[name]()
            return self._made[name]

    def __contains__(self, name: object) -> bool:
        return name in self._makers

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)

    def mapped(self, change: Callable[[str, T], T]) -> "Deferred[T]":
        """Each value changed, when it is first used."""
        makers = {name: partial(lambda key: change(key, self[key]), name) for name in self}
        return Deferred(makers, [name for name in self if name not in self.at_hand()])

    def at_hand(self) -> list[str]:
        """The names, without those of the `dear` values that have not been made."""
        return [name for name in self if name in self._made or name not in self._dear]

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, ({name: self[name] for name in self.at_hand()},)


class Extended(Mapping[str, Quantity]):
    """Known observables, and more whose very names are found later. It pickles as a plain dict."""

    def __init__(
        self, known: Mapping[str, Quantity], more: Callable[[], Mapping[str, Quantity]]
    ) -> None:
        self._known, self._more = known, more

    def __getitem__(self, name: str) -> Quantity:
        return (self._known if name in self._known else self._more())[name]

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self._known, *self._more()]))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


@dataclass(frozen=True, eq=False)
class Record:
    spec: Spec
    observables: Mapping[str, Quantity]
    sections: Mapping[str, Section]
    fits: Sequence[Fit] = ()
    """The fits made in advance. Any other is made from the vertex when it is asked for."""
    provenance: Mapping[str, str] = field(default_factory=dict)
    sums: Sequence[NakanishiSum] = ()
    """The Nakanishi sums made in advance. Any other is fitted when it is asked for."""
    original: "Record | None" = None
    """The record that this one was scaled from, unless it has been stored since."""

    def with_observables(self, known: Mapping[str, Quantity]) -> "Record":
        """With new values of some observables. The others are not looked at."""
        return replace(self, observables=Extended(known, lambda: self.observables))
