"""A record: all that is known of one state, whether stored, interpolated or just solved."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from threading import RLock
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from bsatlas.tables.arrays import Array
from bsatlas.tables.display import one_value
from bsatlas.tables.display.digits import concise
from bsatlas.tables.display.named import frame_of
from bsatlas.tables.display.shown import Shown
from bsatlas.tables.numerics.nakanishi import NakanishiSum
from bsatlas.tables.numerics.rational import Fit
from bsatlas.tables.spec import Spec

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")

PHASES = "phases"
"""The one section of a scattering record. Its grids are curves."""


_PADDING = re.compile(r"(.?[<>^])?([1-9]\d*)?")


class _WithError(Shown):
    """To numpy, pandas, scipy and matplotlib it is its values.

    It has no arithmetic: errors are bounds, and those of one state are correlated. Only a plain
    number may be added, which leaves the error as it is: matplotlib draws an error bar that way.
    """

    value: Any
    unit: str

    def __str__(self) -> str:
        return f"{self._digits('')} {self.unit}".rstrip()

    def __format__(self, spec: str) -> str:
        """That of a number, such as .3f, formats the value. A mere width pads the whole text."""
        return format(str(self), spec) if _PADDING.fullmatch(spec) else self._digits(spec)

    def __float__(self) -> float:
        if (number := complex(self)).imag and number == number:
            raise TypeError(f"{self} is complex; take complex() of it, or .value.real")
        return number.real

    def __complex__(self) -> complex:
        if np.size(self.value) != 1:
            raise TypeError(f"{np.size(self.value)} values are not one number; take .value")
        return complex(np.ravel(self.value)[0])

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self.value, dtype=dtype, copy=copy)

    def to_numpy(self) -> Array:
        """The values. matplotlib asks for them by this name."""
        return np.asarray(self.value)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.asarray(self.value).dtype

    @property
    def real(self) -> Any:
        """The real part of the values, without the error."""
        return np.real(self.value)

    @property
    def imag(self) -> Any:
        """The imaginary part of the values, without the error."""
        return np.imag(self.value)

    def __abs__(self) -> Any:
        return abs(self.value)

    def __round__(self, digits: int | None = None) -> Any:
        return round(float(self), digits)

    def __int__(self) -> int:
        return int(float(self))

    def __lt__(self, other: Any) -> Any:
        return self.value < self._comparable(other)

    def __le__(self, other: Any) -> Any:
        return self.value <= self._comparable(other)

    def __gt__(self, other: Any) -> Any:
        return self.value > self._comparable(other)

    def __ge__(self, other: Any) -> Any:
        return self.value >= self._comparable(other)

    def _comparable(self, other: Any) -> Any:
        if not isinstance(other, _WithError):
            return other
        if other.unit != self.unit:
            raise TypeError(f"the units {self.unit!r} and {other.unit!r} differ; compare .value")
        return other.value

    def _no_arithmetic(self, other: object = 0) -> Any:
        """numpy and pandas compute with the values. Plain numbers are told where to find them."""
        if type(other) in (int, float, complex) or isinstance(other, _WithError):
            raise TypeError("a value with an error has no arithmetic; compute with its .value")
        return NotImplemented

    __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _no_arithmetic
    __pow__ = __rpow__ = __neg__ = _no_arithmetic

    def __add__(self, shift: Any) -> Any:
        if type(shift) not in (int, float):
            return self._no_arithmetic(shift)
        return replace(self, value=self.value + shift)  # type: ignore[type-var]

    __radd__ = __add__

    def __sub__(self, shift: Any) -> Any:
        return self + -shift if type(shift) in (int, float) else self._no_arithmetic(shift)

    def _digits(self, spec: str) -> str:
        raise NotImplementedError


@dataclass(frozen=True)
class Quantity(_WithError):
    """A number with its absolute error and unit. An unknown error is None; 0 marks an input."""

    value: float
    error: float | None
    unit: str = ""

    ndim: ClassVar[int] = 0
    __array_priority__: ClassVar[int] = 1
    """It keeps `array * quantity` from dropping the error and the unit without a word."""

    def __iter__(self) -> Iterator[float]:
        """So a dict of quantities is a DataFrame's row. By `ndim`, a list of them is its rows."""
        return one_value.iterate(self.value)

    def _digits(self, spec: str) -> str:
        return format(self.value, spec) if spec else concise(self.value, self.error)


@dataclass(frozen=True, eq=False)
class Estimate(_WithError):
    """Values at an array of points, each with its absolute error. One point has the length 1."""

    value: Array
    error: Array
    unit: str = ""

    @property
    def shape(self) -> tuple[int, ...]:
        return np.shape(self.value)

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        return len(self.value) if self.shape else one_value.length()

    def __getitem__(self, index: Any) -> "Estimate":
        """The values that numpy would choose, with their errors."""
        value, error = np.asarray(self.value), np.broadcast_to(self.error, self.shape)
        if not self.shape and isinstance(index, int | np.integer | slice):
            value, error = value[None], error[None]
        return Estimate(value[index], error[index], self.unit)

    def __iter__(self) -> Iterator[Any]:
        """Estimates along the first axis. A single point gives its value, as a quantity does."""
        if not self.shape:
            return one_value.iterate(self.value)
        return map(self.__getitem__, range(len(self)))

    def to_frame(self) -> "pd.DataFrame":
        """A row for each point, with the columns `value` and `error`."""
        return frame_of({"value": self}).rename(columns={"value_error": "error"})

    def _digits(self, spec: str) -> str:
        value, error = np.asarray(self.value), np.broadcast_to(self.error, self.shape)

        def one(place: Any) -> str:
            found = value.flat[place]
            return format(found, spec) if spec else concise(found, error.flat[place])

        return np.array2string(np.arange(value.size).reshape(self.shape), formatter={"int": one})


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

    The `computed` values take solving, and not just reading. It pickles as a plain dict, without
    those of the `dear` values that have not been made.
    """

    def __init__(
        self,
        makers: Mapping[str, Callable[[], T]],
        dear: Sequence[str] = (),
        computed: Sequence[str] = (),
    ) -> None:
        self._dear, self._computed = dear, computed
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

    def is_pending(self, name: str) -> bool:
        """Whether the value has yet to be computed."""
        return name in self._computed and name not in self._made

    def mapped(self, change: Callable[[str, T], T]) -> "Deferred[T]":
        """Each value changed, when it is first used."""
        makers = {name: partial(lambda key: change(key, self[key]), name) for name in self}
        dear = [name for name in self._dear if name not in self._made]
        return Deferred(makers, dear, [*filter(self.is_pending, self._computed)])

    def joined(self, more: Mapping[str, T]) -> "Deferred[T]":
        """With those of `more` that it lacks."""
        whole = self.mapped(lambda _, value: value)
        whole._makers |= {
            name: partial(more.__getitem__, name) for name in more if name not in self
        }
        return whole

    @classmethod
    def of(cls, values: Mapping[str, T]) -> "Deferred[T]":
        return values if isinstance(values, Deferred) else cls({}).joined(values)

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
        self._known, self._find, self._found = known, more, False

    def _more(self) -> Mapping[str, Quantity]:
        more, self._found = self._find(), True
        return more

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

    def is_pending(self, section: str) -> bool:
        """Whether it is that of a state just solved, and will be computed when it is first used."""
        return isinstance(self.sections, Deferred) and self.sections.is_pending(section)

    def ready(self) -> tuple[dict[str, Quantity], bool]:
        """The observables that take no computing, and whether they are all."""
        names, whole = _ready((self.original or self).observables)
        return {name: self.observables[name] for name in names}, whole


def _ready(observables: Mapping[str, Quantity]) -> tuple[list[str], bool]:
    if isinstance(observables, Extended) and not observables._found:
        return _ready(observables._known)[0], False
    if isinstance(observables, Deferred):
        known = {"mass", "binding", *observables._made}
        return [name for name in observables if name in known], known >= observables.keys()
    return list(observables), True
