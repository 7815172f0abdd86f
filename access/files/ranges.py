"""Numbers, lists and ranges as the command line and the service spell them."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.reading.numerals import close_up_complex
from bsatlas.tables.reading.quantities import usual_unit
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.spec import read_spelt

MOST_RANGE_POINTS = 5_000_000

Values = list[str] | None


def read_values(
    name: str,
    texts: str | Sequence[str],
    *,
    complex_too: bool = False,
    unit: str | None = None,
    gaps: bool = False,
) -> Array:
    """Numbers from `0.1`, a list `0.1,0.2`, or a range `START:STOP:COUNT` with both ends.

    Those like `200MeV` are converted to `unit`, by default the usual one of this name. With `gaps`,
    `nan` may stand in a list.
    """
    unit = usual_unit(name) if unit is None else unit
    parts, stated = [], set()
    text = close_up_complex(texts if isinstance(texts, str) else ",".join(texts))
    for item in text.split(","):
        if gaps and item.strip().lower() == "nan":
            parts.append(np.array([np.nan]))
            continue
        read = [
            _number(name, field, unit if place < 2 else "", complex_too)
            for place, field in enumerate(item.split(":"))
        ]
        fields = [number for number, _ in read]
        stated |= {with_unit for number, with_unit in read[:2] if number}
        if len(stated) > 1:
            raise InputError(
                f"give a unit with every value of {name}, or with none; got {text!r:.60}"
            )
        if len(fields) == 1:
            parts.append(np.array(fields))
            continue
        count = fields[-1].real
        if len(fields) != 3 or not count.is_integer() or count < 2:
            raise InputError(f"a range of {name} is START:STOP:COUNT, COUNT >= 2; got {item!r}")
        if count + sum(map(len, parts)) > MOST_RANGE_POINTS:
            raise InputError(f"{name} may have at most {MOST_RANGE_POINTS:,} points")
        parts.append(np.linspace(fields[0], fields[1], int(count)))
    return np.concatenate(parts)


def read_mesh(
    p: Values, p4: Values, p0: Values, file: FilePath | None, *, gaps: bool = False
) -> dict[str, Array]:
    """The points that --p with --p4 or --p0, or else --points, stand for."""
    if file is not None:
        if p or p4 or p0:
            raise InputError("--points cannot be combined with --p, --p4 or --p0")
        from bsatlas.files.points import read_points

        return read_points(file, gaps=gaps)
    if not p or bool(p4) == bool(p0):
        raise InputError("give --p with exactly one of --p4 and --p0, or give --points")
    name = "p4" if p4 else "p0"
    momenta = read_values("p", p, gaps=gaps)
    energies = read_values(name, p4 or p0 or [], complex_too=name == "p0", gaps=gaps)
    return grid(p=momenta, **{name: energies})


def grid(**axes: Array) -> dict[str, Array]:
    """Lists, shaped so that every value of each goes with every value of the others."""
    if (count := math.prod(map(len, axes.values()))) > MOST_RANGE_POINTS:
        raise InputError(f"the grid has {count:,} points; {MOST_RANGE_POINTS:,} at most")
    return dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij", sparse=True), strict=True))


def _number(name: str, text: str, unit: str, complex_too: bool) -> tuple[complex, bool]:
    number, with_unit = read_spelt(name, text, unit)
    if cmath.isnan(number) or (isinstance(number, complex) and not complex_too):
        raise InputError(
            f"{name} must be a number{' such as 0.1+0.2j' * complex_too}, not {text!r}"
        )
    if cmath.isinf(number):
        raise InputError(f"{name} must be finite, not {text!r}")
    return number, with_unit
