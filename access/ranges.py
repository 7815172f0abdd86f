"""Numbers, lists and ranges as the command line and the service spell them."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.spec import read_number

MOST_RANGE_POINTS = 5_000_000

Values = list[str] | None


def read_values(name: str, texts: str | Sequence[str], *, complex_too: bool = False) -> Array:
    """Numbers from `0.1`, a list `0.1,0.2`, or a range `START:STOP:COUNT` with both ends."""
    parts = []
    for item in (texts if isinstance(texts, str) else ",".join(texts)).split(","):
        fields = [_number(name, field, complex_too) for field in item.split(":")]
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


def read_mesh(p: Values, p4: Values, p0: Values, file: Path | None) -> dict[str, Array]:
    """The points that --p with --p4 or --p0, or else --points, stand for."""
    if file is not None:
        if p or p4 or p0:
            raise InputError("--points cannot be combined with --p, --p4 or --p0")
        from bsatlas.points import read_points

        return read_points(file)
    if not p or bool(p4) == bool(p0):
        raise InputError("give --p with exactly one of --p4 and --p0, or give --points")
    name = "p4" if p4 else "p0"
    momenta = read_values("p", p)
    energies = read_values(name, p4 or p0 or [], complex_too=name == "p0")
    if (count := len(momenta) * len(energies)) > MOST_RANGE_POINTS:
        raise InputError(f"the grid has {count:,} points; {MOST_RANGE_POINTS:,} at most")
    return {"p": momenta[:, None], name: energies}


def _number(name: str, text: str, complex_too: bool) -> complex:
    number: complex = math.nan
    if complex_too and text.strip().endswith(("j", "i")):
        try:
            number = complex(text.replace(" ", "")[:-1] + "j")
        except ValueError:
            raise InputError(f"{name} must be a number such as 0.1+0.2j, not {text!r}") from None
    else:
        number = read_number(name, text)
    if not np.isfinite(number):
        raise InputError(f"{name} must be finite, not {text!r}")
    return number
