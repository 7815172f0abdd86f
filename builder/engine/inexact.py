"""What the error of a tabulated potential does to a state."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.engine.operator import Operator
from bsatlas.builder.engine.radial import radial_weights
from bsatlas.builder.engine.shapes import Tabulated
from bsatlas.builder.settings import Settings
from bsatlas.tables.functions.table import FunctionTable

ROUGH_TOLERANCE = 1e-4
ORDER = 4
"""The nodes in each panel. A bound needs only one digit."""
SAFETY = 3
"""The bound is of first order. The vertex also mixes with the neighbouring levels."""


def with_attainable_tolerance(settings: Settings, tables: Iterable[FunctionTable]) -> Settings:
    """The default tolerance is raised for tables that have few points, or are not smooth."""
    least = max((max(x.error, 0 if x.is_smooth else ROUGH_TOLERANCE) for x in tables), default=0)
    if least <= settings.tolerance:
        return settings
    return settings.with_default(min(float(f"{least:.0e}"), 1e-3))


def with_table_errors(found: Converged) -> Converged:
    """The state, with a bound on what its tables' errors may change added to its own errors.

    If |δV| ≤ e, no wave of δV exceeds the lowest wave of e. So on each sphere of k, δV acts on the
    amplitude with no larger a norm than that, whatever its sign and the state's quantum numbers.
    """
    state = found.fine
    tables = [x for x in state.ladder.exchanges if isinstance(x.potential, Tabulated)]
    if not tables:
        return found
    operator = found.discretise(replace(state.ladder, exchanges=()))
    assert isinstance(operator, Operator)
    vector, basis = operator.vector(state.vertex), state.ladder.basis
    panels = replace(operator.panels, order=ORDER)
    norms = np.linalg.norm(operator.amplitude(vector), axis=(0, 1))
    norms = np.exp(
        operator.panels.interpolate(np.log(norms + 1e-300), panels.nodes).clip(
            max=np.log(norms.max())
        )
    )
    change = np.zeros_like(norms)
    for term in tables:
        assert isinstance(term.potential, Tabulated)
        (weights,) = radial_weights(panels, replace(term.potential, is_error=True), range(1))
        dirac = np.abs(term.structure(np.zeros(4), np.eye(4))).max()
        change += SAFETY * abs(term.strength) * dirac / state.eigenvalue * np.abs(norms @ weights)
    measure = state.ladder.colours * basis.trace * panels.weights * panels.nodes**3 / (4 * np.pi**3)
    error = float(measure @ (norms * change) / abs(vector @ operator.dual(vector)))
    by_panel = change.reshape(panels.count, -1).max(axis=1)
    return replace(found, error=found.error + error, inherited=np.append(by_panel, by_panel[-1]))
