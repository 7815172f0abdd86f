"""What the installed bsatlas offers to programs, as plain data that a later release must cover."""

import dataclasses
import inspect
import re
from importlib import import_module

import numpy as np
import typer

import bsatlas
from bsatlas.cli import application
from bsatlas.export.sources import readers
from bsatlas.service.app import create_app


def parameters(function):
    """[name, kind, default] of each argument. A required one has no default."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        [p.name, p.kind.name, *([] if p.default is p.empty else [_spelt(p.default)])] for p in found
    ]


def _spelt(default):
    return repr(default) if isinstance(default, str | int | float | tuple | None) else "..."


def members(offered):
    """The arguments of a function, or those of a class and of each of its public members."""
    found = {"": parameters(offered)}
    if inspect.isclass(offered):
        own = (vars(base) for base in offered.__mro__ if base.__module__.startswith("bsatlas"))
        names = {name for space in own for name in space}
        if dataclasses.is_dataclass(offered):
            names |= {field.name for field in dataclasses.fields(offered)}
        for name in sorted(names):
            if not name.startswith("_") or name in ("__call__", "__enter__", "__exit__"):
                member = getattr(offered, name, None)
                found[name] = parameters(member) if inspect.isfunction(member) else None
    return found


def public(page):
    """`module:name` for each name in the tables of the reference page."""
    rows = re.findall(r"^\| `(bsatlas[\w.]*)` \|([^|]*)\|", page, re.MULTILINE)
    return [f"{module}:{name}" for module, cell in rows for name in re.findall(r"`(\w+)`", cell)]


def modules(names):
    """The functions and classes that the modules of some `module:name` define."""
    homes = sorted({name.partition(":")[0] for name in names})
    return {home: _defined(import_module(home)) for home in homes}


def _defined(module):
    own = (
        name
        for name, value in vars(module).items()
        if callable(value) and getattr(value, "__module__", "") == module.__name__
    )
    return sorted(name for name in {*own, *getattr(module, "__all__", ())} if name[0] != "_")


def commands():
    """The flags of each command, and its positional arguments in their order."""
    group = typer.main.get_command(application())
    return {
        name: {
            "arguments": [p.name for p in command.params if not p.opts[0].startswith("-")],
            "flags": sorted(
                flag for p in command.params for flag in p.opts + p.secondary_opts if flag[0] == "-"
            ),
            "required": [p.name for p in command.params if p.required],
        }
        for name, command in {"": group, **group.commands}.items()
    }


def routes():
    """The parameters of each route, and whether each is required."""
    described = create_app(bsatlas.open()).openapi()
    found = {}
    for path, methods in described["paths"].items():
        for method, route in methods.items():
            fields = {p["name"]: p["required"] for p in route.get("parameters", ())}
            if body := route.get("requestBody"):
                name = body["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]
                schema = described["components"]["schemas"][name]
                fields |= {key: key in schema["required"] for key in schema["properties"]}
            found[f"{method.upper()} {path}"] = fields
    return found


def entry_points():
    """The C header's declarations and constants, and the Fortran module's."""
    header = re.sub(r"/\*.*?\*/", "", readers()["bsatlas.h"], flags=re.DOTALL)
    c = re.findall(r"^\w[^;{#]*\bbsatlas_\w+\([^)]*\)|BSATLAS_\w+ (?:= )?\d+", header, re.MULTILINE)
    module = re.sub(r"&\s*", "", readers()["bsatlas_module.f90"])
    fortran = re.findall(r"\bbsatlas_\w+ = \d+", module)
    procedures = (
        r"recursive (?:integer )?(?:subroutine|function) ((?:bsatlas|vertex|amplitude)_.*?\))"
    )
    fortran += re.findall(procedures, module)
    fortran += re.findall(r"bsatlas_\w+", re.search(r"^  public ::.*", module, re.MULTILINE)[0])
    return {"c": [" ".join(line.split()) for line in c], "fortran": fortran}


P, P4, P0 = np.array([0.1, 0.7]), np.array([0.05, -0.3]), np.array([0.02, 0.03 + 0.2j])


def numbers(state, names=None):
    """Values with their errors from every part of a state, by name. `names` are its curves."""
    found = {name: [q.value, q.error] for name, q in state.observables.items()}
    for quantity in ("vertex", "amplitude"):
        for kind, energy in (("p4", P4), ("p0", P0)):
            for name, x in getattr(state, quantity)(P, **{kind: energy}).items():
                found[f"{quantity} {kind} {name}"] = [*x.value.real, *x.value.imag, *x.error]
    for name in state.curves if names is None else names:
        x = state.curve(name, 0.6)
        found[f"curve {name}"] = [x.value, x.error]
    fit = state.fit(j=2)
    return found | {"fit": [*fit.a, fit.b, fit.max_error]}


def later_numbers(state):
    """As `numbers`, from the parts that only some records have."""
    sections, asked = state.record.sections, {}
    if "cut" in sections:
        asked["cut"] = state.vertex(P, p0=0.83, cut="feynman")
        asked["residues"] = state.residues(P)
    if "light_front" in sections:
        asked["light front"] = state.light_front(0.4, P)
    found = {
        f"{part} {name}": [*x.value.real.flat, *x.value.imag.flat, *x.error.flat]
        for part, components in asked.items()
        for name, x in components.items()
    }
    for each in state.record.sums:
        found[f"sum {each.component}"] = [*each.weights, *each.gamma, *each.z, each.max_error]
    return found


def phases(scattering):
    found = {name: scattering.curve(name, 0.05) for name in scattering.curves}
    return {name: [x.value, x.error] for name, x in (found | scattering.observables).items()}
