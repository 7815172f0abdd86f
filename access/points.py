"""A file of momenta at which to evaluate a state."""

from bsatlas.tables.arrays import Array
from bsatlas.tables.reading.columns import MOST_ROWS, Column, Table, read_table
from bsatlas.tables.reading.text import FilePath

MOST_POINTS = MOST_ROWS


def read_points(path: FilePath) -> dict[str, Array]:
    """The columns `p` and one of `p4` and `p0`, in GeV. Other columns are passed over.

    A complex p0 is written as 0.1+0.2j, or with its imaginary part in a column `p0_im`.
    """
    table = read_table(path, MOST_POINTS)
    if not any(column.name for column in table.columns):
        raise table.error("the columns need a header line above them, 'p p4' or 'p p0'")
    p = table.named("p", "|p|") or table.column("p")
    p4, p0 = table.named("p4", "p_4"), table.named("p0", "p_0", "p0_re", "re_p0", "re(p0)")
    imaginary = table.named("p0_im", "im_p0", "im(p0)")
    if p4 and (other := p0 or imaginary):
        raise table.error(f"{p4.name} is Euclidean and {other.name} is Minkowski; keep one")
    if (energy := p4 or p0) is None:
        names = ", ".join(column.name for column in table.columns)
        raise table.error(f"a column p4 (Euclidean) or p0 (Minkowski) is needed; found {names}")
    _check_units(table, [column for column in (p, energy, imaginary) if column])
    momenta = table.numbers(p, "GeV")
    table.refuse(momenta < 0, "p is a modulus and cannot be negative")
    energies = table.numbers(energy, "GeV", real=bool(p4 or imaginary))
    if imaginary:
        energies = energies + 1j * table.numbers(imaginary, "GeV")
    return {"p": momenta, "p4" if p4 else "p0": energies}


def _check_units(table: Table, columns: list[Column]) -> None:
    """Beside p[MeV], a bare p4 may be in MeV or in the default GeV."""
    bare = [column for column in columns if column.unit is None]
    other = [c for c in columns if c.unit and c.unit.lower() not in ("gev", "gev/c")]
    if bare and other:
        raise table.error(
            f"{other[0].name} is in {other[0].unit}, but {bare[0].name} states no unit;"
            f" write {bare[0].name}[{other[0].unit}] or {bare[0].name}[GeV]"
        )
