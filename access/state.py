"""One bound state, and every question that it answers."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from pkgutil import resolve_name
from threading import Lock
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.lookup.arguments import (
    choice,
    coarse_type,
    flattened,
    gives_nan,
    moduli,
    numbers,
    relative_energy,
)
from bsatlas.lookup.evaluation import Evaluator, Question, shaped
from bsatlas.lookup.offers import (
    Observables,
    Offers,
    offers_of,
    refuse_curve_of_others,
    with_section,
)
from bsatlas.lookup.result import Outside, Result
from bsatlas.report.summaries import caption_with_coupling
from bsatlas.tables.arrays import Array
from bsatlas.tables.display.shown import Listing
from bsatlas.tables.errors import DomainError, InputError, NotOffered
from bsatlas.tables.named import Named
from bsatlas.tables.numerics.edges import onto_edges
from bsatlas.tables.numerics.nakanishi import NakanishiSum
from bsatlas.tables.numerics.rational import Fit, fit_rows, fit_table
from bsatlas.tables.record import Estimate, Quantity, Record
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.sections.fitting import FITTED_HARMONICS, fit_of
from bsatlas.tables.sections.kind import Unmade
from bsatlas.tables.sections.matrix import MATRIX
from bsatlas.tables.sections.minkowski import P0_MAX, P_MAX, MinkowskiTable
from bsatlas.tables.sections.nakanishi import NAKANISHI, nakanishi_of
from bsatlas.tables.sections.scaling import scaled_fit, scaled_sum
from bsatlas.tables.sections.thresholds import Cut
from bsatlas.tables.sections.vertex import VertexTable
from bsatlas.tables.systems import in_own_units, system_named, wing_of

__all__ = ["Outside", "State", "state_of"]

T = TypeVar("T")

CUTS = ("feynman",)


class State(Result):
    """A state that was looked up, interpolated or solved. Momenta are in GeV.

    Lookups broadcast their arguments as numpy does, and return values with absolute errors. A
    point outside the domain raises `DomainError`, or gives NaN with `outside="nan"`, as does a
    point that is NaN. Quantities of astropy or pint are converted.
    """

    def __init__(self, record: Record) -> None:
        super().__init__(record)
        self._make, self._adding = True, Lock()
        self._system = system_named(record.spec.system)
        self._evaluator = Evaluator(record, self._system)

    def __reduce__(self) -> tuple[Any, ...]:
        return state_of, (self.record,) if self._make else (self.record, False)

    def offers(self) -> Offers:
        """For each kind of lookup and each curve: whether the state has it, and if not, why.

        It computes nothing. Asking for what is not available raises `NotOffered`.

        >>> import bsatlas
        >>> offer = bsatlas.open().state("scalar:mu=0.3,binding=0.05").offers()["cut"]
        >>> offer.available, offer.why
        (True, None)
        """
        return Offers(offers_of(self.record, self._make))

    def _answer(self, ask: Callable[[], T]) -> T:
        """The answer, after getting any section that it needs and that the record lacks."""
        while True:
            try:
                return ask()
            except Unmade as missing:
                kind = missing.kind
            with self._adding:
                if not kind.is_in(self.record):
                    record = with_section(self.record, kind, self._make)
                    self._evaluator, self.record = Evaluator(record, self._system), record

    @property
    def observables(self) -> Named[Quantity]:
        """Each `Quantity` by its name. One that the state lacks but can have is made on demand.

        >>> print(f"{atlas.state('pion').observables['mass']:.3f}")
        0.139
        """
        return Observables(self.record.observables, self._made_observable)

    def _made_observable(self, name: str) -> Quantity | None:
        if kind := next((x for x in self._system.sections if name in x.observables), None):
            self._answer(lambda: kind.read(self.record))
        return self.record.observables.get(name)

    @property
    def mass_unit(self) -> float:
        """The mass in GeV that scales the tables' limits: a model system's mean mass, or else 1."""
        return self._evaluator.mass_unit

    @property
    def bases(self) -> tuple[str, ...]:
        """The values that `basis` takes. The first is the default."""
        return self._system.bases

    @property
    def components(self) -> tuple[str, ...]:
        """The names that `harmonic` and `fit` take."""
        return self.table.names

    @property
    def fitted_orders(self) -> range:
        """The j that `fits` covers. `fit` takes every tabulated j."""
        return range(1, min(FITTED_HARMONICS, self.table.expansion.count) + 1)

    @property
    def curves(self) -> list[str]:
        """The names that `curve` takes."""
        record = self.record
        lacking = (x for x in self._system.sections if x.curves and not x.is_in(record))
        later = [name for x in lacking if self._make and not x.why_not(record) for name in x.curves]
        return self._system.curves(record) + later

    def notes(self) -> list[str]:
        """What a reader of the observables should know."""
        ghost = self.record.provenance.get("norm_sign") == "-1"
        return ["This state is a ghost: its canonical norm is -1."] * ghost + self.cautions()

    def cautions(self) -> list[str]:
        """Those of the notes that were issued as warnings, when the state was asked for."""
        return self._system.cautions(self.record)

    @property
    def table(self) -> VertexTable:
        """The Euclidean vertex as it is stored."""
        return self._evaluator.table

    @property
    def continuation(self) -> MinkowskiTable:
        """The vertex in Minkowski space as it is stored."""
        return self._answer(lambda: self._evaluator.continuation)

    def thresholds(self, p: float = 0.0, side: int = 1) -> list[float]:
        """The |p0| in GeV at which cuts start, in rising order.

        They are √(p² + (m + μ)²) − M/2 for each pole μ of the kernel. The vertex is analytic up to
        the first.

        Args:
            p: One modulus of the three-momentum, in GeV.
            side: The sign of p0, which matters only for unequal masses.

        >>> atlas.state("scalar", mu=0.5, binding=0.5).thresholds(0)
        [0.75]
        """
        return self._free_cut().thresholds(_one_modulus(p), _sign(side))

    def poles(self, p: float = 0.0, side: int = 1) -> list[float]:
        """The two |p0| = E_p ∓ M/2 in GeV at which the amplitude, but not the vertex, has poles.

        The arguments are those of `thresholds`.
        """
        return self._free_cut().poles(_one_modulus(p), _sign(side))

    def singularities(self, p: float = 0.0) -> list[tuple[float, float]]:
        """Each |p0| on the cut at which the vertex is infinite, and how near to it is refused."""
        at = np.array(_one_modulus(p))
        known = self._answer(lambda: self._evaluator.spectral.singularities)
        return sorted((float(each.place(at)), each.width) for each in known)

    def reach(self, p: ArrayLike = 0.0, side: int | None = None) -> Array:
        """The largest real |p0| in GeV that lookups answer without `cut="feynman"`.

        Args:
            p: Moduli of the three-momentum, in GeV.
            side: The sign of p0. By default the result holds for both.
        """
        momentum = moduli("p", p, most=self.continuation.layout.p_max)
        sign = None if side is None else _sign(side)
        return self.continuation.reach(momentum.ravel(), sign).reshape(momentum.shape)[()]

    def _free_cut(self) -> Cut:
        cut = self.continuation.layout.cut
        if cut.constituent is None:
            raise NotOffered(
                "thresholds and poles are known for free constituents and a sum of Yukawa terms, "
                "not for dressed ones or other shapes; see `reach`"
            )
        return cut

    def vertex(
        self,
        p: ArrayLike,
        p4: ArrayLike | None = None,
        *,
        p0: ArrayLike | None = None,
        basis: str | None = None,
        outside: Outside = "raise",
        cut: str | None = None,
    ) -> dict[str, Estimate]:
        """The vertex G, without propagators on its legs, as an `Estimate` for each component.

        Args:
            p: The modulus of the relative three-momentum, in GeV.
            p4: The Euclidean relative energy, in GeV.
            p0: In place of `p4`, the real or complex Minkowski energy in GeV, with p4 = i·p0.
            basis: One of `bases`.
            outside: `raise`, or `nan` to get NaN for points outside the domain.
            cut: `feynman` also answers on and beside the cuts. A real p0 then means p0(1 + i0).

        >>> state = atlas.state("scalar", mu=0.5, binding=0.1)
        >>> print(f"{state.vertex(p=0.2, p4=0.1)['g'].value:.4f}")
        17.3252
        """
        return self._lookup(p, p4, p0, basis, outside, cut, amplitude=False)

    def amplitude(
        self,
        p: ArrayLike,
        p4: ArrayLike | None = None,
        *,
        p0: ArrayLike | None = None,
        basis: str | None = None,
        outside: Outside = "raise",
        cut: str | None = None,
    ) -> dict[str, Estimate]:
        """The amplitude Ψ = S G S by component. The arguments are those of `vertex`.

        >>> list(atlas.state("pion").amplitude(p=[0.1, 0.2], p4=0))
        ['g1', 'g2', 'g3', 'g4']
        """
        return self._lookup(p, p4, p0, basis, outside, cut, amplitude=True)

    def residues(
        self, p: ArrayLike, *, basis: str | None = None, outside: Outside = "raise"
    ) -> dict[str, Estimate]:
        """The amplitude's residues at the two p0 = +`poles(p)`, along a new first axis.

        The far pole usually lies on the cut, and has the residue of p0(1 + i0). The arguments are
        those of `vertex`.

        >>> atlas.state("scalar", mu=0.5, binding=0.5).residues([0.1, 0.2, 0.3])["g"].value.shape
        (2, 3)
        """
        question = _question(self.bases, basis and str(basis), str(outside), CUTS[0], True, True)
        momentum = moduli("p", p, gaps=not question.strict, most=P_MAX * self.mass_unit)
        shape, flat = momentum.shape, momentum.ravel()
        return self._answer(lambda: self._evaluator.residues(question, shape, flat))

    def matrix(self, *points: Any, **options: Any) -> Any:
        """The vertex or the amplitude as Dirac matrices, where the system serves them."""
        raise MATRIX.refused(self.record, str(MATRIX.why_not(self.record)))

    def light_front(
        self, x: ArrayLike, k: ArrayLike, *, outside: Outside = "raise"
    ) -> dict[str, Estimate]:
        """The valence wave function on the light front, as an `Estimate` for each component.

        Args:
            x: The first constituent's share of P⁺, between 0 and 1.
            k: The modulus of its transverse momentum, in GeV.
            outside: As for `vertex`.

        >>> list(atlas.state("scalar", mu=0.5, binding=0.5).light_front(x=0.3, k=0.2))
        ['psi']
        """
        gaps, table = gives_nan(outside), self._answer(lambda: self._evaluator.light_front)
        shape, x, k = flattened(
            numbers("x", x, gaps=gaps, within=(0, 1)),
            moduli("k", k, gaps=gaps, most=table.layout.largest_k),
        )
        values, errors = table(x, k)
        if not gaps and (lost := np.isnan(errors[0])).any():
            raise DomainError(table.why_refused(x[lost][0], k[lost][0]))
        parts = zip(table.names, values, errors, strict=True)
        return Named((name, shaped(v, e, table.unit, shape)) for name, v, e in parts)

    def nakanishi(self, component: str | None = None, terms: int | None = None) -> NakanishiSum:
        """A whole component as a short sum of poles, which holds in Minkowski space too.

        Args:
            component: One of `components`. The default is the first.
            terms: The length of the sum, up to 32. The default is that of the stored one.

        >>> atlas.state("scalar", mu=0.5, binding=0.5).nakanishi("g").max_error < 1e-3
        True
        """
        NAKANISHI.check(self.record)
        found = self._answer(lambda: nakanishi_of(in_own_units(self.record)[0], component, terms))
        own, unit = in_own_units(self.record)
        return found if own is self.record else scaled_sum(found, own, unit)

    def harmonic(self, component: str, j: int, p: ArrayLike) -> Estimate:
        """One hyperspherical harmonic of the vertex.

        Args:
            component: One of `components`.
            j: The number of the harmonic, from 1.
            p: The modulus of the Euclidean four-momentum, in GeV.

        >>> atlas.state("pion").harmonic("g1", 1, [0.1, 0.5]).value.shape
        (2,)
        """
        radius = moduli("p", p)
        found = self.table.harmonic(component, j, radius.ravel())
        return shaped(found.value, found.error, found.unit, radius.shape)

    def fit(self, component: str | None = None, j: int = 1, *, precise: bool = False) -> Fit:
        """The rational fit of a harmonic, as a function of the Euclidean p² in GeV².

        Args:
            component: One of `components`. The default is the first.
            j: The number of the harmonic, from 1.
            precise: Whether to give a long and precise series in place of the paper's four terms.

        >>> atlas.state("1s0", mu=0.15, binding=0.1).fit("g1", 1).max_error < 1e-2
        True
        """
        component = self.components[0] if component is None else component
        self.table.index(component, j)
        for fit in self.record.fits:
            if (fit.component, fit.j, fit.precise) == (component, j, precise):
                return fit
        own, unit = in_own_units(self.record)
        table = self.table if own is self.record else State(own).table
        fit = fit_of(own, table, component, int(j), bool(precise))
        return fit if own is self.record else scaled_fit(fit, own, unit)

    def fits(self, *, precise: bool = False) -> Listing[Fit]:
        """The fits of the first four harmonics of every component."""
        orders = self.fitted_orders
        fits = (self.fit(name, j, precise=precise) for name in self.components for j in orders)
        title, unit = caption_with_coupling(self.record), self._system.vertex_unit
        table = partial(fit_table, state=title, unit=unit, harmonic=self.table.harmonic)
        return Listing(fits, fit_rows, table)

    def tabulated(self, name: str, **options: Any) -> Curve:
        """A curve itself, with its domain, units and description."""
        given: dict[str, Any] = {
            key: value if isinstance(value, os.PathLike) else str(value)
            for key, value in options.items()
            if value is not None
        }
        refuse_curve_of_others(self.record, name)
        return self._answer(lambda: self._system.curve(self.record, name, **given))

    def _contents(self) -> list[str]:
        names = ", ".join(each.name for each in self._system.basis(self.record.spec).components)
        bases = f" Bases: {', '.join(self.bases)}." * (len(self.bases) > 1)
        interpolated = " It is interpolated." * ("interpolated_from" in self.record.provenance)
        return [f"Tabulated components: {names}.{bases}{interpolated}"]

    def _lookup(
        self,
        p: ArrayLike,
        p4: ArrayLike | None,
        p0: ArrayLike | None,
        basis: str | None,
        outside: Outside,
        cut: str | None,
        amplitude: bool,
    ) -> dict[str, Estimate]:
        basis, cut = (None if basis is None else str(basis)), (None if cut is None else str(cut))
        asked = _question(self._system.bases, basis, str(outside), cut, amplitude, p0 is not None)
        one_energy = p4 if p0 is None else p0 if p4 is None else None
        if found := self._evaluator.at_one_point(asked, p, one_energy):
            return found
        return self._at_arrays(asked, p, p4, p0)

    def _at_arrays(
        self, asked: Question, p: ArrayLike, p4: ArrayLike | None, p0: ArrayLike | None
    ) -> dict[str, Estimate]:
        energy = relative_energy(p4, p0, gaps=not asked.strict)
        most = P_MAX * self.mass_unit if asked.minkowski else np.inf
        shape, size, energy = flattened(moduli("p", p, gaps=not asked.strict, most=most), energy)
        if (coarse := coarse_type(p0)) and coarse.kind == "f" and energy.any():
            with suppress(NotOffered):
                energy = onto_edges(energy, *self._real_domain(size, asked.cut), coarse)
        return self._answer(lambda: self._evaluator(asked, shape, size, energy))

    def _real_domain(self, p: Array, on_cut: bool) -> tuple[Array | float, Array | float]:
        """The least and the largest real p0 at each |p|."""
        if on_cut:
            return -P0_MAX * self.mass_unit, P0_MAX * self.mass_unit
        return -self.continuation.reach(p, -1), self.continuation.reach(p, 1)


@lru_cache(maxsize=256)
def _question(
    bases: tuple[str, ...],
    basis: str | None,
    outside: str,
    cut: str | None,
    amplitude: bool,
    minkowski: bool,
) -> Question:
    gaps, on_cut = gives_nan(outside), cut is not None and choice("cut", cut, CUTS) in CUTS
    chosen = bases[0] if basis is None else choice("basis", basis, bases)
    return Question(chosen, amplitude, not gaps, minkowski, on_cut)


def state_of(record: Record, make: bool = True) -> State:
    """The state of a record, in its system's own subclass if it has one."""
    state = resolve_name(wing_of(record.spec).state)(record)
    state._make = make
    return state


def _sign(side: int) -> int:
    if isinstance(side, bool) or not isinstance(side, int | float | np.number) or abs(side) != 1:
        raise InputError(f"side must be 1 or -1, the sign of p0; got {side!r:.40}")
    return int(side)


def _one_modulus(p: float) -> float:
    if (momentum := moduli("p", p)).ndim:
        raise InputError("p must be a single number here")
    return float(momentum)
