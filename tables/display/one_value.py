"""One value that can be iterated over, as matplotlib and pandas need to see it.

Both tell a number from a list by iterating, and neither has a protocol to ask. A quantity iterates,
so that a dict of quantities alone is a DataFrame's row. It must still be one number in a histogram,
and fill its column beside an array. So this looks at who is asking. Any caller that it does not
recognise gets the value once.
"""

import sys
from collections.abc import Iterator, Sized
from itertools import repeat
from types import FrameType
from typing import Any

import numpy as np


def iterate(value: Any) -> Iterator[Any]:
    """For `__iter__`: the value once, or once for each row that pandas is filling."""
    caller: FrameType | None = sys._getframe(1).f_back
    while caller and _package(caller) == "numpy":
        caller = caller.f_back
    if caller and _package(caller) == "matplotlib":
        raise TypeError("one value is a number, not a sequence")
    return repeat(value, _rows(caller))


def length() -> int:
    """For `__len__`: how many values `iterate` gives."""
    return _rows(sys._getframe(1).f_back)


def _rows(caller: FrameType | None) -> int:
    """The length of the column that pandas is filling, if it is. Otherwise 1."""
    while caller and _package(caller) == "pandas":
        if caller.f_code.co_name == "dict_to_mgr":
            columns = caller.f_locals.get("data", {}).values()
            return next((len(column) for column in columns if _is_column(column)), 1)
        if caller.f_code.co_qualname == "DataFrame._sanitize_column":
            return len(caller.f_locals["self"]) or 1
        if caller.f_code.co_qualname == "Series.__init__":
            return 1 if (index := caller.f_locals.get("index")) is None else len(index)
        caller = caller.f_back
    return 1


def _is_column(given: object) -> bool:
    if hasattr(given, "shape"):
        return np.ndim(given) == 1  # type: ignore[arg-type]
    return isinstance(given, Sized) and not isinstance(given, str | bytes)


def _package(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]
