"""The pair of the break-up from the Bethe-Salpeter equation in the continuum."""

import math

import numpy as np

from bsatlas.builder.engine.ladder import Ladder
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.scattering.equation import Equation
from bsatlas.builder.scattering.mesh import Masses, Mesh
from bsatlas.builder.systems.deuteron.reactions import vertices
from bsatlas.builder.systems.deuteron.reactions.coulomb import Neutral
from bsatlas.tables.algebra.dirac import AXES
from bsatlas.tables.arrays import Array


def neutral(ladder: Ladder, resolution: Resolution, k: Array, q: Array) -> Neutral:
    """The ¹S₀ solutions at the relative momenta k, with the first nucleon on shell at q[..., k]."""
    masses = Masses.of(ladder)
    phases, waves = zip(
        *(
            _standing(Equation(ladder, Mesh(masses, float(each), resolution)), q[:, index])
            for index, each in enumerate(k)
        ),
        strict=True,
    )
    return Neutral(masses.m, k, np.array(phases), q, np.stack(waves, axis=-1))


def _standing(equation: Equation, q: Array) -> tuple[float, Array]:
    """The phase shift, and the waves ¹S₀⁺⁺ and ³P₀⁺⁻ as `vertices.pair` takes them."""
    mesh, basis, solution = equation.mesh, equation.ladder.basis, equation.solve()
    m, mass, offset = mesh.masses.m, mesh.mass, mesh.relative_energy(q)
    matrices = basis.matrices(AXES[2], AXES[2])
    vertex = np.einsum("aq,aij->qij", solution.off_shell(q, 1j * offset)[0], matrices)
    # On shell, (2E − M) ψ⁺⁺ is the invariant amplitude over M². Any component fixes that scale.
    invariant = equation.states[0, 0] * basis.metric[0]
    scale = invariant / mass**2 / vertices.pair_waves(matrices[0], m, np.array(mesh.k))[0]
    plus, minus = (scale * vertices.pair_waves(vertex, m, q)).real
    phase = math.atan(solution.k_matrix[0, 0])
    return phase, math.cos(phase) * np.array([plus / (2 * offset), minus / mass])
