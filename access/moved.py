"""The import paths of earlier releases. Nothing is loaded until one of them is used."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

MOVED: dict[str, str | tuple[str, ...]] = {
    "arguments": "lookup.arguments",
    "console": ("commands.options", "commands.printing", "files.ranges"),
    "deuteron": "systems.deuteron",
    "deuteron:STATE": "systems.deuteron:Deuteron",
    "meson": "systems.meson",
    "meson:STATE": "systems.meson:Meson",
    "overlay": "files.overlay",
    "overlay:potential_overlay": "systems.deuteron.overlay:potential_overlay",
    "plots.paper:pd_backward": "systems.deuteron.figures:pd_backward",
    "plots.paper:pd_breakup": "systems.deuteron.figures:pd_breakup",
    "plots.paper:spectrum": "systems.scalar.figures:spectrum",
    "plots.paper:waves": "systems.deuteron.figures:waves",
    "points": "files.points",
    "progress": "report.progress",
    "reports": "report.data",
    "builder.continuation": "builder.sections.minkowski",
    "builder.continuation.harmonics": "builder.sections.minkowski.timelike",
    "builder.continuation.integral": "builder.sections.minkowski.integral",
    "builder.continuation.spectral": "builder.sections.minkowski.spectral",
    "builder.continuation.table": "builder.sections.minkowski.table",
    "builder.engine.refine": (
        "builder.methods",
        "builder.engine.convergence",
        "builder.engine.hyperspherical",
    ),
    "builder.observables": "builder.systems.deuteron.observables",
    "builder.observables.amplitude": "builder.systems.deuteron.observables.amplitude",
    "builder.observables.shares": "builder.systems.deuteron.observables.shares",
    "builder.observables.static": "builder.systems.deuteron.observables.static",
    "builder.observables.waves": "builder.systems.deuteron.observables.waves",
    "builder.quarks": "builder.systems.meson",
    "builder.quarks.currents": "builder.systems.meson.currents",
    "builder.quarks.gap": "builder.systems.meson.gap",
    "builder.quarks.gluon": "builder.systems.meson.gluon",
    "builder.quarks.ladder": "builder.systems.meson.ladder",
    "builder.quarks.loop": "builder.systems.meson.loop",
    "builder.quarks.minkowski": "builder.systems.meson.minkowski",
    "builder.quarks.poles": "builder.systems.meson.poles",
    "builder.quarks.spectrum": "builder.systems.meson.spectrum",
    "builder.quarks.strips": "builder.systems.meson.strips",
    "builder.quarks.tabulate": "builder.systems.meson.tabulate",
    "builder.reactions": "builder.systems.deuteron.reactions",
    "builder.reactions.breakup": "builder.systems.deuteron.reactions.breakup",
    "builder.reactions.scattering": "builder.systems.deuteron.reactions.pp_scattering",
    "builder.reactions.tabulate": "builder.systems.deuteron.reactions.tabulate",
    "builder.reactions.traces": "builder.systems.deuteron.reactions.traces",
    "builder.reactions.vertices": "builder.systems.deuteron.reactions.vertices",
    "builder.reactions:section": "builder.systems.deuteron.reactions.tabulate:section",
    "builder.systems.nucleons": "builder.systems.deuteron.nucleons",
    "builder.systems.refit": "builder.systems.deuteron.refit",
    "builder.systems.singlet": "builder.systems.fermions",
    "tables.channels": "tables.systems.meson.channels",
    "tables.channels:doubled": "tables.algebra.dirac:doubled",
    "tables.collinear": "tables.systems.deuteron.reactions.kinematics",
    "tables.columns": "files.columns",
    "tables.curves": "tables.sections.curves",
    "tables.diproton": "tables.systems.deuteron.reactions.diproton",
    "tables.dirac": ("tables.algebra.dirac", "tables.algebra.waves"),
    "tables.errors:Named": "tables.named:Named",
    "tables.expansion": "tables.numerics.expansion",
    "tables.family": "tables.families.family",
    "tables.fitting": "tables.sections.fitting",
    "tables.harmonics": "tables.numerics.harmonics",
    "tables.layout": "files.table_layout",
    "tables.layout:Layout": "files.table_layout:TableLayout",
    "tables.matrices": "tables.systems.deuteron.moving_vertex",
    "tables.mesons": "tables.systems.deuteron.kernel",
    "tables.minkowski": "tables.sections.minkowski",
    "tables.minkowski:Layout": "tables.sections.minkowski:MinkowskiLayout",
    "tables.one_iteration": "tables.systems.deuteron.reactions.one_iteration",
    "tables.panels": "tables.numerics.panels",
    "tables.pickup": "tables.systems.deuteron.reactions.backward_elastic",
    "tables.potentials": "tables.systems.deuteron.potentials",
    "tables.potentials:read_waves": "systems.deuteron.wave_table:read_waves",
    "tables.propagators": "tables.algebra.propagators",
    "tables.quark": "tables.systems.meson.quark",
    "tables.rational": "tables.numerics.rational",
    "tables.reactions": "tables.systems.deuteron.reactions.curves",
    "tables.reactions:curve": "systems.deuteron.file_options:curve",
    "tables.region": "tables.families.parameter_range",
    "tables.representations": "tables.systems.deuteron.representations",
    "tables.rounding": "tables.numerics.rounding",
    "tables.store.location": "tables.store.store_location",
    "tables.store.pairs": "tables.store.compare",
    "tables.surface": "tables.families.chebyshev_surface",
    "tables.systems.singlet": "tables.systems.fermions",
    "tables.systems.singlet:SYSTEM": "tables.systems.fermions:SINGLET",
    "tables.system": "tables.systems.protocol",
    "tables.text": "tables.reading.text",
    "tables.timelike": "tables.sections.timelike",
    "tables.trials": "tables.systems.deuteron.reactions.comparison_waves",
    "tables.trials:trials": "systems.deuteron.file_options:trials",
    "tables.units": "tables.reading.units",
    "tables.vertex": "tables.sections.vertex",
}
"""Within `bsatlas`: a module and its new place or places, or `module:name` and its new name."""

_LOST_NAMES = {f"bsatlas.{old.partition(':')[0]}" for old in MOVED if ":" in old}


def _places(module: str) -> tuple[str, ...]:
    found = MOVED.get(module.removeprefix("bsatlas."), ()) if module.startswith("bsatlas.") else ()
    return tuple(f"bsatlas.{new}" for new in ((found,) if isinstance(found, str) else found))


def _attribute(module: str, name: str) -> Any:
    """What `module.name` was, wherever it is now."""
    if new := MOVED.get(f"{module.removeprefix('bsatlas.')}:{name}"):
        return resolve_name(f"bsatlas.{new}")
    if _places(f"{module}.{name}"):
        return import_module(f"{module}.{name}")
    homes = [import_module(place) for place in _places(module)]
    if name == "__all__" and homes:
        renamed = [
            old.partition(":")[2] for old in MOVED if f"bsatlas.{old}".startswith(f"{module}:")
        ]
        return renamed + [each for home in homes for each in vars(home) if each[0] != "_"]
    for home in homes:
        if hasattr(home, name) and not name.startswith("__"):
            return getattr(home, name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


def _forward(module: ModuleType) -> None:
    vars(module)["__getattr__"] = partial(_attribute, module.__name__)


class _Staying(SourceFileLoader):
    """Loads a module that is still there, but has lost a name."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward(module)


class _Finder:
    """A module that moved whole is its successor itself. Any other stands in for its parts."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if _places(name):
            package = any(f"bsatlas.{old}".startswith(f"{name}.") for old in MOVED)
            return ModuleSpec(name, self, is_package=package)  # type: ignore[arg-type]
        spec = PathFinder.find_spec(name, path) if name in _LOST_NAMES else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Staying(name, spec.loader.path)
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        first, *others = _places(name)
        if others or name in _LOST_NAMES or hasattr(module, "__path__"):
            _forward(module)
        else:
            sys.modules[name] = import_module(first)


def install() -> None:
    """Serve the old paths, also as attributes of the modules that every import loads."""
    sys.meta_path.insert(0, _Finder())
    for package in ("bsatlas", "bsatlas.tables", "bsatlas.tables.errors"):
        _forward(import_module(package))
