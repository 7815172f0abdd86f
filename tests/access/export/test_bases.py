"""The deuteron's other bases from C and Fortran."""

import numpy as np
import pytest
from readers import CState, Status, assert_agree, compiled, python_look_up, run

FORTRAN = """
program bases
  use bsatlas
  type(bsatlas_state) :: state
  complex(bsatlas_real) :: values(8)
  integer :: status
  call bsatlas_open_basis(".", "covariant  ", state, status)
  call bsatlas_amplitude(state, 0.2d0, 0.1d0, values, status)
  print *, status, bsatlas_component(state, 2), " ", real(values(2)), aimag(values(2))
  call bsatlas_close(state)
end program
"""


@pytest.mark.parametrize("basis", ["spin-angular", "covariant"])
@pytest.mark.parametrize("name", ["deuteron", "truncated"])
def test_c_matches_python_in_every_basis(name, basis, exported, library):
    state, path = exported(name)
    reader, random = CState(library, path, basis), np.random.default_rng(2)
    names = list(state.vertex(1, 0, basis=basis))
    assert [reader.text("component", i) for i in range(reader.count)] == names
    p, p4 = np.append(0, 10 ** random.uniform(-3, 0.5, 40)), random.normal(size=41)
    energies = [{"p4": p4}, {"p0": 0.1 * p4 + 0.2j * p4[::-1]}, {"p0": 2 * p4, "cut": "feynman"}]
    for quantity in "vertex", "amplitude":
        for energy in energies if name == "deuteron" else energies[:1]:
            statuses, *found = reader.look_up(quantity, p, **energy)
            assert_agree(*found, *python_look_up(state, quantity, p, **energy, basis=basis), 1e-10)
            assert (statuses[0] == Status.OUTSIDE) == (basis == "covariant")
    if name == "deuteron":
        values, errors = python_look_up(state, "residues", p[1:9], basis=basis)
        found = reader.at_points("residues", [(x, 0) for x in p[1:9]])[1:]
        assert_agree(*found, values[:, 0], errors[:, 0], 1e-9)


def test_a_basis_that_the_state_lacks_is_unavailable(folder, library):
    assert CState(library, folder, "dirac").status == Status.OK
    assert CState(library, folder, "covariant").status == Status.UNAVAILABLE


def test_fortran_opens_a_basis(exported, folder, fortran_objects):
    state, path = exported("truncated")
    (folder / "bases.f90").write_text(FORTRAN)
    program = compiled("gfortran", folder, "bases", "bases.f90", *fortran_objects)
    status, name, *parts = run(program, cwd=path).split()
    wanted = state.amplitude(0.2, 0.1, basis="covariant")["h2"].value
    assert (status, name) == ("0", "h2")
    assert complex(*map(float, parts)) == pytest.approx(wanted, rel=1e-12)
