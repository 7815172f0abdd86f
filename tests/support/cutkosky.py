"""Two scalars of mass 1 with a massless exchange, from Cutkosky's ordinary differential equation.

With z = tanh t and κ² = 1 − M²/4 it reads f″ = [n² − (α/π)/(κ² + sinh²t)] f, where n is the
principal quantum number (Cutkosky, Phys. Rev. 96, 1135). It is solved here by shooting.
"""

import math
from functools import cache

from scipy.integrate import solve_ivp
from scipy.optimize import brentq


@cache
def cutkosky_alpha(binding, n=1, nodes=0):
    """α of the solution that is even in t, and has this many nodes at t > 0."""
    kappa = math.sqrt(binding * (1 - binding / 4))

    def excess_phase(strength):
        """Prüfer's angle, from the decaying solution at large t down to t = 0."""

        def slope(u, angle):
            sinh = kappa * math.sinh(u)
            well = strength / (kappa**2 + sinh**2) - n * n
            dt = kappa * math.cosh(u) / math.hypot(1, sinh)
            return -dt * (math.cos(angle[0]) ** 2 + well * math.sin(angle[0]) ** 2)

        span = math.asinh(1e7 / kappa), 0
        path = solve_ivp(slope, span, [math.atan(1 / n)], "DOP853", rtol=3e-14, atol=1e-15)
        return path.y[0, -1] - (nodes + 0.5) * math.pi

    high = n * kappa
    while excess_phase(high) < 0:
        high *= 2
    return math.pi * brentq(excess_phase, high / 4, high, xtol=1e-300, rtol=1e-14)
