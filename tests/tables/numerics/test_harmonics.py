from math import factorial

import numpy as np
import pytest
from scipy.special import eval_gegenbauer

from bsatlas.tables.numerics.harmonics import Component


@pytest.mark.parametrize("odd", [False, True])
@pytest.mark.parametrize("l", [0, 1, 2, 9])
def test_the_recurrence_gives_the_papers_harmonics(l, odd):
    chi, component = np.linspace(0, np.pi, 17), Component("g", l, odd)
    waves = component.harmonics(20, np.cos(chi), np.sin(chi))
    for n, wave in zip(component.degrees(20).tolist(), waves, strict=True):
        norm = 2 ** (2 * l + 1) * (n + 1) * factorial(n - l) * factorial(l) ** 2
        norm = (norm / factorial(n + l + 1) / np.pi) ** 0.5
        exact = norm * np.sin(chi) ** l * eval_gegenbauer(n - l, l + 1, np.cos(chi))
        assert wave == pytest.approx(exact, abs=1e-10)
