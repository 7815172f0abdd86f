"""The Maris-Tandy quark, pion mass and f_π from a cold start, converged to 1e-4.

Each run is a new interpreter, imports included. dysonutils (C++) is not run here: the baseline is
its quoted best time for the same job, 7 s of one core, which leaves its mass 2% from convergence.
"""

import json
import os
import resource
import subprocess
import sys

from measure import Cost

DYSONUTILS_SECONDS = 7.0
TARGET = 2.0
ACCURACY = 1e-4
JOB = """
import json, sys, bsatlas
found = bsatlas.solve("pion", tol=float(sys.argv[1])).observables
print(json.dumps({n: [found[n].value, found[n].error] for n in ("mass", "decay_constant")}))
"""


def cold(tol: float) -> tuple[Cost, dict[str, list[float]]]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(
        [sys.executable, "-c", JOB, str(tol)],
        env={**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        check=True,
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return Cost(seconds, after.ru_maxrss / 1e3), json.loads(done.stdout)


def main() -> None:
    cost, found = min((cold(1e-6) for _ in range(3)), key=lambda run: run[0].seconds)
    _, finest = cold(1e-8)
    errors = {
        name: max(error / value, abs(value / finest[name][0] - 1))
        for name, (value, error) in found.items()
    }
    ratio = DYSONUTILS_SECONDS / cost.seconds
    verdict = "holds" if ratio >= TARGET and max(errors.values()) <= ACCURACY else "MISSED"
    print(
        f"Maris-Tandy pion from a cold start: {cost}; dysonutils, quoted and not run here, "
        f"{DYSONUTILS_SECONDS:g} s; {ratio:.3g}x, target {TARGET:g}x: {verdict}"
    )
    for name, (value, _) in found.items():
        print(f"    {name} = {value:.7f} GeV, relative error {errors[name]:.0e}")


if __name__ == "__main__":
    main()
