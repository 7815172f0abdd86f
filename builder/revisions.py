"""The revision of the solver behind a record. Asking for it loads neither that solver nor scipy."""

import re
import sys
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from bsatlas.tables.spec import Spec
from bsatlas.tables.systems import wing_of

ENGINE_REVISION = 1
"""Increase this when a change to shared code alters a record's numbers. Builds then solve again."""
ADDITIONS = 3
"""Increase this when records get a new section. Builds then add it, and keep the other numbers."""


def solver_of(spec: Spec) -> ModuleType:
    return import_module(_solver_name(spec))


def revision(spec: Spec) -> str:
    """The engine's, and the `REVISION` of the system's solver."""
    if (name := _solver_name(spec)) not in sys.modules and (module := find_spec(name)):
        with suppress(OSError):
            source = Path(str(module.origin)).read_bytes()
            if stated := re.search(rb"^REVISION = (\d+)\r?$", source, re.MULTILINE):
                return f"{ENGINE_REVISION}.{int(stated[1])}"
    return f"{ENGINE_REVISION}.{solver_of(spec).REVISION}"


def _solver_name(spec: Spec) -> str:
    wing = wing_of(spec)
    return str(wing.scatterer) if spec.kind == "scattering" else wing.solver
