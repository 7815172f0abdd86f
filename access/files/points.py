"""A file of momenta at which to evaluate a state."""

from collections.abc import Sequence

from bsatlas.files.blocks import COMPLETE
from bsatlas.files.columns import MOST_ROWS, Column, Table, read_table
from bsatlas.files.table_file import TableFile
from bsatlas.files.table_layout import Heading
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import warn
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.reading.units import parse_unit

__all__ = ["TableFile", "read_points"]

MOST_POINTS = MOST_ROWS
SUSPECT_MOMENTUM = 50
"""Without a unit, a number this large is more likely in MeV than in GeV."""

_P, _P4, _P0 = ("p", "|p|"), ("p4", "p_4"), ("p0", "p_0", "p0_re", "re_p0", "re(p0)")


def read_points(path: FilePath, *, gaps: bool = False) -> dict[str, Array]:
    """The columns `p` and one of `p4` and `p0`, in GeV. Other columns are passed over.

    A complex p0 is written as 0.1+0.2j, or with its imaginary part in a column `p0_im`.
    With `gaps`, a missing number is NaN.
    """
    table = read_table(path, MOST_POINTS, wanted=_suitability, join=True)
    if not any(column.name for column in table.columns):
        raise table.error("the columns need a header line, 'p p4' or 'p p0', or --columns p,p4")
    p, p4, p0 = table.named(*_P), table.named(*_P4), table.named(*_P0)
    imaginary = table.named("p0_im", "im_p0", "im(p0)")
    if p4 and (other := p0 or imaginary):
        raise table.error(f"{p4.name} is Euclidean and {other.name} is Minkowski; keep one")
    if p is None or (energy := p4 or p0) is None:
        needed = "p" if p is None else "p4 (Euclidean) or p0 (Minkowski)"
        names = ", ".join(column.name for column in table.columns)
        raise table.error(f"a column {needed} is needed; found {names}, which --columns renames")
    _check_units(table, [column for column in (p, energy, imaginary) if column])
    momenta = table.numbers(p, "GeV", gaps=gaps)
    table.refuse(momenta < 0, "p is a modulus and cannot be negative")
    energies = table.numbers(energy, "GeV", gaps=gaps, real=bool(p4 or imaginary))
    if imaginary:
        energies = energies + 1j * table.numbers(imaginary, "GeV", gaps=gaps)
    for column in (p, energy):
        if column.unit is None and (abs(column.values) >= SUSPECT_MOMENTUM).any():
            warn(f"{path} states no unit, so its large momenta are in GeV; --units sets another")
            break
    return {"p": momenta, "p4" if p4 else "p0": energies}


def _suitability(headings: Sequence[Heading]) -> int:
    names = {heading.name.lower() for heading in headings}
    return COMPLETE if names & {*_P} and names & {*_P4, *_P0} else 0


def _check_units(table: Table, columns: list[Column]) -> None:
    """Beside p[MeV], a bare p4 may be in MeV or in the default GeV."""
    bare = [column for column in columns if column.unit is None]
    other = [c for c in columns if c.unit and parse_unit(c.unit) != parse_unit("GeV")]
    if bare and other:
        raise table.error(
            f"{other[0].name} is in {other[0].unit}, but {bare[0].name} states no unit;"
            f" write {bare[0].name}[{other[0].unit}] or {bare[0].name}[GeV], or give --units"
        )
