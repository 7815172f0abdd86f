"""The first harmonics at timelike p², against which each rational fit is judged."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.rational import Fit
from bsatlas.tables.numerics.rounding import rounded, rounded_up
from bsatlas.tables.record import Grid, Record, Section
from bsatlas.tables.sections.kind import Feature, Pairs, SectionKind, paired
from bsatlas.tables.sections.minkowski import MINKOWSKI
from bsatlas.tables.sections.scaling import scaled_grid

if TYPE_CHECKING:
    from bsatlas.tables.families.member import Member

FRACTIONS = np.linspace(0, 0.98, 50)
"""The values of √(−p²) that are kept, in units of the threshold at rest."""
AGREEMENT = 0.01


@dataclass(frozen=True, eq=False)
class TimelikeHarmonics:
    names: tuple[str, ...]
    threshold: float
    values: Array
    """g^j/(p/threshold)^degree, which is real: [component, j − 1, fraction]."""
    errors: Array

    def judged(self, fit: Fit) -> Fit:
        """The fit with its timelike range: as far as it is within 1%, allowing for our error."""
        if fit.j > self.values.shape[1]:
            return fit
        place = self.names.index(fit.component), fit.j - 1
        p2 = -((self.threshold * FRACTIONS) ** 2)
        p2 = p2[p2 > fit.poles[0] * (1 - 1e-9)]
        true, error = (x[place][: len(p2)] for x in (self.values, self.errors))
        with np.errstate(all="ignore"):
            miss = np.abs(fit.reduced(p2) * self.threshold**fit.degree - true) + error
            good = int(np.cumprod(miss <= AGREEMENT * np.abs(true)).sum())
        return replace(fit, timelike_limit=float(p2[max(good - 1, 0)]) + 0.0)

    def to_section(self, unit: str) -> Section:
        columns = {"p2": -((self.threshold * FRACTIONS) ** 2)}
        for a, name in enumerate(self.names):
            for j in range(self.values.shape[1]):
                columns[f"{name}_{j + 1}"] = rounded(self.values[a, j], self.errors[a, j] / 256)
                columns[f"{name}_{j + 1}_error"] = rounded_up(self.errors[a, j])
        meta = {
            "description": "Column C_J is g_C^J/(p/threshold)^degree at timelike p2 = p^2.",
            "units": {"p2": "GeV^2", "*": unit},
            "threshold": self.threshold,
            "components": self.names,
            "count": self.values.shape[1],
        }
        return {"harmonics": Grid(columns, meta)}

    @classmethod
    def from_section(cls, section: Section) -> "TimelikeHarmonics":
        columns, meta = section["harmonics"].columns, section["harmonics"].meta
        names, orders = tuple(meta["components"]), range(1, meta["count"] + 1)
        values, errors = (
            np.array([[columns[f"{name}_{j}{end}"] for j in orders] for name in names])
            for end in ("", "_error")
        )
        return cls(names, meta["threshold"], values, errors)


class TimelikeKind(SectionKind):
    name, title = "timelike", "harmonics at timelike momenta"
    offered = optional = False
    maker = "bsatlas.builder.sections.minkowski.timelike:make"
    obstacles: ClassVar = {**MINKOWSKI.obstacles, Feature.NOT_YUKAWA: "its threshold is not known"}

    def scaled(self, name: str, section: Section, factor: float) -> Section:
        grid = section["harmonics"]
        return {"harmonics": scaled_grid(grid, factor, threshold=grid.meta["threshold"] * factor)}

    def interpolated(self, name: str, member: "Member") -> Section:
        names = tuple(c.name for c in member.components)
        shape = len(names), -1, len(FRACTIONS)
        values = member.values(name).reshape(shape)
        errors = member.surfaces.errors(name).reshape(shape) * np.abs(values).max(-1, keepdims=True)
        scales = member.size * member.timelike_scales(values.shape[1])
        threshold = member.mu + member.binding / 2
        table = TimelikeHarmonics(names, threshold, scales * values, scales * errors)
        return table.to_section(member.vertex_unit)

    def pairs(self, a: Record, b: Record) -> Pairs:
        tables = [TimelikeHarmonics.from_section(self.read(record)) for record in (a, b)]
        count = min(table.values.shape[1] for table in tables)
        sides = ((t.names, t.values[:, :count], t.errors[:, :count]) for t in tables)
        yield from paired("timelike harmonics of", *sides)


TIMELIKE = TimelikeKind()
