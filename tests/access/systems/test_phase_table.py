"""Tables of np phase shifts, in the shapes that people keep them in."""

import numpy as np
import pytest

from bsatlas import AtlasWarning, InputError
from bsatlas.builder.systems.deuteron import scattering
from bsatlas.points import TableFile
from bsatlas.systems.deuteron.phase_table import read_phases
from bsatlas.tables.systems.deuteron.phases import PHASES

WANTED = {
    "delta_1d2": [[0.005, 0.05], [0.04, 1.7], [0.01, 0.02]],
    "delta_3s1": [[0.005, 0.05], [118, 63], [0.1, 0.2]],
    "epsilon_1": [[0.005, 0.05], [0.7, 2.1], [0.03, 0.04]],
}
ROWS = "5 0.04 0.01 118 0.1 0.7 0.03\n50 1.7 0.02 63 0.2 2.1 0.04\n"
HEADER = "T[MeV] 1D2 err 3S1 err eps1 err\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **described):
        (tmp_path / "t.txt").write_text(text, encoding="utf-8")
        return read_phases(TableFile(tmp_path / "t.txt", **described))

    return read


def assert_wanted(table):
    assert table.waves.keys() == WANTED.keys()
    for name, points in table.waves.items():
        np.testing.assert_allclose(points, WANTED[name])


def test_the_names_are_the_solvers():
    assert sorted(PHASES) == sorted(name for wave in scattering.ANGLES.values() for name in wave)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + ROWS,
        "# 3D1 is left out\n# columns: T_lab[MeV] then value, error [deg] for each of: 1D2 3S1 E1\n"
        + ROWS,
        "Elab (MeV);δ(¹D₂) [°];±;δ(³S₁) [°];±;ε₁;±\n" + ROWS.replace(" ", ";").replace(".", ","),
        "Tlab/MeV 1d2 d1d2 3s1 d3s1 ep1 dep1\n" + ROWS,
        "t_lab[GeV],delta_1d2,delta_3s1,epsilon_1,sigma_1D2,delta_3s1_error,err_eps1\n"
        "0.005,0.04,118,0.7,0.01,0.1,0.03\n0.05,1.7,63,2.1,0.02,0.2,0.04\n",
        "wave T[MeV] delta error\n1D2 5 0.04 0.01\n3S1 5 118 0.1\neps1 5 0.7 0.03\n"
        "1D2 50 1.7 0.02\n3S1 50 63 0.2\n3D3 50 0.3 0.1\neps1 50 2.1 0.04\n",
        HEADER + ROWS.replace("118", "-62"),
        HEADER + ROWS.replace("118", "-62").replace("0.7", "-0.7"),
    ],
)
def test_every_shape_gives_the_same_phases(read, text):
    assert_wanted(read(text))


def test_a_bare_table_is_described_by_options(read):
    assert_wanted(read(ROWS, columns="t_lab,1D2,err,3S1,err,eps1,err", units="1=MeV"))


def test_gaps_radians_and_what_is_passed_over(read):
    table = read("T[MeV],1S0 (rad),1S0(pp),3F4,3P0 (°)\n5,1.0,55,0.1,\n50,0.5,39,0.2,10\n")
    np.testing.assert_allclose(table.waves["delta_1s0"].value, np.degrees([1, 0.5]))
    np.testing.assert_equal(table.waves["delta_3p0"], [[0.05], [10], [np.nan]])
    assert "0 with an error; passed over delta_3f4, column 3 (1S0(pp))" in table.reading
    with pytest.warns(AtlasWarning, match="taken to be in GeV"):
        assert read("T 1S0\n0.005 63\n").waves["delta_1s0"].energy == [0.005]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ROWS, "must be headed t_lab"),
        ("Ecm[MeV] 1S0\n5 60\n", "must be headed t_lab"),
        ("T 1S0\n0.5 60\n5 63\n", "line 3.*too large for GeV.*--units 1=MeV"),
        ("T[MeV] 1S0\n-5 60\n", "cannot be negative"),
        ("T[MeV] sigma\n5 60\n", "no column is headed by a wave"),
        ("T[MeV] 1S0 delta_1S0\n5 60 61\n", "name the same wave"),
        ("T[MeV] 1S0 err\n5 60 -1\n", "cannot be negative"),
        ("T[MeV] 1S0\n5 6000\n", "too large for a phase"),
        ("T[MeV] 1F3\n5 1\n", "no phase shift with J <= 2"),
        ("# phases in radians\nT[MeV] 1S0\n5 1.1\n", "line 1.*speaks of radians"),
        ("wave T[MeV] delta\n1S0 5 60\n1SO 50 40\n", "line 3.*names no wave"),
    ],
)
def test_a_doubtful_table_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "header",
    [
        r"$T_{\rm lab}$ [MeV],$^1D_2$,err,$^3S_1$,err,$\epsilon_1$,err",
        r"T[MeV],$\delta({}^{1}\!D_{2})$,±,$\delta_{^3S_1}$,±,$\bar\varepsilon_1$,±",
        "T[MeV],1D2,sig_1D2,3S1,sig_3S1,eps1,sig_eps1",
        "T[MeV],delta(1D2),σ(1D2),delta(3S1),Δδ(3S1),ϵ1,e_eps1",
        "T[MeV],1D2(np),sigma,3S1_pn,3S1_sig,np eps1,d(eps1)",
    ],
)
@pytest.mark.filterwarnings("error")
def test_waves_and_their_errors_are_known_in_any_spelling(read, header):
    assert_wanted(read(f"{header}\n{ROWS.replace(' ', ',')}"))


def test_no_wave_is_taken_for_a_number(read):
    waves = "1D2", "3D1", "3d2", "3D3", "1F3", "3F2", "3f3", "3F4", "3K6"
    table = read("wave T[MeV] delta\n" + "".join(f"{wave} 50 0.31\n" for wave in waves))
    assert list(table.waves) == ["delta_1d2", "delta_3d1", "delta_3d2", "delta_3f2"]


@pytest.mark.parametrize(
    "text",
    [
        "T[MeV] 1S0 stat sys\n1 62.1 0.3 0.4\n",
        "T[MeV] 1S0\n1 62.1(5)\n",
        "T[MeV] T[GeV] 1S0 1S0_stat 1S0_sys\n1 0.001 62.1 0.3 0.4\n",
        "channel wave T[MeV] delta error\npp 1S0 1 32.7 0.05\nnp 1S0 1 62.1 0.5\n",
        "T[MeV],1S0,err,system\n1,57,1,n-n\n1,62.1,0.5,neutron-proton\n1,32.7,1,PP\n",
        "wave T[MeV] delta error\n1S0(pp) 1 32.7 0.05\n1S0(np) 1 62.1 0.5\nnn_1S0 1 57 1\n",
        "wave T[MeV] pp err np err\n1S0 1 32.7 0.05 62.1 0.5\n",
        "T[MeV] 1S0_pp err 1S0_np err\n1 32.7 0.05 62.1 0.5\n",
        "# pp\nT[MeV] 1S0 err\n1 32.7 0.05\n\n# np\nT[MeV] 1S0 err\n1 62.1 0.5\n",
        "# pp and np\nT[MeV] 1S0 err\n# pp\n1 32.7 1\n# np\n1 62.1 0.5\n# pp\n5 54.8 1\n",
        "T[MeV] 1S0 err\n1 32.7 0.05 # pp\n1 62.1 0.5 # np\n",
        "# NN-online, vol. 48, pp. 792-815\nT[MeV] 1S0 err\n1 62.1 0.5\n",
        "# The np phases of 1993\n# with errors like those of pp\nT[MeV] 1S0 err\n1 62.1 0.5\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*some rows are not of np", "error:.*not understood")
def test_only_np_is_taken_with_all_of_its_error(read, text):
    [points] = read(text).waves.values()
    np.testing.assert_allclose(points, [[0.001], [62.1], [0.5]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# proton-proton phase shifts\nT[MeV] 1S0\n1 32.7\n", "line 1: .* this is not np"),
        ("channel,T[MeV],1S0\npp,1,32.7\n,5,54.8\n", "line 3: .*whether this row is of np"),
        ("Tz T[MeV] 1S0\n1 1 32.7\n0 1 62.1\n", r"rows differ in column 1 \(Tz\)"),
        ("wave T[MeV] delta_pp\n1S0 1 32.7\n", "delta_pp"),
        ("wave T[MeV] eta err\n1S0 1 1.0 0.1\n", r"headed delta.*\(eta\)"),
    ],
)
def test_phases_that_may_not_be_of_np_are_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
