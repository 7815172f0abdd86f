"""One thing that a state serves, and all that the rest of the program needs to know of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError, NotOffered
from bsatlas.tables.record import Estimate, Grid, Quantity, Record, Section
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.sections.scaling import scaled_grid
from bsatlas.tables.spec import Spec

if TYPE_CHECKING:
    from bsatlas.tables.families.member import Member

Pairs = Iterator[tuple[str, Estimate, Estimate]]
"""Quantities by name, each as two records give it at the same points."""


class Feature(StrEnum):
    """A property of a state's equation that rules some sections out."""

    DRESSED = "dressed constituents"
    UNEQUAL = "unequal masses"
    MASSLESS = "massless exchange"
    DIPOLE = "dipole form factor"
    CANCELLING = "cutoff near the exchanged mass"
    NOT_YUKAWA = "kernel of another shape"


def features_of(record: Record) -> set[Feature]:
    """As its provenance lists them. Before release 0.3.0, only the Minkowski table showed them."""
    if (listed := record.provenance.get("features")) is not None:
        return {feature for feature in Feature if feature in listed}
    if "minkowski" not in record.sections:
        return {Feature.DRESSED}
    cut = record.sections["minkowski"]["series"].meta["layout"]["cut"]
    has = {
        Feature.DRESSED: cut["constituent"] is None,
        Feature.UNEQUAL: cut.get("other"),
        Feature.MASSLESS: 0 in cut["exchanged"],
        Feature.DIPOLE: "no_cut" in record.provenance,
    }
    return {feature for feature in has if has[feature]}


class Argument(NamedTuple):
    name: str
    unit: str
    meaning: str

    @property
    def described(self) -> str:
        return self.meaning + f" in {self.unit}" * bool(self.unit)


@dataclass(frozen=True)
class Made:
    """What a maker returns. A mapping that is `Deferred` computes only what is asked of it."""

    sections: Mapping[str, Section]
    observables: Mapping[str, Quantity] | None = None


class SectionKind:
    """A subclass states the facts below. For curves, the methods can stay as they are.

    The parts that lie above `tables` are named as `module:function`, and loaded when first used.
    """

    name: str
    title: str
    """What a message calls it: "the state has no TITLE"."""
    offered: bool = True
    """Whether `State.offers` lists its name. It always lists its curves."""
    curves: tuple[str, ...] = ()
    """The names of its curves, which are the grids of its last section."""
    left_out: str = "its solver did not reach the accuracy that this curve needs"
    """Why a record that has the section may lack one of the curves."""
    observables: tuple[str, ...] = ()
    """The observables that are made with it."""

    obstacles: ClassVar[Mapping[Feature, str]] = {}
    """The features that rule it out, each with the reason and what to do instead."""
    needs: tuple["SectionKind", ...] = ()
    """What it is evaluated from, if it has no section of its own."""

    maker: str | None = None
    """From a `Converged` state and the vertex's unit to a `Made`. Else its wing's solver has it."""
    family_maker: str | None = None
    """From a `Region` and a solver to the sections and the provenance of a family."""
    optional: bool = True
    """Whether a state is kept without it, if its maker does not converge."""
    on_request: bool = False
    """Whether it takes so long that a build makes it only where the recipe asks for it."""

    arguments: tuple[Argument, ...] = ()
    """Those of the `State` method of its name. With them it gets a command and a route."""
    example: str = ""
    """That command's arguments, for the help."""
    has_bases: bool = False
    """Whether that method takes `basis`."""
    rows: str | None = None
    """From a `State` and the method's arguments to the points and the values that are printed, if
    they are not just those arguments and the method's result."""
    picture: str | None = None
    """From a `State` and options to its `Picture`. Curves need none."""

    @property
    def sections(self) -> tuple[str, ...]:
        """The names under which a record holds it."""
        return () if self.needs else (self.name,)

    @property
    def every_point(self) -> str:
        return " with ".join(f"every {each.name}" for each in self.arguments)

    def rules_out(self, spec: Spec) -> str | None:
        """Why the name alone shows that this state or family cannot have it."""
        return None

    def why_not(self, record: Record) -> str | None:
        """Why the state cannot have it, as far as is known without computing anything."""
        if cause := self.rules_out(record.spec):
            return cause
        if self.is_in(record):
            first = self.sections[0]
            return None if record.is_pending(first) else _cause(record.sections[first])
        features = features_of(record) if self.obstacles else ()
        causes = [why for feature, why in self.obstacles.items() if feature in features]
        return next(filter(None, [*causes, *(kind.why_not(record) for kind in self.needs)]), None)

    def is_in(self, record: Record) -> bool:
        return bool(self.sections) and self.sections[0] in record.sections

    def is_held(self, record: Record) -> bool:
        """Whether the record has it, and not the cause of a failure in its place."""
        return self.is_in(record) and not is_refusal(record.sections[self.sections[0]])

    def curve_names(self, record: Record) -> Sequence[str]:
        return self.curves

    def why_no_curve(self, record: Record, name: str) -> str | None:
        """As `why_not`, for one of its curves."""
        last = self.sections[-1]
        if (cause := self.why_not(record)) or not self.is_in(record) or record.is_pending(last):
            return cause
        return None if name in record.sections[last] else self.left_out

    def refused(self, record: Record, cause: str) -> NotOffered:
        return NotOffered(f"{record.spec.called} has no {self.title}: {cause}")

    def check(self, record: Record) -> None:
        """Raise `NotOffered` if the state cannot have it."""
        if cause := self.why_not(record):
            raise self.refused(record, cause)

    def read(self, record: Record, name: str | None = None) -> Section:
        """One of its sections, by default the first. `Unmade` if that must be computed first."""
        self.check(record)
        if not self.is_in(record):
            missing = Unmade(f"the {self.title} of {record.spec.called} has not been made")
            missing.kind = self
            raise missing
        if cause := _cause(record.sections[self.sections[0]]):
            raise self.refused(record, cause)
        return record.sections[name or self.sections[0]]

    def in_place_of(self, cause: str) -> dict[str, Section]:
        """The sections that a record holds where the maker failed. They keep the cause."""
        failure = {"refusal": Grid({"made": np.zeros(1)}, {"description": cause})}
        return {name: {} if place else failure for place, name in enumerate(self.sections)}

    def variants(self, curve: str) -> tuple[str, ...]:
        """The approximations in which a curve is served, the default first."""
        return ()

    def curve(self, record: Record, name: str, **options: str) -> Curve:
        if options:
            raise InputError(f"the curve {name!r} takes no {next(iter(options))}")
        if name not in (section := self.read(record, self.sections[-1])):
            raise NotOffered(f"{name} is not tabulated for {record.spec.called}: {self.left_out}")
        return Curve.from_grid(section[name])

    def scaled(self, name: str, section: Section, factor: float) -> Section:
        """One of its sections, with every mass and momentum times `factor`."""
        return {
            title: Curve.from_grid(grid).scaled(factor).to_grid()
            if Curve.is_grid(grid)
            else scaled_grid(grid, factor)
            for title, grid in section.items()
        }

    def interpolated(self, name: str, member: "Member") -> Section:
        """One of its sections for a state of a family, from what its `family_maker` made."""
        raise NotImplementedError

    def interpolated_observables(self, member: "Member") -> dict[str, Quantity]:
        return {}

    def pairs(self, a: Record, b: Record) -> Pairs:
        """What to compare two records by, which both hold it.

        Two solutions may differ in their meshes and in ill-conditioned coefficients. So this is
        never the stored columns, but the functions that they stand for.
        """
        for section in self.sections:
            for name, grid in a.sections[section].items():
                other = b.sections[section].get(name)
                if other is not None and Curve.is_grid(grid) and Curve.is_grid(other):
                    x, y = Curve.from_grid(grid), Curve.from_grid(other)
                    nodes = x.panels.nodes
                    at = nodes[(y.domain[0] <= nodes) & (nodes <= y.domain[1])]
                    yield f"curve {name}", x(at), y(at)


class Unlisted(SectionKind):
    """A section that a wing's solver makes, and of which nothing is known but its name."""

    offered = False

    def __init__(self, name: str, has_curves: bool = False) -> None:
        self.name, self.title, self._has_curves = name, name, has_curves

    def curve_names(self, record: Record) -> Sequence[str]:
        return list(record.sections[self.name]) if self._has_curves and self.is_in(record) else []


class Unmade(NotOffered):
    """A record lacks a section that its state can have. A `State` that may, then makes it."""

    kind: SectionKind


def is_refusal(section: Section) -> bool:
    return "refusal" in section


def _cause(section: Section) -> str | None:
    return section["refusal"].meta["description"] if is_refusal(section) else None


def paired(title: str, *sides: tuple[Sequence[str], Array, Array]) -> Pairs:
    """From the names, values and errors of the components in each of two records."""
    x, y = ({n: Estimate(v, e) for n, v, e in zip(*side, strict=True)} for side in sides)
    yield from ((f"{title} {name}", x[name], y[name]) for name in x if name in y)
