"""The built-in models of the gluon, and what their keys are unless they are given."""

import math
from dataclasses import dataclass

from bsatlas.tables.errors import InputError
from bsatlas.tables.spec import Parameters, Value

FLAVOURS = ("light", "strange", "charm", "bottom")
FLAVOURED = "flavoured"
OWN = "own"
"""The model of a state whose gluon is a user's function."""
_OF_THE_SECOND = {"omega2", "strength2"}


@dataclass(frozen=True)
class Usual:
    """A model's usual parameters. The heavy masses are fitted to the measured J/ψ and Υ."""

    omega: float
    strength: float
    light: float
    strange: float
    charm: float
    strongest: float
    bottom: float = math.nan


MODELS = {
    "maris-tandy": Usual(0.4, 0.93312, 0.0037, 0.084, 0.828, strongest=10, bottom=3.709),
    "qin-chang": Usual(0.5, 1.024, 0.0034, 0.082, 0.818, strongest=10, bottom=3.704),
    "gaussian": Usual(0.5, 16.0, 0.005, 0.115, 1.11, strongest=1000, bottom=4.429),
    FLAVOURED: Usual(0.5, 1.024, 0.003636, 0.08067, 0.8851, strongest=10, bottom=3.731),
}


@dataclass(frozen=True)
class Interaction:
    """The ω and D of a flavour in the model `flavoured`."""

    lightest: float
    """In GeV: the current mass from which a quark counts as of this flavour."""
    omega: float
    strength: float


INTERACTIONS = {
    "light": Interaction(0.0, MODELS[FLAVOURED].omega, MODELS[FLAVOURED].strength),
    "charm": Interaction(0.4, 0.73, 0.275),
    "bottom": Interaction(2.0, 0.73, 0.102),
}
"""The strange quark has that of the light ones. `bsatlas.builder.systems.meson.fit` finds the heavy
flavours' strengths, and the model's four masses."""


def interaction_of(mass: float) -> Interaction:
    return [each for each in INTERACTIONS.values() if each.lightest <= mass][-1]


def has_one_gluon(values: Parameters) -> bool:
    """Whether both quarks have the same interaction, as the Ward identities need."""
    return all(values[key] == values[key[:-1]] for key in values.keys() & _OF_THE_SECOND)


def with_usual(given: dict[str, Value]) -> dict[str, Value]:
    """The keys of a built-in model, with the masses and the interaction filled in."""
    if (model := str(given["model"])) == OWN:
        return _with_own_gluon(given)
    for key in given.keys() & {"gluon", "renormalised"}:
        raise InputError(
            f"{key} is for a gluon of your own, and cannot be given with model={model}"
        )
    usual = MODELS[model]
    values = {"m1": usual.light, **given}
    values.setdefault("m2", values["m1"])
    if model == FLAVOURED:
        values = _with_interactions(values)
    else:
        values = {"omega": usual.omega, "strength": usual.strength, **values}
        for key in sorted(values.keys() & _OF_THE_SECOND):
            raise InputError(f"{key} needs model={FLAVOURED}: in {model} all quarks have one gluon")
    for key in ("strength", "strength2"):
        if float(values.get(key, 0)) > usual.strongest:
            raise InputError(
                f"{key} must not exceed {usual.strongest:g} in the {model} model, "
                f"whose usual value is {usual.strength:g}; got {values[key]:g}"
            )
    return values


def _with_interactions(given: dict[str, Value]) -> dict[str, Value]:
    """Each quark has its flavour's interaction. Within one flavour the second follows the first."""
    first, second = (interaction_of(float(given[mass])) for mass in ("m1", "m2"))
    values = {"omega": first.omega, "strength": first.strength, **given}
    if first == second:
        return {"omega2": values["omega"], "strength2": values["strength"], **values}
    return {"omega2": second.omega, "strength2": second.strength, **values}


def _with_own_gluon(given: dict[str, Value]) -> dict[str, Value]:
    for key in sorted(given.keys() & {"omega", "strength", *_OF_THE_SECOND}):
        raise InputError(
            f"{key} belongs to a built-in model; a gluon of your own is the whole D(q²)"
        )
    if "gluon" not in given:
        raise InputError(f"model={OWN} needs gluon: a function D(q²), or the path of its table")
    if "m1" not in given:
        raise InputError("a gluon of your own needs m1, the quark's current mass in GeV")
    return {"m2": given["m1"], "renormalised": False, **given}


def is_renormalised(values: Parameters) -> bool:
    """Whether the gluon falls as 1/q², so that the quarks' masses are those at 19 GeV."""
    return bool(values.get("renormalised", values["model"] != "gaussian"))
