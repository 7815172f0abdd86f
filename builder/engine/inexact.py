"""What the error of a tabulated potential does to a state."""

from dataclasses import replace

import numpy as np

from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.engine.operator import Operator
from bsatlas.builder.engine.radial import radial_weights
from bsatlas.builder.engine.shapes import Tabulated

SAFETY = 3
"""The bound is of first order. The vertex also mixes with the neighbouring levels."""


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
    vector, panels, basis = operator.vector(state.vertex), operator.panels, state.ladder.basis
    norms = np.linalg.norm(operator.amplitude(vector), axis=(0, 1))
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
