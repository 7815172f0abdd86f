"""A built-in kernel or gluon given as a Python function, against the built-in one.

Sampling the function is part of each solve. The target is at most three times the built-in's time.
"""

from collections.abc import Callable
from functools import partial

from measure import cold, report

import bsatlas
from bsatlas.builder.systems.meson.gluon import MODELS
from bsatlas.tables.systems import parse

TARGET = 1 / 3


def exchange(q2: float) -> float:
    return 1 / (q2 + 0.15**2)


def with_form_factor(q2: float) -> float:
    return exchange(q2) * ((2**2 - 0.15**2) / (q2 + 2**2)) ** 2


def compare(
    name: str, solve: Callable[..., bsatlas.State], usual: dict[str, object], own: dict[str, object]
) -> None:
    def vertex_and_fit(keys: dict[str, object]) -> None:
        state = solve(**keys)
        state.fit(state.components[0], 1)

    ours, baseline = (cold(partial(vertex_and_fit, keys), 3) for keys in (own, usual))
    report(f"{name} from a function", ours, baseline, TARGET)


def main() -> None:
    for system, function in (("scalar", exchange), ("1s0", with_form_factor)):
        solve = partial(bsatlas.solve, system, binding=0.1)
        compare(system, solve, {"mu": 0.15}, {"kernel": function})
    for model in ("gaussian", "maris-tandy"):
        keys, form = parse("pion", model=model).parameters, MODELS[model]
        gluon = partial(form.shape, omega=keys["omega"], strength=keys["strength"])
        solve = partial(bsatlas.solve, "meson", m1=keys["m1"])
        own = {"gluon": gluon, "renormalised": form.renormalised}
        compare(f"The {model} pion", solve, {"model": model}, own)


if __name__ == "__main__":
    main()
