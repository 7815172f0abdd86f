"""The tables of reference/results.md that come from the edition alone."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np
from blocks import DIGITS, number, paragraph, signed, table

from bsatlas import Atlas, DomainError, Quantity, State
from bsatlas.tables.systems import alias_of
from bsatlas.tables.systems.meson.measured import MASSES

DEUTERONS = ("deuteron", "deuteron-fitted", "deuteron-np")
MODELS = ("maris-tandy", "qin-chang", "gaussian")
FLAVOURS = {"light": "pion", "strange": "phi", "charm": "jpsi", "bottom": "upsilon"}

BINDINGS = (0.001, 0.01, 0.1, 0.2, 0.5, 1, 2)
FREDERICO = {
    "alpha": {
        0.05: "0.1685 0.3621 1.191 1.850 3.358 5.056 6.336",
        0.15: "0.3667 0.5716 1.437 2.099 3.611 5.314 6.598",
        0.5: "1.167 1.440 2.498 3.251 4.900 6.711 8.061",
    },
    "valence_probability": {
        0.15: "0.97 0.94 0.80 0.75 0.70 0.67 0.66",
        0.5: "0.98 0.96 0.87 0.83 0.77 0.74 0.72",
    },
}
QIN = {
    ("pion", "quark_mass"): ("0.50", "0.52"),
    ("pion", "mass"): ("0.138", "0.134"),
    ("pion", "decay_constant"): ("0.093", "0.093"),
    ("kaon", "mass"): ("0.496", "0.495"),
    ("kaon", "decay_constant"): ("0.11", "0.11"),
    ("rho", "mass"): ("0.74", "0.74"),
    ("rho", "decay_constant"): ("0.15", "0.15"),
    ("phi", "mass"): ("1.07", "1.08"),
    ("sigma", "mass"): ("0.67", "0.65"),
}


def page(atlas: Atlas) -> Iterator[str]:
    yield "# Results"
    yield paragraph(f"""These are the main numbers of edition {atlas.describe()["edition"]}. They
        are rounded to {DIGITS} digits. Where the numerical error is larger than that rounding, it
        is given in brackets. `bsatlas show NAME` prints every digit. No error here says anything
        about the ladder approximation or the parameters of a model.""")
    for part in (scalars, fermions, deuterons, scattering, mesons):
        yield from part(atlas)


def code(*names: str) -> list[str]:
    return [f"`{name}`" for name in names]


def scalars(atlas: Atlas) -> Iterator[str]:
    def beside_published(name: str) -> str:
        columns = [[f"{binding:g}" for binding in BINDINGS]]
        for mu, published in FREDERICO[name].items():
            states = [atlas.state("scalar", mu=mu, binding=binding) for binding in BINDINGS]
            columns += [[number(x.observables[name]) for x in states], published.split()]
        headings = [x for mu in FREDERICO[name] for x in (f"μ = {mu}", "Published")]
        return table(["Binding", *headings], zip(*columns, strict=True))

    yield "## Two scalars"
    yield paragraph("""The coupling `alpha` of the ground state, with the binding and the exchanged
        mass μ in GeV. The published values are from the Nakanishi method of Frederico, Salmè and
        Viviani, Phys. Rev. D 89, 016010, as quoted in Gherardi's MSc thesis.""")
    yield beside_published("alpha")
    yield paragraph("""Four published values at the weakest bindings are up to 3% higher. There an
        [independent solver](../methods/accuracy.md#checks) agrees with bsatlas. The same source
        gives the `valence_probability` on the [light front](../methods/light-front.md):""")
    yield beside_published("valence_probability")


def fermions(atlas: Atlas) -> Iterator[str]:
    kinds = [("1s0", x) for x in ("scalar", "pseudoscalar", "vector")] + [("3s1", "scalar")]

    def row(mu: float, binding: float) -> list[str]:
        keys = {"mu": mu, "binding": binding}
        states = [atlas.state("fermions", wave=w, exchange=x, **keys) for w, x in kinds]
        return [f"{mu:g}", f"{binding:g}", *(number(x.observables["g2"]) for x in states)]

    yield "## Two fermions"
    yield "The coupling `g2` of the ground state by wave and exchange, with the default cutoff."
    headings = ["μ", "Binding", *(f"`{wave}`, {exchange}" for wave, exchange in kinds)]
    yield table(headings, [row(*at) for at in product((0.15, 0.5), (0.01, 0.1, 0.5, 1))])


def observables(names: tuple[str, ...], found: list[State]) -> str:
    """A row for each observable, and a column for each state."""
    units = {name: value.unit for x in found for name, value in x.observables.items()}
    measured = {name: value for x in found for name, value in x.measured().items()}

    def known(name: str) -> str:
        return number(measured.get(name), 7)

    rows = [
        [f"`{name}`", unit, *(number(x.observables.get(name)) for x in found), known(name)]
        for name, unit in units.items()
    ]
    return table(["Observable", "Unit", *code(*names), "Measured"], rows)


def deuterons(atlas: Atlas) -> Iterator[str]:
    found = [atlas.state(name) for name in DEUTERONS]
    yield "## The deuteron"
    yield paragraph("""The moments and the radius leave out meson-exchange currents. The names that
        end in `_plus`, `_p_waves` and `_boost` are their [three
        parts](../methods/deuteron.md#moments-and-radius).""")
    yield observables(DEUTERONS, found)
    yield "### The kernel of `deuteron-np`"
    yield paragraph("""It is [fitted to np
        scattering](../methods/scattering.md#the-kernel-of-deuteron-np). Masses and cutoffs are in
        GeV.""")
    rows = [
        [f"`{x.name}`", x.type, *(f"{y:.4g}" for y in (x.coupling, x.mass, x.cutoff, x.tensor))]
        for x in found[-1].kernel
    ]
    yield table(["Meson", "Type", "g²/4π", "Mass", "Cutoff", "f/g"], rows)


def scattering(atlas: Atlas) -> Iterator[str]:
    names = ("deuteron", "deuteron-np")
    yield "## np scattering"
    yield "The scattering lengths and effective ranges of the two kernels that have them."
    yield observables(names, [atlas.scattering(name) for name in names])


def mesons(atlas: Atlas) -> Iterator[str]:
    named = [entry for entry in atlas.entries("meson") if alias_of(entry.spec)]
    named.sort(key=lambda entry: entry.observables["mass"].value)
    names, found = [alias_of(entry.spec) for entry in named], {}
    for name, model in product(names, (*MODELS, "flavoured")):
        with suppress(DomainError):
            found[name, model] = atlas.state(name, model=model)

    models = [model for model in (*MODELS, "flavoured") if ("pion", model) in found]

    def across(name: str, observable: str) -> list[str]:
        states = [found.get((name, model)) for model in models]
        return [number(x.observables.get(observable)) if x else "" for x in states]

    measured = {name: mass.value for name, mass in MASSES.items()}
    yield "## Mesons"
    yield paragraph("""Masses in GeV. A cell is empty where the edition does not hold the state. The
        measured masses are from the Particle Data Group's table for Monte Carlo programs, 2026.""")
    rows = [[f"`{name}`", *across(name, "mass"), str(measured.get(name, ""))] for name in names]
    yield table(["State", *code(*models), "Measured"], rows)
    yield paragraph("""Outside `flavoured`, the only heavy states that are fitted are the J/ψ and
        the Υ. The interaction is
        fitted to light mesons, and leaves the P waves and the radial excitations too low. The
        radial excitations of charmonium's P waves even lie nearer to the measured ground states
        than the calculated ground states do.""")
    yield "### Decay constants"
    yield "In GeV, in the convention that gives 131 MeV for the pion. Zeros are left out."
    rows = [[f"`{name}`", *across(name, "decay_constant")] for name in names]
    yield table(["State", *code(*models)], [row for row in rows if set(row[1:]) - {"", "0"}])
    yield "### Moments of the distribution amplitude"
    yield "They hold at [the regulator's scale](../methods/mesons.md#the-distribution-amplitude)."
    wanted = product(("pion", "kaon", "eta_c"), ("xi1", "xi2", "xi3", "xi4"))
    rows = [[*code(name, moment), *across(name, moment)] for name, moment in wanted]
    yield table(["State", "Moment", *code(*models)], [row for row in rows if row[2] != "0"])
    yield from quarks(found)
    yield from published(found)


def quarks(found: dict[tuple[str, str], State]) -> Iterator[str]:
    rows = []
    for model, (flavour, name) in product(MODELS, FLAVOURS.items()):
        if state := found.get((name, model)):
            pole = state.quark_poles().value[0]
            place = signed(f"{pole.real:.4f} ± {abs(pole.imag):.4f}i")
            limit = f"{2 * abs(np.sqrt(pole).imag):.3f}"
            rows.append(
                [
                    *code(model, flavour),
                    number(state.observables["quark_mass"]),
                    place,
                    limit,
                ]
            )
    yield "### Quarks"
    yield paragraph("""The mass function at p = 0, the nearest poles of the propagator in p², and
        the mass of [the heaviest meson](../methods/mesons.md#the-heaviest-meson) that two such
        quarks can form.""")
    yield table(["Model", "Flavour", "M(0), GeV", "Poles, GeV²", "Limit, GeV"], rows)
    condensates = [found["pion", model].observables["condensate"].value for model in MODELS]
    roots = ", ".join(f"{x ** (1 / 3):.4f}" for x in condensates)
    yield f"The cube roots of the three models' chiral condensates are {roots} GeV."


def published(found: dict[tuple[str, str], State]) -> Iterator[str]:
    def row(name: str, observable: str) -> Iterator[str]:
        yield from code(name, observable)
        for model, theirs in zip(MODELS, QIN[name, observable], strict=False):
            ours: Quantity = found[name, model].observables[observable]
            yield f"{ours.value / (np.sqrt(2) if observable == 'decay_constant' else 1):.4f}"
            yield theirs

    yield "### Published values"
    yield paragraph("""Beside Table I of Qin, Chang, Liu, Roberts and Wilson, Phys. Rev. C 84,
        042202, in GeV. Here the decay constants are divided by √2, as they are there.""")
    headings = ["State", "Observable", "`maris-tandy`", "Published", "`qin-chang`", "Published"]
    yield table(headings, [row(*key) for key in QIN])
