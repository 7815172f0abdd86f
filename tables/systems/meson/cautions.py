"""Which scheme a meson's numbers have, and why they may not be those that its name suggests."""

import numpy as np

from bsatlas.tables.record import Record
from bsatlas.tables.systems.meson.channels import partner

LEAST_PURITY = 0.75

MIXED_SCHEME = (
    "This meson was solved by release 0.1.0, whose scheme has Z2^2 on the kernel with Z2 from "
    "another regulator than the loops. That is neither z2_power=0 nor 2, and its numbers lie 1 to "
    "4% below those of the published model. Build the store again, or solve it anew."
)


def is_of_first_release(record: Record) -> bool:
    """By the solver's revision. The `code` of a record that 0.2.0 shipped can be 0.1.0 too."""
    return record.provenance.get("revision", "").endswith(".1")


def has_mixed_scheme(record: Record) -> bool:
    """Whether it is of the meson solver's first revision, and of a model that has a Z2."""
    return is_of_first_release(record) and record.spec.parameters["model"] != "gaussian"


def former_level(record: Record) -> list[str]:
    """Release 0.1.0 gave a level's number to states of negative norm too."""
    if is_of_first_release(record) and record.provenance.get("norm_sign") == "-1":
        return [
            "This state has a negative norm. Release 0.1.0, which solved it, counted such states "
            "as levels, and its name now stands for another state. Solve it anew."
        ]
    return []


def mixture(record: Record) -> list[str]:
    """Of which two waves the state is made, if unequal quarks mix them."""
    if "purity" not in record.observables:
        return []
    channel, part = str(record.spec.parameters["channel"]), record.observables["purity"].value
    return [
        f"Unequal quarks mix two waves: this state is {part:.1%} {channel} and {1 - part:.1%} "
        f"{partner(channel)}. It is named after the larger part."
    ]


def mixed(record: Record) -> list[str]:
    """The `mixture`, if it is too even for the state to pass for one wave."""
    purity = record.observables.get("purity")
    return mixture(record) if purity and purity.value < LEAST_PURITY else []


def doubtful_level(record: Record) -> list[str]:
    """What the solver saw of the level's norm, as it followed it up from M = 0."""
    if "weakest_norm" not in record.observables:
        return []
    part, where, mass = (
        record.observables[name].value for name in ("weakest_norm", "weakest_norm_mass", "mass")
    )
    level = record.spec.integer("level")
    name = f"level {level}" if level else "the ground state"
    if where > mass - 0.01:
        return [
            f"The norm of this state is vanishing as it nears a ghost: {part:.0%} of it is left. "
            f"That inflates its vertex and decay constant, so do not take them for those of {name}."
        ]
    fate = f"falls to {part:.0%}" if part else "vanishes"
    return [
        f"This state is on another branch, and does not continue from {name}. That level meets a "
        f"ghost near M={where:.2g} GeV, where its norm {fate}, and what reaches the eigenvalue 1 "
        f"at M={mass:.4g} GeV is mixed with a higher level."
    ]


def sign_change(record: Record) -> list[str]:
    """If no values of `xi1` to `xi4` within their errors are the moments of a positive function."""
    moments = [record.observables[f"xi{n}"] for n in range(1, 5) if f"xi{n}" in record.observables]
    if len(moments) < 4:
        return []
    values, errors = np.array([(1, 0), *((x.value, x.error or 0) for x in moments)]).T
    # On -1 <= xi <= 1, the square of any polynomial has a positive mean, also times 1 - xi². That
    # is sufficient too (Hausdorff's moment problem). An error moves an eigenvalue by its norm.
    square, weighted = (np.add.outer(range(size), range(size)) for size in (3, 2))
    forms = (
        (values[square], errors[square]),
        (values[weighted] - values[weighted + 2], errors[weighted] + errors[weighted + 2]),
    )
    if all(np.linalg.eigvalsh(form)[0] >= -np.linalg.norm(error, 2) for form, error in forms):
        return []
    return [
        "No positive distribution amplitude has the moments xi1 to xi4 of this state. "
        + (
            "That is usual for an excited state, whose amplitude has nodes."
            if record.spec.integer("level")
            else "That of a ground state should be positive, so do not take them for a meson's."
        )
    ]


def negative_ground_state(record: Record) -> list[str]:
    """The `sign_change`, where no node accounts for it."""
    return [] if record.spec.integer("level") else sign_change(record)
