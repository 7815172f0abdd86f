"""The parameters of each request. They also make the OpenAPI description."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, StrictFloat, create_model

from bsatlas.files.ranges import grid, read_values
from bsatlas.lookup.arguments import flattened
from bsatlas.service.guards import MOST_POINTS, built_in_wave, refuse_too_many
from bsatlas.state import Outside
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.sections.kind import SectionKind
from bsatlas.tables.sections.listing import PICTURES

_GRAMMAR = "a number, a list 0.1,0.2 or a range START:STOP:COUNT"

Momentum = Annotated[str, Field(description=f"In GeV: {_GRAMMAR}.", examples=["0:1:11"])]
Energy = Annotated[str | None, Field(description=f"In GeV: {_GRAMMAR}. p0 may be 0.1+0.2j.")]
BasisName = Annotated[str | None, Field(description="dirac, spin-angular or covariant.")]
Beyond = Annotated[Outside, Field(description="nan gives null for points outside the domain.")]
CutName = Annotated[str | None, Field(description="feynman, to answer on and beside the cuts.")]
Terms = Annotated[int | None, Field(description="Of a Nakanishi sum. Else 8, or 16 for deuterons.")]
Wave = Annotated[str | None, Field(description="paris, bonn or cd-bonn, for a reaction.")]
Numbers = Annotated[list[StrictFloat], Field(min_length=1, max_length=MOST_POINTS, fail_fast=True)]


def values(name: str, text: str) -> Array:
    """Numbers in the command line's grammar. In a URL, the + of 0.1+0.2j arrives as a space."""
    if name == "p0":
        text = ",".join("+".join(item.split()) for item in text.split(","))
    found = read_values(name, text, complex_too=name == "p0")
    refuse_too_many(len(found))
    return found


def mesh(given: Mapping[str, str]) -> dict[str, Array]:
    """Every value of each argument with every value of the others."""
    axes = {name: values(name, text) for name, text in given.items()}
    refuse_too_many(math.prod(map(len, axes.values())))
    return grid(**axes)


class Strict(BaseModel):
    """A misspelt parameter is an error, not a default."""

    model_config = ConfigDict(extra="forbid")


class Failure(BaseModel):
    error: str = Field(description="The cause, in one line.")


class Listing(Strict):
    system: str | None = Field(None, description="A system, and keys to filter by: scalar:mu=0.5.")
    offset: int = Field(0, ge=0)
    limit: int = Field(1000, ge=1, le=10_000)


class OfState(Strict):
    state: str = Field(description="SYSTEM:key=value,… or a short name.", examples=["deuteron"])


class Ranges(Strict):
    state: str | None = Field(None, description="Only the families of this state, at its masses.")


class Coupling(Strict):
    state: str = Field(description="A system's keys, with g2.", examples=["scalar:mu=0.3,g2=400"])


class Momenta(OfState):
    p: Momentum


class Grid(Momenta):
    """Every p with every energy."""

    p4: Energy = None
    p0: Energy = None
    basis: BasisName = None
    outside: Beyond = "raise"
    cut: CutName = None

    def points(self) -> dict[str, Array]:
        if (self.p4 is None) == (self.p0 is None):
            raise InputError("give exactly one of p4 (Euclidean) and p0 (Minkowski)")
        kind = "p4" if self.p0 is None else "p0"
        return mesh({"p": self.p, kind: getattr(self, kind)})


class Scatter(OfState):
    """Points in GeV, as lists of one length. A list of one number goes with every point."""

    p: Numbers
    p4: Numbers | None = None
    p0: Numbers | None = None
    p0_im: Numbers | None = Field(None, description="The imaginary part of p0.")
    basis: BasisName = None
    outside: Beyond = "raise"
    cut: CutName = None

    def points(self) -> dict[str, Array]:
        if (self.p4 is None) == (self.p0 is None) or (self.p4 and self.p0_im):
            raise InputError("give exactly one of p4 (Euclidean) and p0, or p0 with p0_im")
        energy = np.array(self.p4 or self.p0)
        if self.p0_im:
            _, real, imaginary = flattened(energy, np.array(self.p0_im))
            energy = real + 1j * imaginary
        return {"p": np.array(self.p), "p4" if self.p4 else "p0": energy}


def of_lookup(kind: SectionKind) -> type[OfState]:
    """The parameters of a lookup that `tables.sections.listing` gives arguments to."""
    fields: dict[str, Any] = {
        x.name: (str, Field(description=f"{x.described}: {_GRAMMAR}.", examples=["0:1:11"]))
        for x in kind.arguments
    }
    fields |= {"basis": (BasisName, None)} if kind.has_bases else {}
    name = kind.name.title().replace("_", "")
    return create_model(name, __base__=OfState, **fields, outside=(Beyond, "raise"))


class Harmonic(Momenta):
    component: str
    j: int


class Fits(OfState):
    component: str | None = None
    j: int | None = Field(None, description="Else j = 1 to 4.")
    precise: bool = False
    form: Literal["rational", "nakanishi"] = "rational"
    terms: Terms = None


class CurveAt(OfState):
    name: str = Field(examples=["u"])
    at: str = Field(description=f"In the curve's own unit: {_GRAMMAR}.", examples=["0.1,0.2"])
    variant: str | None = None
    wave: Wave = None
    outside: Beyond = "raise"


class Phases(OfState):
    name: str | None = Field(None, description="Phase shifts, with commas between. Else all.")
    at: str | None = Field(None, description=f"k or t_lab in GeV: {_GRAMMAR}.")
    outside: Beyond = "raise"


class Plot(OfState):
    what: str = Field("vertex", description=f"{PICTURES}, a curve or scattering.")
    p: Energy = None
    p4: Energy = None
    p0: Energy = None
    at: str | None = Field(None, description="The range of a curve.")
    basis: BasisName = None
    components: list[str] = Field([], alias="component")
    orders: list[int] = Field([], alias="j")
    precise: bool = False
    variants: list[str] = Field([], alias="variant")
    wave: Wave = None
    log: bool | None = None
    cut: CutName = None
    x: str | None = Field(None, description="The range of the light front's fraction.")
    k: str | None = Field(None, description="Its transverse momenta in GeV, as 0,0.5,1.")
    terms: Terms = None
    along: str | None = Field(None, description="p, p4 or p0: the axis, over a usual range.")
    across: int | None = Field(None, ge=1, le=4, description="Panels in a row. 1 suits a phone.")

    def options(self) -> dict[str, Any]:
        """Those that were given, as `plots.picture` takes them."""
        given = self.model_dump(exclude={"state", "what", "across"}, exclude_defaults=True)
        for name in given.keys() & {"p", "p4", "p0", "at", "x", "k"}:
            given[name] = values(name, given[name])
        if "wave" in given:
            given["wave"] = built_in_wave(self.wave)
        return given
