"""The exports and the compiled readers, each made once."""

import ctypes
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest
from readers import DRIVERS, ask_fortran, compiled
from states import solved

import bsatlas
from bsatlas.export import export
from bsatlas.state import state_of
from bsatlas.tables.numerics.nakanishi import NakanishiSum
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.record import Deferred
from bsatlas.tables.sections.minkowski import MINKOWSKI
from bsatlas.tables.sections.patches import Patches
from bsatlas.tables.sections.spectral import Singularity, SpectralTable


def arbitrary_cut(components):
    """A small table of random numbers. Its first two patches join, and the third is singular."""
    count, random = len(components), np.random.default_rng(3).random
    heavy, shift, side = np.array([[1.5, 1.5, 3], [-0.7, -0.7, 0.5], [1, 1, -1]])
    density = random((count, 3, 3, 4)) - 0.3
    density[:, 1, 0] = density[:, 0, -1]
    return SpectralTable(
        components,
        Panels((0.0, 1.0, float(np.arcsinh(4))), 2, 1.0),
        Patches(heavy, shift, side, side < 0, 3),
        np.array([[0, 0.4], [0.4, 2], [0.3, 0]])[..., None] * (1 + 0.1 * random(4)),
        density,
        random((count, 4)),
        (Singularity(3.0, 0.5, 0.01),),
        (np.array([0, 1.0, 4]), np.array([-10.0, 1, 10]), np.array([0, 0.1, np.pi / 2])),
        1e-5 * random((count, 2, 2, 2)),
    )


def quick(state, cut=False):
    """A solved state with arbitrary sums, and an arbitrary cut or none: true ones take long."""
    record, components = state.record, state.table.expansion.components
    makers = {name: partial(record.sections.get, name) for name in record.sections if name != "cut"}
    if cut:
        makers["cut"] = partial(arbitrary_cut(components).to_section, "")
    terms, heavy = ([1, 0, -0.3], [0.25, 1, 2], [0.1, 1, 0.6]), 1.5 if cut else None
    sums = [
        NakanishiSum(c.name, c.l, c.odd, c.l + 3, 1.5, *terms, 2.0, 1e-3, 4.0, 0.9, 0.7, heavy)
        for c in components
    ]
    return state_of(replace(record, sections=Deferred(makers), sums=sums))


def only(state, *sections):
    """A state without the sections and observables that take long and are not under test."""
    record = state.record
    masses = {
        x: record.observables[x] for x in ("g2", "mass", "binding") if x in record.observables
    }
    kept = {name: record.sections[name] for name in sections}
    kept = MINKOWSKI.in_place_of("it is left out") | kept
    return state_of(replace(record, observables=masses, sections=kept, original=None))


STATES = {
    "scalar": lambda: quick(solved("scalar:mu=0.5,binding=0.5"), cut=True),
    "massless exchange": lambda: quick(solved("scalar:mu=0,binding=0.5,l=3", tol=1e-4)),
    "massless": lambda: quick(solved("scalar:mu=0.5,binding=2", tol=1e-4), cut=True),
    "at a coupling": lambda: quick(solved("scalar:mu=0.5,g2=200", tol=1e-5)),
    "1s0": lambda: quick(solved("1s0:mu=0.5,binding=0.2", tol=1e-4), cut=True),
    "no form factor": lambda: only(
        solved("1s0:mu=0.15,binding=0.1,cutoff=inf", tol=1e-3), "vertex"
    ),
    "truncated": lambda: only(solved("deuteron:components=6", tol=1e-3), "vertex"),
    "kaon": lambda: quick(solved("meson:model=gaussian,m2=strange", tol=1e-4)),
    "unequal": lambda: solved("scalar:m1=0.3,m2=0.9,mu=0.3,binding=0.2", tol=1e-3),
    "unequal fermions": lambda: only(
        solved("1s0:m1=0.3,m2=0.5,mu=0.1,binding=0.02", tol=1e-2), "vertex"
    ),
    "Euclidean only": lambda: only(solved("scalar:mu=0.5,binding=0.5"), "vertex"),
}
"""Any other name is looked up in the shipped edition."""


@pytest.fixture(scope="session")
def exported(tmp_path_factory):
    @cache
    def made(name):
        state = STATES[name]() if name in STATES else bsatlas.open().state(name)
        folder = tmp_path_factory.mktemp("an export")
        export(state, folder)
        return state, folder

    return made


@pytest.fixture(scope="session")
def folder(exported):
    return exported("scalar")[1]


@pytest.fixture(scope="session")
def reader_object(folder):
    return compiled("gcc", folder, "bsatlas.o", "-O2", "-fPIC", "-c", "bsatlas.c")


@pytest.fixture(scope="session")
def library(folder, reader_object):
    return ctypes.CDLL(compiled("gcc", folder, "reader.so", "-shared", reader_object, "-lm"))


@pytest.fixture(scope="session")
def fortran_objects(folder, reader_object):
    return compiled("gfortran", folder, "module.o", "-c", "bsatlas_module.f90"), reader_object


@pytest.fixture(scope="session")
def fortran(folder, fortran_objects):
    traps = "-ffpe-trap=invalid,zero,overflow"
    program = compiled("gfortran", folder, "f", traps, DRIVERS / "answer.f90", *fortran_objects)
    return partial(ask_fortran, program)
