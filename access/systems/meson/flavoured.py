"""What a meson of the model `flavoured` is compared with, and what its reader should know."""

from collections.abc import Mapping
from functools import cache

from bsatlas.tables.record import Quantity, Record
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems import parse
from bsatlas.tables.systems.meson.measured import DECAY_CONSTANTS, FITTED, MASS_SOURCE, MASSES
from bsatlas.tables.systems.meson.models import FLAVOURED, has_one_gluon


@cache
def _names() -> Mapping[Spec, str]:
    """The states, at the fitted parameters, that stand for a measured meson."""
    return {parse(name, model=FLAVOURED): name for name in MASSES}


def measured(record: Record) -> dict[str, Quantity]:
    if (name := _name(record)) is None:
        return {}
    lattice = {"decay_constant": DECAY_CONSTANTS[name][0]} if name in DECAY_CONSTANTS else {}
    return {"mass": MASSES[name], **lattice}


def notes(record: Record) -> list[str]:
    found = []
    if name := _name(record):
        fitted = any(name in names for names in FITTED.values())
        role = "is among those that the model is fitted to" if fitted else "is a prediction"
        found.append(f"This mass {role}. The measured one is from {MASS_SOURCE}.")
    if name in DECAY_CONSTANTS:
        found.append(
            "The decay constant is a prediction. The value beside it is not from experiment but "
            f"from lattice QCD ({DECAY_CONSTANTS[name][1]})."
        )
    if not has_one_gluon(record.spec.parameters):
        found.append(f"Each quark has its own interaction, which breaks {_ward_identity(record)}.")
    return found


def _name(record: Record) -> str | None:
    return _names().get(record.spec) if record.spec.parameters["model"] == FLAVOURED else None


def _ward_identity(record: Record) -> str:
    """With the size of the breach, if the state shows it."""
    spec, found = record.spec, record.observables
    masses = spec.number("m1") + spec.number("m2")
    if spec.parameters["channel"] != "pseudoscalar" or not masses:
        return "the Ward identities of currents between the two"
    f, mass, r = (found[name].value for name in ("decay_constant", "mass", "residue"))
    return (
        f"the axial Ward identity: f M^2/((m1 + m2) r) is {f * mass**2 / (masses * r):.3f}, not 1"
    )
